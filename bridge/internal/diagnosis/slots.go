package diagnosis

import (
	"math/bits"

	"github.com/pixelbridge/pixelbridge/universe"
)

// slots is a universe.SlotSet to reckon with, a word at a time: a status may look at half a million.
type slots universe.SlotSet

// slotRange holds the slots from up to end.
func slotRange(from, end int) (s slots) {
	for i := range s {
		low, high := max(from-64*i, 0), min(end-64*i, 64)
		if low < high {
			s[i] = ^uint64(0) >> (64 - (high - low)) << low
		}
	}
	return s
}

func (s slots) empty() bool { return s == slots{} }

func (s slots) without(other slots) slots {
	for i := range s {
		s[i] &^= other[i]
	}
	return s
}

func (s slots) within(other slots) slots { return s.without(s.without(other)) }

// runs lists the first and last of each run of slots.
func (s slots) runs() (r ranges) {
	for i, word := range s {
		for word != 0 {
			first := bits.TrailingZeros64(word)
			length := bits.TrailingZeros64(^(word >> first))
			r.add(64*i+first, 64*i+first+length-1)
			word &= ^uint64(0) << (first + length)
		}
	}
	return r
}
