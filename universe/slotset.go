package universe

import "math/bits"

// A slotSet has a bit for each slot of a universe.
type slotSet [Slots / 64]uint64

var allSlots = slotRange(0, Slots)

func slotRange(first, length int) (s slotSet) {
	for i := range s {
		from, to := max(first-64*i, 0), min(first+length-64*i, 64)
		if from < to {
			s[i] = ^uint64(0) >> (64 - (to - from)) << from
		}
	}
	return s
}

func (s *slotSet) has(slot int) bool { return s[slot/64]>>(slot%64)&1 != 0 }

func (s *slotSet) add(other *slotSet) {
	for i := range s {
		s[i] |= other[i]
	}
}

// addBoth adds the slots that are in both a and b.
func (s *slotSet) addBoth(a, b *slotSet) {
	for i := range s {
		s[i] |= a[i] & b[i]
	}
}

// shared counts the slots that are in both sets.
func (s *slotSet) shared(other *slotSet) (count int) {
	for i := range s {
		count += bits.OnesCount64(s[i] & other[i])
	}
	return count
}

func (s *slotSet) meets(other *slotSet) bool {
	for i := range s {
		if s[i]&other[i] != 0 {
			return true
		}
	}
	return false
}
