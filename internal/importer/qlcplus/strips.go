package qlcplus

import (
	"cmp"
	"slices"
	"strings"
)

// strips finds the strips among fixtures of one pixel each, and names those that stand alone, which are lamps.
// A strip is wired in the order of its addresses: a group's grid says where the pixels hang, not which comes first.
func (w *workspace) strips(singles []row) (strips []*chain, lone []string) {
	slices.SortStableFunc(singles, func(a, b row) int { return cmp.Compare(a.first, b.first) })
	groupOf := w.chooseGroups(singles)
	for from := 0; from < len(singles); {
		g, to := groupOf[from], from+1
		for to < len(singles) && groupOf[to] == g && (g != nil || singles[to-1].leadsTo(singles[to])) {
			to++
		}
		switch {
		case g != nil:
			strips = append(strips, newChain(strip, g.Name, singles[from:to]))
		case to-from > 1:
			strips = append(strips, newChain(strip, cmp.Or(singles[from].stem(), singles[from].name), singles[from:to]))
		default:
			lone = append(lone, singles[from].name)
		}
		from = to
	}
	return strips, lone
}

// leadsTo reports whether next is a like fixture at the first address after r that has room for it.
func (r row) leadsTo(next row) bool {
	address := r.end()
	if room := universeSize - address%universeSize; room < r.format.width() && next.first != address {
		address += room
	}
	return next.format == r.format && next.first == address
}

// stem drops the number from a name such as "Dot [12]".
func (r row) stem() string { return strings.TrimRight(r.name, "0123456789 []()#-_.") }

// A span is the singles of one group, as places in the list of all.
type span struct {
	group    *group
	from, to int
	hasGaps  bool
}

// chooseGroups returns, for each single, the group that is its strip, or nil. Groups also serve effects, so they
// may overlap or pick every other pixel. Those that are patched in one piece go first, and of those the largest.
func (w *workspace) chooseGroups(singles []row) []*group {
	placeOf := map[int]int{}
	for i, r := range singles {
		placeOf[r.id] = i
	}
	var spans []span
	grouped := make([]bool, len(singles))
	for i := range w.Groups {
		var places []int
		for _, id := range w.Groups[i].members() {
			if place, ok := placeOf[id]; ok {
				places = append(places, place)
			}
		}
		slices.Sort(places)
		if len(places) < 2 || places[len(places)-1]-places[0] >= len(places) {
			continue
		}
		s := span{group: &w.Groups[i], from: places[0], to: places[0] + len(places)}
		for _, place := range places {
			grouped[place] = true
			s.hasGaps = s.hasGaps || place > s.from && !singles[place-1].leadsTo(singles[place])
		}
		spans = append(spans, s)
	}
	slices.SortStableFunc(spans, func(a, b span) int { return cmp.Compare(b.rank(len(singles)), a.rank(len(singles))) })

	// goesOn reports whether a run of like-named fixtures passes from place-1 to place, with one of them in no group.
	goesOn := func(place int) bool {
		if place == 0 || place == len(singles) || grouped[place-1] && grouped[place] {
			return false
		}
		return singles[place-1].leadsTo(singles[place]) && singles[place-1].stem() == singles[place].stem()
	}
	groupOf := make([]*group, len(singles))
	for _, s := range spans {
		isTaken := slices.ContainsFunc(groupOf[s.from:s.to], func(g *group) bool { return g != nil })
		if isTaken || goesOn(s.from) || goesOn(s.to) {
			continue
		}
		for place := s.from; place < s.to; place++ {
			groupOf[place] = s.group
		}
	}
	return groupOf
}

func (s span) rank(singles int) int {
	if s.hasGaps {
		return s.to - s.from
	}
	return singles + s.to - s.from
}
