package config

import "slices"

// Layout returns, for each of the segment's LEDs in wire order, the pixel that it shows, from 0, or -1 for black.
func (s Segment) Layout() []int32 {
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

	leds := slices.Repeat([]int32{-1}, s.LEDs())
	for i := range len(places) * s.Group {
		leds[s.NullsBefore+i] = places[i/s.Group]
	}
	return leds
}
