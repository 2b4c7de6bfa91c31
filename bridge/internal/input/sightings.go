package input

import (
	"math/bits"
	"net/netip"
	"slices"
	"time"

	"github.com/pixelbridge/pixelbridge/universe"
)

const (
	// SightingAge is longer than an idle Art-Net sender's four seconds. A sighting lasts one to two ages.
	SightingAge = 5 * time.Second
	perVerdict  = 4 // sightings, so that a flood cannot bury the rest
)

// sightings remember, within fixed bounds, who lately sent packets that were of no use.
type sightings struct {
	byVerdict [Verdicts][]*sighting
}

// A Source is a host and protocol, with what became of its packets.
type Source struct {
	Verdict  universe.Verdict
	Protocol universe.Protocol
	From     netip.Addr
}

type sighting struct {
	Source
	current, previous addresses
	first, last       time.Time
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

// Runs returns the first and last of each run of consecutive numbers.
func Runs(sorted []int) (runs [][2]int) {
	for i, n := range sorted {
		if i == 0 || n != sorted[i-1]+1 {
			runs = append(runs, [2]int{n, n})
		}
		runs[len(runs)-1][1] = n
	}
	return runs
}

func (s *sightings) note(key Source, address int64, now time.Time) {
	list := s.byVerdict[key.Verdict]
	i := slices.IndexFunc(list, func(seen *sighting) bool { return seen.Source == key })
	if i < 0 {
		if len(list) == perVerdict {
			return
		}
		i = len(list)
		list = append(list, &sighting{Source: key, first: now})
		s.byVerdict[key.Verdict] = list
	}
	list[i].last = now
	a := &list[i].current
	if a.packets == 0 {
		a.lowest = address
	}
	a.packets++
	a.lowest, a.highest = min(a.lowest, address), max(a.highest, address)
	if key.Protocol != universe.DDP {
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

// A Sighting is a host that lately sent packets that were of no use, and where it aimed them.
type Sighting struct {
	Source
	Lowest, Highest int64 // DDP offsets
	Universes       []int
	First, Last     time.Time
}

func (s *sightings) all() []Sighting {
	var all []Sighting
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
			all = append(all, Sighting{
				Source: one.Source, First: one.first, Last: one.last,
				Lowest: min(a.lowest, b.lowest), Highest: max(a.highest, b.highest), Universes: slices.Compact(universes),
			})
		}
	}
	return all
}
