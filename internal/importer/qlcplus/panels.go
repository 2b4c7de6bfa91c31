package qlcplus

import (
	"cmp"
	"slices"
	"strings"
)

// maxGroups are looked at for each fixture.
const maxGroups = 16

// panels finds what QLC+'s Add RGB Panel makes: a fixture for each row, and a group of them.
func (w *workspace) panels(rows []row) []*chain {
	groupsOf := map[int][]*group{}
	for i := range w.Groups {
		for _, id := range w.Groups[i].members() {
			if len(groupsOf[id]) < maxGroups {
				groupsOf[id] = append(groupsOf[id], &w.Groups[i])
			}
		}
	}

	type key struct {
		group *group
		name  string
	}
	var panels []*chain
	found := map[key]*chain{}
	for _, r := range rows {
		// A row may be in several groups. Its panel's is the one that it is named after, else the oldest.
		k := key{name: r.panelName()}
		if in := groupsOf[r.id]; len(in) > 0 {
			g := in[max(0, slices.IndexFunc(in, func(g *group) bool { return strings.TrimSpace(g.Name) == k.name }))]
			k = key{g, g.Name}
		}
		if found[k] == nil {
			found[k] = newChain(panel, k.name, nil)
			panels = append(panels, found[k])
		}
		found[k].rows = append(found[k].rows, r)
	}
	for _, p := range panels {
		// QLC+ makes the rows in wire order.
		slices.SortStableFunc(p.rows, func(a, b row) int { return cmp.Compare(a.id, b.id) })
	}
	return panels
}

// panelName drops the " - Row 3" of a row's name, in whatever language.
func (r row) panelName() string {
	if dash := strings.LastIndex(r.name, " - "); dash >= 0 {
		return strings.TrimSpace(r.name[:dash])
	}
	return r.name
}
