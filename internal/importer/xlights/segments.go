package xlights

import (
	"slices"

	"github.com/pixelbridge/pixelbridge/internal/importer"
)

// A stretch is a run of a string's pixels with its direction on the wire.
type stretch struct {
	importer.Run
	channel int64 // absolute
	reverse bool
	early   int // how many channels before its own a chip starts to read; see lastChip
}

// add puts one string on the wire. It takes several segments if its universes differ in size or are not consecutive.
func (p *port) add(s strand, set settings) {
	in := streamAt(p.conversion.streams, s.start)
	stretches := in.stretches(s, set.width, 0, set.pixels, false)
	if set.Zigzag > 1 && len(stretches) > 1 {
		// The zigzag key does not reach across segments, so each row becomes its own.
		stretches = nil
		for from := 0; from < set.pixels; from += set.Zigzag {
			runsBack := from/set.Zigzag%2 == 1
			stretches = append(stretches, in.stretches(s, set.width, from, min(set.Zigzag, set.pixels-from), runsBack)...)
		}
		set.Zigzag = 0
	}
	if set.Reverse {
		slices.Reverse(stretches)
	}

	p.SkipBefore(set.nullsBefore)
	dark := 0
	for _, part := range stretches {
		if part.Dark() {
			p.SkipBefore(part.Pixels * set.Group)
			dark += part.Pixels
			continue
		}
		segment := set.Segment
		segment.Name = s.label
		segment.Run = part.Run
		segment.Reverse = part.reverse != set.Reverse
		segment.Order = set.Order[part.early:] + set.Order[:part.early]
		segment.IsDDP = in.protocol == ddp
		segment.DDPChannel = part.channel - p.conversion.FirstChannel + 1
		if in.protocol == artNet {
			segment.Universe.Number += p.conversion.ArtNetOffset()
		}
		p.Add(segment)
	}
	p.SkipAfter(set.nullsAfter)
	if dark > 0 {
		p.warnf(s, "%d of its pixels on %s stay dark, being past the controller's last channel or across universes "+
			"that are not consecutive; correct the controller in xLights", dark, p.Name)
	}
}

// stretches addresses count pixels of s, from the one at index from, and returns them in wire order.
func (in stream) stretches(s strand, width, from, count int, reverse bool) []stretch {
	channel := s.start + int64(from*width)
	var stretches []stretch
	for _, run := range in.runs(channel, count, width) {
		part := stretch{Run: run, channel: channel, reverse: reverse}
		channel += int64(run.Pixels * width)
		if run.Dark() && run.Pixels == 1 && channel > s.end() {
			part = in.lastChip(part, s.end(), width)
		}
		stretches = append(stretches, part)
	}
	if reverse {
		slices.Reverse(stretches)
	}
	return stretches
}

// lastChip rescues a chip that single channels only partly fill, where no channels follow for the rest of it.
// It reads the ones before instead, and its `order` moves its own to the front.
func (in stream) lastChip(part stretch, end int64, width int) stretch {
	start := end - int64(width)
	part.Run = in.runs(start, 1, width)[0]
	part.early = int(part.channel - start)
	part.channel = start
	return part
}
