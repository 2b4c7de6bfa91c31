package qlcplus

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pixelbridge/pixelbridge/internal/importer"
)

const (
	universeSize = 512
	maxUniverses = 65536
	maxGroups    = 16 // looked at for each fixture
)

// workspace is the part of a .qxw file that describes the rig.
type workspace struct {
	Universes importer.List[universe] `xml:"Engine>InputOutputMap>Universe"`
	Fixtures  importer.List[fixture]  `xml:"Engine>Fixture"`
	Groups    importer.List[group]    `xml:"Engine>FixtureGroup"`
}

type fixture struct {
	ID, Name, Model, Mode       string
	Universe, Address, Channels string // the first two count from 0
	CrossUniverse               *string
}

type group struct {
	Name  string
	Heads []struct {
		Fixture string `xml:",attr"`
	} `xml:"Head"`
}

// A panel is what QLC+'s Add RGB Panel makes: a fixture for each row, and a group of them.
type panel struct {
	name string
	rows []row // in wire order
}

// A row is one fixture. Snake wiring and the start corner are already in its channel data.
type row struct {
	id     int
	first  int // counted from 0 through all of QLC+'s universes
	pixels int
	format format
}

// A format is a fixture's mode, such as "GRB" or "RGBW 16bit".
type format struct {
	colours string
	wide    bool
}

func (f format) width() int {
	if f.wide {
		return 2 * len(f.colours)
	}
	return len(f.colours)
}

func (r row) end() int { return r.first + r.pixels*r.format.width() }

// panels returns the workspace's RGB panels, and the names of its other fixtures.
func (w *workspace) panels() (panels []*panel, others []string, err error) {
	groupsOf := map[string][]*group{}
	for i := range w.Groups {
		for _, head := range w.Groups[i].Heads {
			if in := groupsOf[head.Fixture]; len(in) < maxGroups && !slices.Contains(in, &w.Groups[i]) {
				groupsOf[head.Fixture] = append(in, &w.Groups[i])
			}
		}
	}

	type key struct {
		group *group
		name  string
	}
	found := map[key]*panel{}
	for _, f := range w.Fixtures {
		if strings.TrimSpace(f.Model) != "RGBPanel" {
			others = append(others, f.Name)
			continue
		}
		r, err := f.row()
		if err != nil {
			return nil, nil, fmt.Errorf("fixture %.80q: %w; correct it in QLC+", f.Name, err)
		}
		// A row may be in several groups. Its panel's is the one that it is named after, else the oldest.
		k := key{name: f.panelName()}
		if in := groupsOf[strings.TrimSpace(f.ID)]; len(in) > 0 {
			g := in[max(0, slices.IndexFunc(in, func(g *group) bool { return strings.TrimSpace(g.Name) == k.name }))]
			k = key{g, strings.TrimSpace(g.Name)}
		}
		if found[k] == nil {
			found[k] = &panel{name: fmt.Sprintf("%.200s", k.name)}
			panels = append(panels, found[k])
		}
		found[k].rows = append(found[k].rows, r)
	}
	for _, p := range panels {
		// QLC+ makes the rows in wire order.
		slices.SortStableFunc(p.rows, func(a, b row) int { return cmp.Compare(a.id, b.id) })
	}
	return panels, others, nil
}

// panelName drops the " - Row 3" of a row's name, in whatever language.
func (f fixture) panelName() string {
	if dash := strings.LastIndex(f.Name, " - "); dash >= 0 {
		return strings.TrimSpace(f.Name[:dash])
	}
	return strings.TrimSpace(f.Name)
}

func (f fixture) row() (row, error) {
	var r row
	r.format.colours, r.format.wide = strings.CutSuffix(strings.TrimSpace(f.Mode), " 16bit")
	switch r.format.colours {
	case "RGB", "RBG", "GRB", "GBR", "BRG", "BGR", "RGBW":
	case "Default", "": // from before QLC+ had colour orders
		r.format.colours = "RGB"
	default:
		return r, fmt.Errorf("its mode is %.40q, not an order of R, G and B, or RGBW", f.Mode)
	}

	var fault error
	read := func(name, text string, least, most int) int {
		n, err := number(name, text, least, most)
		fault = cmp.Or(fault, err)
		return n
	}
	r.id = read("ID", f.ID, 0, 1<<30)
	address := read("Address", f.Address, 0, universeSize-1)
	r.first = read("Universe", f.Universe, 0, maxUniverses-1)*universeSize + address
	room := universeSize - address
	if f.CrossUniverse != nil {
		room = 16 * universeSize
	}
	r.pixels = read("Channels", f.Channels, r.format.width(), room) / r.format.width()
	return r, fault
}

func number(name, text string, least, most int) (int, error) {
	n, err := strconv.Atoi(strings.TrimSpace(text))
	if err != nil || n < least || n > most {
		return 0, fmt.Errorf("%s is %.40q, not a number from %d to %d", name, text, least, most)
	}
	return n, nil
}
