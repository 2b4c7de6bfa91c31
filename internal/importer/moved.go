package importer

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pixelbridge/pixelbridge/internal/yamledit"
)

// leavers are the stored segments that their outputs have lost. A model that has moved to another output,
// or has been renamed, takes the owner's keys from there.
type leavers struct {
	byName  map[string]storedSegment
	byPlace map[place]storedSegment // only those whose name the whole show lacks
}

// A place is an output with the values of a segment's addressKeys.
type place struct {
	output  *storedOutput
	address string
}

func placeOf(output *storedOutput, segment settings) place {
	var values []string
	for _, key := range addressKeys {
		values = append(values, segment.text(key))
	}
	return place{output, strings.Join(values, ",")}
}

func (c *Config) findLeavers() leavers {
	l := leavers{map[string]storedSegment{}, map[place]storedSegment{}}
	if !c.stored.hasMarks {
		return l // nothing says which keys are the owner's
	}
	outputsOf := map[string][]*storedOutput{} // nil stands for a new one
	for _, o := range c.outputs {
		for _, name := range o.models() {
			outputsOf[name] = append(outputsOf[name], o.stored)
		}
	}
	for _, output := range c.stored.outputs {
		for _, s := range output.segments {
			switch now := outputsOf[s.text("name")]; {
			case len(now) == 0:
				l.byPlace[placeOf(output, s.settings)] = s
			case !slices.Contains(now, output):
				l.byName[s.text("name")] = s
			}
		}
	}
	return l
}

// ownKeys returns the owner's keys for a segment that is new on its output.
func (l leavers) ownKeys(o *Output, s Segment) pairs {
	former, found := l.byName[s.Name]
	if !found {
		address := settings{}
		for _, pair := range s.address() {
			address[pair.Key] = pair.Value
		}
		former = l.byPlace[placeOf(o.stored, address)]
	}
	dropped := slices.Concat([]string{"name", "order"}, addressKeys, s.Stated, former.fromShow)
	if s.outdatesMap(former.settings) {
		dropped = append(dropped, "map")
	}
	var own pairs
	order, fits := FitOrder(former.text("order"), o.Chip)
	own.add(fits && s.Order == "" && !s.IsOrdered && !former.orderedItself(), "order", order)
	for _, key := range slices.Sorted(maps.Keys(former.settings)) {
		own.add(!slices.Contains(dropped, key) && !s.treatment().has(key), key, former.settings[key])
	}
	return own
}

// newSegment returns a segment that is new on its output. It gets order unless the show or the owner has set one.
func (m *merger) newSegment(o *Output, s Segment, order string) yamledit.Mapping {
	own := m.leavers.ownKeys(o, s)
	if own.has("order") {
		order = ""
	}
	mapping := s.mapping(order)
	mapping.Pairs = append(mapping.Pairs, own...)
	return mapping
}

func (m *merger) noteOwnKeys(o *Output, segments ...Segment) {
	for _, s := range segments {
		for _, pair := range m.leavers.ownKeys(o, s) {
			m.notef("%s: %q keeps your %s (%.40s)", o.Name, s.Name, pair.Key, fmt.Sprint(pair.Value))
		}
	}
}
