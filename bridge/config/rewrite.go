package config

import (
	"cmp"
	"fmt"
	"slices"
)

// A writtenOutput is how the file gives an output, as far as an edit has to know.
type writtenOutput struct {
	listed   bool // it has `segments`
	segments []writtenSegment
}

// A writtenSegment has unset or 0 for what the file leaves to be worked out.
type writtenSegment struct {
	universe, channel, universeSize, ddpChannel int

	keys []string // its own, which override the output's
}

func noteWriting(output *section, drafts []draft) writtenOutput {
	w := writtenOutput{listed: output.fields["segments"].given()}
	for _, d := range drafts {
		w.segments = append(w.segments, writtenSegment{d.Universe, d.Channel, d.UniverseSize, d.DDPChannel, d.keys})
	}
	return w
}

func (w writtenSegment) has(keys ...string) bool {
	return slices.ContainsFunc(keys, func(key string) bool { return slices.Contains(w.keys, key) })
}

// Rewrite returns the change to the file that gives each segment what alter makes of its Universe, UniverseSize,
// DDPChannel, InputColours and Brightness. alter is told the positions of the output and the segment, from 0.
//
// A segment with no address of its own stays straight after the one before it, and if that moves it, the label says so.
// But an output that starts a universe keeps its place if it can.
//
// It returns nil if nothing changes, if the file would then be refused, or if c is not from Parse.
func (c *Config) Rewrite(label string, alter func(output, segment int, s *Segment)) *Change {
	if len(c.written) != len(c.Outputs) {
		return nil
	}
	var r rewriter
	var edits []Edit
	for i, o := range c.Outputs {
		written := c.written[i]
		if len(written.segments) != len(o.Segments) {
			return nil
		}
		settings := make([][]setting, len(o.Segments))
		for j, old := range o.Segments {
			wanted := old
			alter(i, j, &wanted)
			settings[j] = r.rewrite(written.segments[j], old, wanted, j == 0)
			if len(r.reader.faults) > 0 {
				return nil
			}
			r.noteMove(o, j)
		}
		edits = append(edits, written.edits(outputPlace{i, o.Name}, settings)...)
	}
	if len(edits) == 0 {
		return nil
	}
	return &Change{label + r.moves(), edits}
}

// A rewriter places the altered segments one after another, as Parse will.
type rewriter struct {
	reader reader
	book   addressBook

	old, wanted, placed Segment // the last segment
	firstMove           string
	moved               int
}

// rewrite places one segment, and returns the settings that it needs.
func (r *rewriter) rewrite(w writtenSegment, old, wanted Segment, startsOutput bool) []setting {
	settings := plainSettings(old, wanted)
	d := draft{Segment: wanted, channelKey: field{reader: &r.reader}}
	if w.universeSize == 0 && wanted.UniverseSize == old.UniverseSize {
		d.UniverseSize = d.usualUniverseSize()
	}

	followed := d.Segment // where it lands if the file's address is left alone
	followed.Universe, followed.Channel = w.universe, w.channel
	// What runs on from a resized segment is in the same sender's universes.
	sharesSize := old.UniverseSize == r.old.UniverseSize && r.wanted.UniverseSize != r.old.UniverseSize
	if w.universe == unset {
		if sharesSize {
			followed.UniverseSize = r.wanted.UniverseSize
		}
		r.book.follow(&followed)
	}
	followed.Channel = max(followed.Channel, 1)
	switch {
	case followed.Universe == wanted.Universe && followed.Channel == wanted.Channel:
	case wanted.Universe != old.Universe, startsOutput && old.Channel == 1 && followed.Universe < old.Universe:
		settings = append(settings, setting{"universe", wanted.Universe})
		if wanted.Channel != 1 {
			settings = append(settings, setting{"channel", wanted.Channel})
		}
	default:
		d.Segment = followed
		if sharesSize {
			wanted.UniverseSize = followed.UniverseSize
		}
	}
	if wanted.UniverseSize != old.UniverseSize {
		settings = append(settings, setting{"universe_size", wanted.UniverseSize})
	}

	d.DDPChannel = cmp.Or(w.ddpChannel, r.book.nextDDP(d.Segment))
	if wanted.DDPChannel != old.DDPChannel && wanted.DDPChannel != d.DDPChannel {
		d.DDPChannel = wanted.DDPChannel
		settings = append(settings, setting{"ddp_channel", wanted.DDPChannel})
	}
	if d.Universe < 0 || d.DDPChannel < 1 || d.DDPChannel > lastDDPChannel {
		r.reader.fault(0, "the address is out of range", "")
		return nil
	}
	r.book.place(&r.reader, &d)
	r.old, r.wanted, r.placed = old, wanted, d.Segment
	return settings
}

// plainSettings are those that do not depend on the segments before.
func plainSettings(old, wanted Segment) (settings []setting) {
	if wanted.InputColours != old.InputColours {
		input := map[int]string{1: "mono", 3: "rgb", 4: "rgbw", 5: "rgbww"}[wanted.InputColours]
		if wanted.InputBytes == 2 {
			input += "16"
		}
		settings = append(settings, setting{"input", input})
	}
	if wanted.Brightness != old.Brightness {
		settings = append(settings, setting{"brightness", wanted.Brightness})
	}
	return settings
}

// noteMove counts the last segment if it has landed where nobody asked.
func (r *rewriter) noteMove(o Output, segment int) {
	from, to := r.wanted, r.placed
	var move string
	switch {
	case to.Universe != from.Universe || to.Channel != from.Channel:
		move = fmt.Sprintf("from universe %d channel %d to universe %d channel %d", from.Universe, from.Channel, to.Universe, to.Channel)
	case to.DDPChannel != from.DDPChannel:
		move = fmt.Sprintf("from DDP channel %d to %d", from.DDPChannel, to.DDPChannel)
	default:
		return
	}
	r.moved++
	if r.moved > 1 {
		return
	}
	r.firstMove = fmt.Sprintf("%q %s", o.Name, move)
	if segment > 0 {
		r.firstMove = fmt.Sprintf("segment %d of %s", segment+1, r.firstMove)
	}
}

func (r *rewriter) moves() string {
	switch r.moved {
	case 0:
		return ""
	case 1:
		return ", which moves " + r.firstMove
	}
	return fmt.Sprintf(", which moves %s, and %d more after it", r.firstMove, r.moved-1)
}

// edits writes each segment's settings on the output where that reaches just the right segments, or else on the segment.
func (w writtenOutput) edits(place outputPlace, settings [][]setting) (edits []Edit) {
	addressKeys := []string{"universe", "channel", "ddp_channel"} // on an output, they are for its first segment
	inheritors := map[setting]int{}
	for j, own := range settings {
		for _, s := range own {
			if !w.segments[j].has(s.key) {
				inheritors[s]++
			}
		}
	}
	for j, own := range settings {
		for _, s := range own {
			onOutput := inheritors[s] == len(settings)
			if slices.Contains(addressKeys, s.key) {
				onOutput = j == 0 && !w.segments[0].has(addressKeys...)
			}
			switch {
			case w.listed && !onOutput:
				edits = append(edits, place.editSegment(j, s))
			case j == 0:
				edits = append(edits, place.edit(s))
			}
		}
	}
	return edits
}
