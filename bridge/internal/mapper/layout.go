package mapper

import (
	"slices"

	"github.com/pixelbridge/pixelbridge/bridge/config"
)

const black = -1

// layout returns, for each of a segment's LEDs, the pixel that it shows, from 0, or black.
func layout(s config.Segment) []int32 {
	places := make([]int32, s.Places())
	for i := range places {
		places[i] = int32(i)
		if s.Map != nil {
			places[i] = int32(s.Map[i]) - 1
		}
	}
	for row := s.Zigzag; s.Zigzag > 0 && row < len(places); row += 2 * s.Zigzag {
		slices.Reverse(places[row:min(row+s.Zigzag, len(places))])
	}
	if s.Reverse {
		slices.Reverse(places)
	}

	leds := slices.Repeat([]int32{black}, s.LEDs())
	for i := range len(places) * s.Group {
		leds[s.NullsBefore+i] = places[i/s.Group]
	}
	return leds
}
