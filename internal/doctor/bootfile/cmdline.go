package bootfile

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// A word of the kernel's command line may have spaces between quotes.
var word = regexp.MustCompile(`(?:[^\s"]|"[^"]*")+`)

// A Cmdline is a kernel command line.
type Cmdline string

// kernelWords gives where each word starts and ends, up to a "--", after which they are init's.
func (c Cmdline) kernelWords() [][]int {
	spans := word.FindAllStringIndex(string(c), -1)
	if i := slices.IndexFunc(spans, func(s []int) bool { return c[s[0]:s[1]] == "--" }); i >= 0 {
		return spans[:i]
	}
	return spans
}

// plain returns a word as the kernel takes it: without quotes, and with _ for - in its name.
func (c Cmdline) plain(span []int) string {
	text := strings.ReplaceAll(string(c[span[0]:span[1]]), `"`, "")
	name, _, _ := strings.Cut(text, "=")
	return strings.ReplaceAll(name, "-", "_") + text[len(name):]
}

// Last returns the last word that matches a pattern of path.Match, or "".
func (c Cmdline) Last(patterns ...string) string {
	for _, span := range slices.Backward(c.kernelWords()) {
		if matches(c.plain(span), patterns) {
			return c.plain(span)
		}
	}
	return ""
}

// cmdline returns the file that config.txt names, and the doubts about it. With any, it has no words.
func (b *Files) cmdline() (f *file, doubts []string) {
	journal := b.Take() // these doubts matter only to a change
	name := cmp.Or(b.Last("cmdline").Value, "cmdline.txt")
	if !strings.HasPrefix(name, "/") {
		name = b.Last("os_prefix").Value + name
	}
	doubts = b.Take().Doubts
	b.journal = journal

	f = b.open(name)
	text := strings.TrimRight(f.original, " \t\r\n")
	switch {
	case f.doubt != "":
		return f, append(doubts, f.doubt)
	case text == "":
		return f, append(doubts, f.path+" is empty, so it may not be the file that this Pi boots from.")
	case strings.Contains(text, "\n"):
		return f, append(doubts, f.path+" has several lines, and only the first counts. Join them into one.")
	case strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII }):
		return f, append(doubts, f.path+" has a byte-order mark or another character that is not ASCII. Take it out.")
	case strings.Count(text, `"`)%2 != 0:
		return f, append(doubts, f.path+" has a quote that is not closed. Close it.")
	case strings.HasPrefix(text, "#"), len(Cmdline(text).kernelWords()) == 0:
		return f, append(doubts, f.path+" does not start with a setting for the kernel.")
	}
	return f, doubts
}

// CmdlinePath is where cmdline.txt is, or should be.
func (b *Files) CmdlinePath() string {
	f, _ := b.cmdline()
	return f.path
}

// Cmdline returns the command line of the next boot, or "" if it is in doubt.
func (b *Files) Cmdline() Cmdline {
	f, doubts := b.cmdline()
	if len(doubts) > 0 {
		return ""
	}
	return Cmdline(f.lines[0].text)
}

// AddWord puts a word after the kernel's others.
func (b *Files) AddWord(text string) {
	f, doubts := b.cmdline()
	b.doubt(doubts...)
	b.record("add `%s`, after a space, to the one line of %s", text, f.path)
	if spans := b.Cmdline().kernelWords(); len(spans) > 0 {
		l, end := f.lines[0], spans[len(spans)-1][1]
		l.text = l.text[:end] + " " + text + l.text[end:]
	}
}

// RemoveWords takes out the words that match, each with the space on one side of it.
func (b *Files) RemoveWords(patterns ...string) {
	f, _ := b.cmdline()
	for {
		c := b.Cmdline()
		spans := c.kernelWords()
		i := slices.IndexFunc(spans, func(span []int) bool { return matches(c.plain(span), patterns) })
		if i < 0 {
			return
		}
		from, to := spans[i][0], spans[i][1]
		b.record("take `%s` out of %s", c[from:to], f.path)
		switch {
		case i > 0:
			from = spans[i-1][1]
		case len(spans) > 1:
			to = spans[1][0]
		default:
			b.doubt(f.path + " would be left empty, so it may not be the file that this Pi boots from.")
		}
		f.lines[0].text = string(c[:from] + c[to:])
	}
}
