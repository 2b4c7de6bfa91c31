package bootfile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A verdict says whether lines apply to this machine. The least of several holds.
type verdict int

const (
	no verdict = iota
	maybe
	yes
)

// filters are the section headings in force, by kind. One replaces another of its
// kind, those of different kinds must all hold, and [all] clears them.
type filters map[string]filter

type filter struct {
	verdict verdict
	heading string
}

var (
	modelFilter     = regexp.MustCompile(`^\[((?:pi|cm)\d+[a-z+]?)\]$`)
	boardTypeFilter = regexp.MustCompile(`^\[board-type=(\w+)\]$`)
	serialFilter    = regexp.MustCompile(`^\[0x([0-9a-f]{8})\]$`)
)

func (f filters) enter(heading string, m Machine) {
	lower := strings.ToLower(heading)
	decide := func(kind string, holds bool) {
		f[kind] = filter{no, heading}
		if holds {
			f[kind] = filter{yes, heading}
		}
	}
	model := modelFilter.FindStringSubmatch(lower)
	boardType := boardTypeFilter.FindStringSubmatch(lower)
	serial := serialFilter.FindStringSubmatch(lower)
	switch {
	case lower == "[all]":
		clear(f)
	case lower == "[none]", lower == "[tryboot]": // an ordinary reboot is no tryboot
		decide(lower, false)
	case model != nil:
		decide("model", slices.Contains(m.Models, model[1]))
	case boardType != nil && m.Revision != "":
		wanted, _ := strconv.ParseUint(boardType[1], 0, 8)
		revision, _ := strconv.ParseUint(m.Revision, 16, 32)
		decide("model", revision>>4&0xff == wanted)
	case serial != nil && m.Serial != "":
		decide("serial", strings.HasSuffix(m.Serial, serial[1]))
	default: // a monitor, the level of a pin, or something newer than this program
		f["other"] = filter{maybe, heading}
	}
}

// weakest returns the filter that decides whether a line applies.
func (f filters) weakest() filter {
	weakest := filter{verdict: yes}
	for _, one := range f {
		if one.verdict < weakest.verdict {
			weakest = one
		}
	}
	return weakest
}
