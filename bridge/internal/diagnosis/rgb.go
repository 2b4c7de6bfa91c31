package diagnosis

import (
	"slices"

	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/universe"
)

// findRGB looks for a sender of RGB pixels, where the segment takes a white too.
func (t *traffic) findRGB(f *feed, segment int, outputIsRGB bool) (m misfit, found bool) {
	s := &f.Segments[segment]
	if s.InputColours <= 3 {
		return misfit{}, false
	}
	var from *sender
	stream := t.sole(s.Universe)
	switch {
	case outputIsRGB && len(f.gaps) > 0:
		from = f.gaps[0].sender
	case stream == nil:
		return misfit{}, false
	case outputIsRGB, shortBy(f.gapsOf(segment), whiteChannels(s)), litAsRGB(s, stream):
		from = t.byID[stream.Sender]
	default:
		return misfit{}, false
	}
	return misfit{whole(f.Output, segment), shape{rgb: true}, from, s.Universe}, from.settled
}

// whiteChannels is how many more channels the segment takes than it would as RGB.
func whiteChannels(s *config.Segment) int { return s.Pixels * max(s.InputColours-3, 0) * s.InputBytes }

// fallsShortAsRGB reports that the outputs, taken together, miss just as many channels as their whites take.
func fallsShortAsRGB(feeds []feed) bool {
	var gaps []gap
	whites := 0
	for _, f := range feeds {
		gaps = append(gaps, f.gaps...)
		for i := range f.Segments {
			whites += whiteChannels(&f.Segments[i])
		}
	}
	return shortBy(gaps, whites)
}

// shortBy reports that one sender's channels end just so many early, and not at a place where they well might anyway.
func shortBy(gaps []gap, channels int) bool {
	if len(gaps) == 0 || gaps[0].from == 0 || gaps[0].reason != short || channels == 0 {
		return false
	}
	for _, g := range gaps {
		if g.sender != gaps[0].sender || g.reason != short && g.reason != absent {
			return false
		}
		channels -= g.run.Length
	}
	padded := channels == 1 && gaps[0].sender.Protocol == universe.ArtNet // to an even length
	return channels == 0 || padded
}

// litAsRGB is for a sender that fills its packets: the channels that it has lit repeat in threes, as one colour of RGB does.
func litAsRGB(s *config.Segment, stream *universe.SenderInfo) bool {
	const fewestPixels = 8
	from := s.Channel - 1
	end := min(from+3*s.Pixels, wholeRGB)
	if s.InputBytes != 1 || end-from < 3*fewestPixels {
		return false
	}
	first := litSlots(stream, from, from+3)
	return slices.Contains(first, true) && slices.Contains(first, false) && repeats(litSlots(stream, from, end), 3)
}
