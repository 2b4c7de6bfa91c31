package importer

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pixelbridge/pixelbridge/internal/yamledit"
)

// chipKeys suit one chip only, so they go when the chip changes.
var chipKeys = []string{"channel_ma", "speed_hz", "symbol_bits", "hdr"}

// A merger edits the stored file into the imported one, and words each change.
type merger struct {
	*Config
	leavers leavers
	edits   []yamledit.Edit // wait for flush, since each Apply looks over the whole file
	changes []string
	err     error // the first
}

func (m *merger) merge() ([]byte, error) {
	if m.SyncUniverse != 0 {
		m.setSetting("inputs.sacn", "sync_universe", m.SyncUniverse)
	}
	if m.FirstChannel != 0 && m.usesSequences() {
		m.setSetting("sequences", "first_channel", m.FirstChannel)
	}
	m.flush() // so that a new file has these ahead of its outputs
	m.mergeOutputs()
	m.flush()
	if m.err != nil {
		return nil, m.err
	}
	text, err := m.stored.doc.Bytes()
	if err != nil {
		return nil, err
	}
	return m.withComments(text)
}

func (m *merger) setSetting(section, key string, value any) {
	path := strings.Split(section, ".")
	u := update{path: path, stored: m.stored.settings.at(path...)}
	u.set(key, value)
	m.record(section, u)
}

func (m *merger) mergeOutputs() {
	items := make([]any, len(m.outputs))
	for i, o := range m.outputs {
		if o.stored == nil {
			items[i] = m.newOutput(o)
		} else {
			items[i] = yamledit.Kept(o.stored.index)
		}
	}
	m.rebuild(yamledit.Path{"outputs"}, items)
	for _, stored := range m.stored.outputs {
		if !m.stays(stored) {
			m.notef("%s: removed, as the show lacks it", stored.name())
		}
	}
	for i, o := range m.outputs {
		if o.stored == nil {
			m.notef("%s: added, %s on %s, with %s", o.Name, o.Chip.Name, o.device, quoteSome(o.models()))
			m.noteOwnKeys(o, o.segments...)
			continue
		}
		m.updateOutput(i, o)
		m.mergeSegments(i, o)
	}
}

func (o *Output) models() []string {
	var names []string
	for _, s := range o.segments {
		names = append(names, s.Name)
	}
	return slices.Compact(names)
}

// newOutput returns the output as it is first written. Its `order` stands once, where one edit corrects it.
func (m *merger) newOutput(o *Output) yamledit.Mapping {
	var segments []any
	for _, s := range o.segments {
		segments = append(segments, m.newSegment(o, s, unless(o.firstOrder(s, ""), o.DefaultOrder)))
	}
	var p pairs
	p.add(true, "name", o.Name)
	p.add(true, "device", o.device)
	p.add(true, "chip", o.Chip.Name)
	p.add(o.DefaultOrder != "", "order", o.DefaultOrder)
	p.add(true, "segments", segments)
	return yamledit.Mapping{Pairs: p}
}

func (o *Output) changesChip() bool { return o.StoredChip == nil || o.StoredChip.Name != o.Chip.Name }

func (m *merger) updateOutput(index int, o *Output) {
	u := update{path: outputPath(index), stored: o.stored.settings}
	u.set("name", o.Name)
	if o.device != o.stored.device() {
		u.set("device", o.device)
	}
	if o.changesChip() {
		u.set("chip", o.Chip.Name)
		u.remove(chipKeys...)
	}
	u.set("order", m.inheritedOrder(o))
	u.remove(addressKeys...)
	// Without segments, these keys describe the one run of pixels that the output had.
	isSameRun := len(o.segments) == 1 && o.segments[0].Pixels == u.stored.number("pixels")
	if len(o.stored.segments) == 0 && !isSameRun {
		u.remove(wiringKeys...)
		u.remove("map")
	}
	m.record(o.Name, u)
}

func (m *merger) mergeSegments(index int, o *Output) {
	free := map[string][]int{} // the places of stored segments, by name
	for i, stored := range o.stored.segments {
		free[stored.text("name")] = append(free[stored.text("name")], i)
	}
	inherited, usual := m.inheritedOrder(o), o.usualOrder()
	items := make([]any, len(o.segments))
	for i, s := range o.segments {
		places := free[s.Name]
		if len(places) == 0 {
			items[i] = m.newSegment(o, s, unless(o.firstOrder(s, usual), inherited))
			m.notef("%s: %q added, %d pixels", o.Name, s.Name, s.Pixels)
			m.noteOwnKeys(o, s)
			continue
		}
		items[i] = yamledit.Kept(places[0])
		free[s.Name] = places[1:]
	}
	m.rebuild(segmentsPath(index), items)

	for i, stored := range o.stored.segments {
		if slices.Contains(free[stored.text("name")], i) {
			m.notef("%s: %q removed", o.Name, cmp.Or(stored.text("name"), fmt.Sprint("segment ", i+1)))
		}
	}
	for i, item := range items {
		if place, isKept := item.(yamledit.Kept); isKept {
			s, stored := o.segments[i], o.stored.segments[place]
			u := update{path: append(segmentsPath(index), strconv.Itoa(i)), stored: stored.settings}
			u.set("order", m.nextOrder(o, s, stored))
			m.updateSegment(&u, s, stored.fromShow)
			m.record(fmt.Sprintf("%s: %q", o.Name, s.Name), u)
		}
	}
}

// updateSegment sets every key but `order`, which has rules of its own.
func (m *merger) updateSegment(u *update, s Segment, marked []string) {
	given := append(s.address(), s.treatment()...)
	for _, pair := range given {
		if pair.Key != "order" {
			u.set(pair.Key, pair.Value)
		}
	}
	if m.KnowsWiring && !m.stored.hasMarks {
		marked = wiringKeys
	}
	for _, key := range slices.Compact(slices.Sorted(slices.Values(slices.Concat(addressKeys, s.Stated, marked)))) {
		if key != "order" && !given.has(key) {
			u.remove(key)
		}
	}
	if s.outdatesMap(u.stored) {
		u.remove("map")
	}
}

func (s Segment) outdatesMap(stored settings) bool {
	return s.Pixels != stored.number("pixels") || s.Zigzag > 1 || s.Reverse
}

func (m *merger) rebuild(path yamledit.Path, items []any) {
	if m.err == nil {
		m.err = m.stored.doc.Rebuild(path, items)
	}
}

func (m *merger) flush() {
	if m.err == nil {
		m.err = m.stored.doc.Apply(m.edits...)
	}
	m.edits = nil
}

func (m *merger) record(place string, u update) {
	if len(u.edits) > 0 {
		m.edits = append(m.edits, u.edits...)
		m.notef("%s: %s", place, strings.Join(u.notes, ", "))
	}
}

func (m *merger) notef(format string, args ...any) {
	m.changes = append(m.changes, oneLine(fmt.Sprintf(format, args...)))
}
