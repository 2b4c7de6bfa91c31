package bridge

import (
	"math/bits"
	"net/netip"
	"slices"
	"time"

	"github.com/pixelbridge/pixelbridge/universe"
)

const (
	// sightingAge is longer than an idle Art-Net sender's four seconds. A sighting lasts one to two ages.
	sightingAge = 5 * time.Second
	maxPerKind  = 4 // traffic problems of one kind, so that a flood cannot bury the rest
)

// sightings remember, within fixed bounds, who lately sent packets that were of no use.
type sightings struct {
	byVerdict [verdicts][]*sighting
}

type sightingKey struct {
	verdict  universe.Verdict
	protocol universe.Protocol
	from     netip.Addr
}

type sighting struct {
	sightingKey
	current, previous addresses
}

// addresses are the universes, or the range of DDP offsets, that packets named.
type addresses struct {
	packets         int
	lowest, highest int64
	universes       [1 << 16 / 64]uint64
}

func (s *sightings) note(key sightingKey, address int64) {
	if explanations[key.verdict] == nil {
		return
	}
	list := s.byVerdict[key.verdict]
	i := slices.IndexFunc(list, func(seen *sighting) bool { return seen.sightingKey == key })
	if i < 0 {
		if i = len(list); i == maxPerKind {
			return
		}
		list = append(list, &sighting{sightingKey: key})
		s.byVerdict[key.verdict] = list
	}
	a := &list[i].current
	if a.packets == 0 {
		a.lowest = address
	}
	a.packets++
	a.lowest, a.highest = min(a.lowest, address), max(a.highest, address)
	if key.protocol != universe.DDP {
		a.universes[address/64] |= 1 << (address % 64)
	}
}

// age forgets what was last seen before the previous call.
func (s *sightings) age() {
	for verdict, list := range s.byVerdict {
		s.byVerdict[verdict] = slices.DeleteFunc(list, func(seen *sighting) bool {
			seen.previous, seen.current = seen.current, addresses{}
			return seen.previous.packets == 0
		})
	}
}

// A seen is a sighting as it is told.
type seen struct {
	sightingKey
	lowest, highest int64
	universes       []int
}

func (s *sightings) all() []seen {
	var all []seen
	for _, list := range s.byVerdict {
		for _, one := range list {
			a, b := &one.current, &one.previous
			if a.packets == 0 {
				a = b
			} else if b.packets == 0 {
				b = a
			}
			told := seen{sightingKey: one.sightingKey, lowest: min(a.lowest, b.lowest), highest: max(a.highest, b.highest)}
			for i := range a.universes {
				for word := a.universes[i] | b.universes[i]; word != 0; word &= word - 1 {
					told.universes = append(told.universes, 64*i+bits.TrailingZeros64(word))
				}
			}
			all = append(all, told)
		}
	}
	return all
}
