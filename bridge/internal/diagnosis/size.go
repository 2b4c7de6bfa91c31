package diagnosis

import (
	"slices"

	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/universe"
)

// wholeRGB is the size of a universe of whole RGB pixels, which most pixel senders use.
const wholeRGB = 510

// findSize looks for a sender whose universes are of another size than the segment's.
func (t *traffic) findSize(f *feed, segment int) (m misfit, found bool) {
	s := &f.Segments[segment]
	first := t.sole(s.Universe)
	if first == nil || !byUniverse(first.Protocol) || s.Channel-1+s.Channels() <= min(first.Length, s.UniverseSize, wholeRGB) {
		return misfit{}, false
	}
	from := t.byID[first.Sender]
	var streams []*universe.SenderInfo // for each run: that sender's, or nil
	runs := slices.Collect(s.Runs())
	for _, run := range runs {
		stream := t.sole(run.Universe)
		if stream != nil && t.byID[stream.Sender] != from {
			stream = nil
		}
		streams = append(streams, stream)
	}

	size, at := overrunSize(s, streams)
	if size == 0 && from.settled {
		size, at = shorterSize(s, runs, streams)
	}
	if size == 0 {
		return misfit{}, false
	}
	wrong := whole(f.Output, segment)
	wrong.from = max(min(size, s.UniverseSize)-(s.Channel-1), 0)
	return misfit{wrong, shape{universeSize: size}, from, runs[at].Universe}, true
}

// overrunSize finds 512 channels sent into 510. It returns 0 or that size, and the run that shows it.
func overrunSize(s *config.Segment, streams []*universe.SenderInfo) (size, at int) {
	at = slices.IndexFunc(streams[:len(streams)-1], func(stream *universe.SenderInfo) bool { return stream != nil && stream.Overruns })
	if at < 0 || s.UniverseSize != wholeRGB {
		return 0, 0
	}
	return universe.Slots, at
}

// shorterSize finds universes that are shorter than the segment's. It returns 0 or their size, and the run that shows it.
func shorterSize(s *config.Segment, runs []config.Run, streams []*universe.SenderInfo) (size, at int) {
	length := streams[0].Length
	if length < s.UniverseSize && length != wholeRGB {
		if length >= s.Channel && length%pixelWidth(s) == 0 && allOfLength(runs, streams, length) {
			return length, 0
		}
		return 0, 0
	}
	usesTail := func(stream *universe.SenderInfo) bool {
		return stream != nil && stream.Length > wholeRGB && (stream.Lit.Has(wholeRGB) || stream.Lit.Has(wholeRGB+1))
	}
	if s.UniverseSize <= wholeRGB || slices.ContainsFunc(streams, usesTail) {
		return 0, 0
	}
	if length == wholeRGB {
		return wholeRGB, 0
	}
	for i := range len(streams) - 1 {
		if skipsTail(pixelWidth(s), runs[i], runs[i+1], streams[i], streams[i+1]) {
			return wholeRGB, i
		}
	}
	return 0, 0
}

// allOfLength reports that several universes come, each of one length but the last, which is no shorter than it need be.
func allOfLength(runs []config.Run, streams []*universe.SenderInfo, length int) bool {
	last := len(streams) - 1
	if last == 0 || slices.Contains(streams, nil) {
		return false
	}
	if slices.ContainsFunc(streams[:last], func(stream *universe.SenderInfo) bool { return stream.Length != length }) {
		return false
	}
	left := runs[last].Length // with what the short universes push on into the last
	for _, run := range runs[:last] {
		left += run.Channel - 1 + run.Length - length
	}
	return streams[last].Length >= min(left, length) && streams[last].Length <= length
}

// skipsTail finds a sender that pads 510 channels to 512. Dark channels 511-512 prove nothing: a right sender has them
// in solid blue, or with one pixel out. But if the same colours are in use on both sides, in step only with
// those two channels taken out, then the sender has stepped over them.
func skipsTail(width int, before, after config.Run, left, right *universe.SenderInfo) bool {
	const pixels = 4 // to look at, on each side
	reach := pixels * width
	if left == nil || right == nil || before.Channel-1 > wholeRGB-reach {
		return false
	}
	beyond := min(reach, after.Length+universe.Slots-wholeRGB)
	lit := append(litSlots(left, wholeRGB-reach, wholeRGB), litSlots(right, 0, beyond)...)
	if beyond < width {
		return false
	}
	// A still picture of many colours may have a 0 by chance.
	_, dark := split(lit, func(isLit bool) bool { return isLit })
	allButOne := len(dark) == 1 && lit[reach-1] && lit[reach]
	return allButOne || slices.Contains(lit, true) && repeats(lit, width)
}

// litSlots tells, for each slot from up to end, whether the sender has ever lit it.
func litSlots(s *universe.SenderInfo, from, end int) []bool {
	lit := make([]bool, end-from)
	for i := range lit {
		lit[i] = s.Lit.Has(from + i)
	}
	return lit
}

func repeats(lit []bool, period int) bool { return slices.Equal(lit[period:], lit[:len(lit)-period]) }
