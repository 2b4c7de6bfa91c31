package bootfile

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

const (
	maxLine = 98 // the firmware ignores the rest of a line of config.txt

	overlayPrefix = "dtoverlay="
	paramPrefix   = "dtparam="
)

// A Setting is one thing that config.txt sets. A line with several parameters makes several.
type Setting struct {
	Name  string // "core_freq", "dtparam=spi" or "dtoverlay=spi1-1cs"
	Value string

	file    *file
	line    *line
	part    int   // its place among the line's parts, which commas divide
	overlay *line // for a parameter: the overlay that is offered it first, if any
	doubt   string
}

// Number is 0 for a value that is no number.
func (s Setting) Number() int {
	n, _ := strconv.ParseInt(s.Value, 0, 32)
	return int(n)
}

// On reports whether a switch is on. A parameter with no value is.
func (s Setting) On() bool {
	return s.Number() != 0 || slices.Contains([]string{"on", "yes", "true", "y", "okay"}, s.Value)
}

// Place names the setting's file and line.
func (s Setting) Place() string { return fmt.Sprintf("line %d of %s", s.line.number, s.file.path) }

// A parser walks config.txt and the files that it includes.
type parser struct {
	*Files
	filters filters
	overlay *line   // the last one that was loaded
	within  []*file // the includes that lead here
}

func (b *Files) parse() {
	b.settings, b.unread = nil, nil
	p := parser{Files: b, filters: filters{}}
	p.walk(b.open("config.txt"), filter{verdict: yes})
}

// walk reads a file whose include stood under the filter outer.
func (p *parser) walk(f *file, outer filter) {
	if f.doubt != "" {
		p.unread = append(p.unread, f.doubt)
		return
	}
	p.within = append(p.within, f)
	for _, l := range f.lines {
		text := statement(l.text)
		plain := strings.Map(dropStray, text)
		under := p.filters.weakest()
		if outer.verdict < under.verdict {
			under = outer
		}
		words := strings.Fields(strings.TrimPrefix(text, "\ufeff"))
		switch {
		case strings.HasPrefix(plain, "["):
			p.filters.enter(text, p.machine)
		case under.verdict == no:
		case len(words) > 1 && strings.EqualFold(words[0], "include"):
			if !strings.HasPrefix(text, "include ") {
				under = filter{maybe, "an include that is oddly written"}
			}
			p.include(p.open(words[1]), under)
		case strings.Contains(plain, "="):
			p.add(Setting{file: f, line: l}, text, plain, under)
		}
	}
	p.within = p.within[:len(p.within)-1]
}

// statement is a line without its comment, and without what the firmware cuts off.
func statement(text string) string {
	text, _, _ = strings.Cut(text[:min(len(text), maxLine)], "#")
	return strings.Trim(text, " \t")
}

// dropStray drops what an editor or a hand adds, and the firmware is not known to skip.
func dropStray(r rune) rune {
	if unicode.IsSpace(r) || r > unicode.MaxASCII || r == '"' || r == '\'' {
		return -1
	}
	return r
}

func (p *parser) include(f *file, under filter) {
	switch {
	case f.missing && p.seesPartition(): // the firmware carries on without it
	case slices.Contains(p.within, f):
		p.unread = append(p.unread, f.path+" includes itself. Take that include out.")
	case under.verdict == yes:
		p.walk(f, under)
	default: // the file's own headings may or may not be read
		before := maps.Clone(p.filters)
		p.walk(f, under)
		if !maps.Equal(p.filters, before) {
			p.filters = filters{"other": under}
		}
	}
}

// add takes in the settings of one line. plain is its text without strays.
func (p *parser) add(s Setting, text, plain string, under filter) {
	key, value, _ := strings.Cut(plain, "=")
	switch {
	case under.verdict == maybe:
		s.doubt = fmt.Sprintf("Cannot tell whether %s (%q) applies, as it stands under %s.", s.Place(), text, under.heading)
	case plain != text || key != strings.ToLower(key):
		s.doubt = fmt.Sprintf("Cannot tell how the firmware reads %s (%q). Write it in lower case, with no spaces, "+
			"quotes or byte-order mark.", s.Place(), text)
	}
	key = strings.ToLower(key)
	isOverlay := key == "dtoverlay" || key == "device_tree_overlay"
	if !isOverlay && key != "dtparam" && key != "device_tree_param" {
		s.Name, s.Value = key, value
		p.settings = append(p.settings, s)
		return
	}
	for i, part := range parts(strings.ToLower(value), isOverlay) {
		name, value, hasValue := strings.Cut(part, "=")
		s.Name, s.Value, s.part, s.overlay = paramPrefix+name, value, i, p.overlay
		if isOverlay && i == 0 {
			s.Name, s.overlay = overlayPrefix+name, nil
			p.overlay = s.line
		} else if !hasValue {
			s.Value = "on"
		}
		p.settings = append(p.settings, s)
	}
}

// parts divides what follows dtparam= or dtoverlay=. A colon may stand for the comma after an overlay's name.
func parts(value string, isOverlay bool) []string {
	if i := strings.IndexAny(value, ",:"); isOverlay && i >= 0 {
		value = value[:i] + "," + value[i+1:]
	}
	return strings.Split(value, ",")
}
