// Package bootfile reads a Raspberry Pi's config.txt and cmdline.txt as the firmware and the
// kernel do, changes them in memory, and saves them with backups.
//
// A doubt is a sentence that says why an answer may be wrong: a file that cannot be seen or is not
// plain text, or a line that may or may not apply. Such a file reads as empty, and such a line as
// absent. Files that raised a doubt must not be saved.
package bootfile

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
)

// A Machine is what decides which lines apply.
type Machine struct {
	Models   []string // the model filters that it passes, such as "pi3" and "pi3+"
	Revision string   // in hex, as in /proc/cpuinfo
	Serial   string
}

// Files are the boot files of one machine, with the changes made so far.
type Files struct {
	root    fs.FS
	machine Machine
	folder  string
	opened  []*file // config.txt first
	journal Journal

	settings []Setting // of config.txt and what it includes, in order
	unread   []string  // doubts about those files as a whole
}

// A Journal is what was done to the files, and doubted, between two calls of Take.
type Journal struct {
	Edits  []string // each as an instruction to a person
	Doubts []string
}

// Read finds the boot files under root, which is the machine's "/".
func Read(root fs.FS, m Machine) *Files {
	b := &Files{root: root, machine: m, folder: "/boot/firmware"}
	if !exists(root, "boot/firmware/config.txt") && exists(root, "boot/config.txt") {
		b.folder = "/boot"
	}
	if config := b.open("config.txt"); b.folder == "/boot" && strings.Contains(config.original, "moved to /boot/firmware") {
		b.folder, b.opened = "/boot/firmware", nil // only a signpost, and the partition is not mounted
	}
	b.parse()
	return b
}

func exists(root fs.FS, name string) bool {
	_, err := fs.Stat(root, name)
	return !errors.Is(err, fs.ErrNotExist)
}

// seesPartition is false in a container that is given config.txt alone, where a missing file may exist on the host.
func (b *Files) seesPartition() bool {
	mounts, _ := fs.ReadFile(b.root, "proc/self/mountinfo")
	return !strings.Contains(string(mounts), " "+b.ConfigPath()+" ")
}

// Take returns the journal, and starts another.
func (b *Files) Take() Journal {
	j := b.journal
	b.journal = Journal{}
	return j
}

func (b *Files) doubt(doubts ...string) {
	for _, d := range doubts {
		if d != "" && !slices.Contains(b.journal.Doubts, d) {
			b.journal.Doubts = append(b.journal.Doubts, d)
		}
	}
}

func (b *Files) record(format string, args ...any) {
	b.journal.Edits = append(b.journal.Edits, fmt.Sprintf(format, args...))
}

type file struct {
	path     string
	original string
	lines    []*line
	missing  bool
	doubt    string
}

type line struct {
	text, end string
	was       string // the text on disk
	number    int    // on disk; for an added line, that of the line that it stands in for
	added     bool
}

// open reads a file of the boot partition once. No name leads out of the partition.
func (b *Files) open(name string) *file {
	full := path.Join(b.folder, path.Clean("/"+name))
	for _, f := range b.opened {
		if strings.EqualFold(f.path, full) { // as FAT compares names
			return f
		}
	}
	f := &file{path: full}
	b.opened = append(b.opened, f)
	data, err := fs.ReadFile(b.root, full[1:])
	switch {
	case errors.Is(err, fs.ErrNotExist):
		f.missing = true
		f.doubt = fmt.Sprintf("Cannot see %s from here.", full)
	case err != nil:
		f.doubt = fmt.Sprintf("Cannot read %s: %v.", full, errors.Unwrap(err))
	default:
		f.load(string(data))
	}
	return f
}

func (f *file) load(text string) {
	var lines []*line
	for whole := range strings.Lines(text) {
		body := strings.TrimRight(whole, "\r\n")
		lines = append(lines, &line{text: body, was: body, end: whole[len(body):], number: len(lines) + 1})
		if strings.ContainsFunc(body, func(r rune) bool { return r < ' ' && r != '\t' }) {
			f.doubt = fmt.Sprintf("%s is not plain text: line %d has a control character, as in a file that was saved as UTF-16, "+
				"or with old Mac line ends. Save it as UTF-8 with Unix line ends.", f.path, len(lines))
			return
		}
	}
	f.original, f.lines = text, lines
}

// newline is the line end that the file uses.
func (f *file) newline() string {
	if strings.Contains(f.original, "\r\n") {
		return "\r\n"
	}
	return "\n"
}

// insert puts a line before the one at index i.
func (f *file) insert(i int, text string, number int) {
	if i > 0 && !strings.HasSuffix(f.lines[i-1].end, "\n") {
		f.lines[i-1].end = f.newline()
	}
	f.lines = slices.Insert(f.lines, i, &line{text: text, end: f.newline(), number: number, added: true})
}

func (f *file) text() string {
	var text strings.Builder
	for _, l := range f.lines {
		text.WriteString(l.text + l.end)
	}
	return text.String()
}

func (b *Files) changed() []*file {
	return slices.DeleteFunc(slices.Clone(b.opened), func(f *file) bool { return f.text() == f.original })
}

// Diff shows every line that Save would change or add.
func (b *Files) Diff() string {
	var text strings.Builder
	for _, f := range b.changed() {
		text.WriteString(f.path + "\n")
		for _, l := range f.lines {
			switch {
			case l.added:
				text.WriteString(strings.TrimRight("  + "+l.text, " ") + "\n")
			case l.text != l.was:
				text.WriteString("  - " + l.was + "\n  + " + l.text + "\n")
			}
		}
	}
	return text.String()
}
