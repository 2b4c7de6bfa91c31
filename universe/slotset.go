package universe

import "math/bits"

// A SlotSet has a bit for each slot of a universe.
type SlotSet [Slots / 64]uint64

var allSlots = slotRange(0, Slots)

func slotRange(first, length int) (s SlotSet) {
	for i := range s {
		from, to := max(first-64*i, 0), min(first+length-64*i, 64)
		if from < to {
			s[i] = ^uint64(0) >> (64 - (to - from)) << from
		}
	}
	return s
}

func slotsAboveZero(levels *[Slots]byte) (s SlotSet) {
	for slot, level := range levels {
		s[slot/64] |= uint64(min(level, 1)) << (slot % 64)
	}
	return s
}

// Has reports whether the set holds a slot, counted from 0.
func (s SlotSet) Has(slot int) bool { return uint(slot) < Slots && s[slot/64]>>(slot%64)&1 != 0 }

func (s *SlotSet) add(other *SlotSet) {
	for i := range s {
		s[i] |= other[i]
	}
}

func (s *SlotSet) remove(other *SlotSet) {
	for i := range s {
		s[i] &^= other[i]
	}
}

// holds reports that s has every slot of other.
func (s *SlotSet) holds(other *SlotSet) bool {
	for i := range s {
		if other[i]&^s[i] != 0 {
			return false
		}
	}
	return true
}

// shared counts the slots that are in both sets.
func (s *SlotSet) shared(other *SlotSet) (count int) {
	for i := range s {
		count += bits.OnesCount64(s[i] & other[i])
	}
	return count
}

func (s *SlotSet) meets(other *SlotSet) bool {
	for i := range s {
		if s[i]&other[i] != 0 {
			return true
		}
	}
	return false
}
