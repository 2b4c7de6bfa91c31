package player

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pixelbridge/pixelbridge/internal/fseq"
)

// Kinds of error, for errors.Is. Any other is the disk's.
var (
	ErrBadFile   = errors.New("bad name or content")
	ErrNotFound  = errors.New("no such sequence")
	ErrNameTaken = errors.New("the name is taken")
	ErrOverLimit = errors.New("over a limit")
)

// A fileError reads: "name" is so; do this.
type fileError struct {
	kind       error
	name, text string
}

func (e fileError) Error() string { return fmt.Sprintf("%.120q %s", e.name, e.text) }
func (e fileError) Unwrap() error { return e.kind }

func refuse(kind error, name, format string, args ...any) error {
	return fileError{kind, name, fmt.Sprintf(format, args...)}
}

const maxNameBytes = 255

// checkName lets through only a plain name that ends in .fseq, so nothing else is touched, wherever the folder is.
func checkName(name string) error {
	switch {
	case strings.ContainsAny(name, `/\`):
		return refuse(ErrBadFile, name, "is a path; give only the file's name, such as show.fseq")
	case !strings.EqualFold(filepath.Ext(name), ".fseq"):
		return refuse(ErrBadFile, name, "does not end in .fseq; use the .fseq file that xLights renders")
	case name[0] == '.':
		return refuse(ErrBadFile, name, "is a hidden name; rename it without the dot in front")
	case len(name) > maxNameBytes:
		return refuse(ErrBadFile, name, "is over the limit of %d bytes in a name; shorten it", maxNameBytes)
	case !utf8.ValidString(name), strings.ContainsFunc(name, unicode.IsControl), !filepath.IsLocal(name):
		return refuse(ErrBadFile, name, "has a character that a name cannot have; rename it")
	}
	return nil
}

// A folder is the path where the sequences are kept. It need not exist.
type folder string

func (f folder) path(name string) string { return filepath.Join(string(f), name) }

// has is true for a file, or a link to one. Opening anything else, such as a pipe, could hang.
func (f folder) has(name string) bool {
	info, err := os.Stat(f.path(name))
	return err == nil && info.Mode().IsRegular()
}

// names lists the sequences in the order of the alphabet.
func (f folder) names() ([]string, error) {
	entries, err := os.ReadDir(string(f))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("the folder of sequences cannot be read (%w); set `sequences.folder` to one that this user may read", err)
	}
	var names []string
	for _, e := range entries {
		if checkName(e.Name()) == nil && (e.Type().IsRegular() || f.has(e.Name())) {
			names = append(names, e.Name())
		}
	}
	slices.SortStableFunc(names, func(a, b string) int { return strings.Compare(strings.ToLower(a), strings.ToLower(b)) })
	return names, nil
}

// find returns a name as it is stored. Case does not count, as it does not on the Windows that shows are made on.
func (f folder) find(name string) (string, error) {
	if err := checkName(name); err != nil {
		return "", err
	}
	if f.has(name) {
		return name, nil
	}
	names, err := f.names()
	if err != nil {
		return "", err
	}
	if stored := inAnyCase(names, name); stored != "" {
		return stored, nil
	}
	return "", refuse(ErrNotFound, name, "is not among this node's sequences; upload it under Sequences on the page, or correct the name")
}

func inAnyCase(names []string, name string) string {
	for _, stored := range names {
		if strings.EqualFold(stored, name) {
			return stored
		}
	}
	return ""
}

// A sequence is an open file.
type sequence struct {
	*fseq.File
	name   string // as it is stored
	size   int64
	handle *os.File
}

func (s sequence) close() { _ = s.handle.Close() }

func (f folder) open(name string) (s sequence, err error) {
	if s.name, err = f.find(name); err != nil {
		return s, err
	}
	if s.handle, err = os.Open(f.path(s.name)); err != nil {
		return s, refuse(err, s.name, "cannot be opened (%v); let this user read it", errors.Unwrap(err))
	}
	if info, err := s.handle.Stat(); err == nil {
		s.size = info.Size()
	}
	if s.File, err = fseq.Open(s.handle, s.size); err != nil {
		s.close()
		return s, refuse(ErrBadFile, s.name, "%v", err)
	}
	return s, nil
}

// An Entry describes a stored sequence.
type Entry struct {
	Name     string  `json:"name"`
	Bytes    int64   `json:"bytes"`
	Frames   int     `json:"frames"`
	StepMS   int64   `json:"step_ms"`
	Seconds  float64 `json:"seconds"`
	Channels int     `json:"channels"`
	Error    string  `json:"error,omitempty"` // why it cannot play
}

func (f folder) describe(name string) (Entry, error) {
	s, err := f.open(name)
	if err != nil {
		return Entry{Name: name, Bytes: s.size, Error: err.Error()}, err
	}
	defer s.close()
	return Entry{
		Name: s.name, Bytes: s.size, Frames: s.Frames, Channels: s.Channels,
		StepMS: s.Step.Milliseconds(), Seconds: s.Duration().Seconds(),
	}, nil
}

// Names lists the stored sequences.
func (p *Player) Names() ([]string, error) { return p.currentFolder().names() }

// List describes the stored sequences.
func (p *Player) List() ([]Entry, error) {
	f := p.currentFolder()
	names, err := f.names()
	entries := make([]Entry, len(names))
	for i, name := range names {
		entries[i], _ = f.describe(name) // the entry has the error
	}
	return entries, err
}

// Remove deletes a sequence, and stops it if it plays. Of a link, it deletes only the link.
func (p *Player) Remove(name string) error {
	f := p.currentFolder()
	if err := checkName(name); err != nil {
		return err
	}
	if !f.has(name) {
		return refuse(ErrNotFound, name, "is not among this node's sequences; give the name just as it is listed")
	}
	if err := os.Remove(f.path(name)); err != nil {
		return refuse(err, name, "could not be removed (%v); let this user write to the folder", err)
	}
	p.fileChanged(name, true)
	return nil
}
