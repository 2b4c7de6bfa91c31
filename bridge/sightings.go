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
	universes       universeSet
}

type universeSet [1 << 16 / 64]uint64

func (s *universeSet) add(universe int64) { s[universe/64] |= 1 << (universe % 64) }

func (s *universeSet) list() (numbers []int) {
	for i, word := range s {
		for ; word != 0; word &= word - 1 {
			numbers = append(numbers, 64*i+bits.TrailingZeros64(word))
		}
	}
	return numbers
}

// runs returns the first and last of each run of consecutive numbers.
func runs(sorted []int) (runs [][2]int) {
	for i, n := range sorted {
		if i == 0 || n != sorted[i-1]+1 {
			runs = append(runs, [2]int{n, n})
		}
		runs[len(runs)-1][1] = n
	}
	return runs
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
		a.universes.add(address)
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
			universes := slices.Concat(a.universes.list(), b.universes.list())
			slices.Sort(universes)
			all = append(all, seen{one.sightingKey, min(a.lowest, b.lowest), max(a.highest, b.highest), slices.Compact(universes)})
		}
	}
	return all
}
