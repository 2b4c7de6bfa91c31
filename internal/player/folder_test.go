package player

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/pixelbridge/pixelbridge/internal/fseq/fseqtest"
	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

func (s *stage) expectOnDisk(want ...string) {
	s.t.Helper()
	entries, err := os.ReadDir(s.path(""))
	testkit.Check(s.t, err)
	if !slices.EqualFunc(entries, want, func(e os.DirEntry, name string) bool { return e.Name() == name }) {
		s.t.Errorf("the folder has %v, want %v", entries, want)
	}
}

func TestABadUploadIsRefusedByNameAndWhatWasStoredStays(t *testing.T) {
	good := song('a', 30, 25)
	long := fseqtest.Sequence{Frames: 100, Channels: 1000}.Bytes()
	damaged := slices.Concat(good[:len(good)-9], make([]byte, 9))
	for _, c := range []struct {
		name string
		body io.Reader
		size int64
		kind error
		want string
	}{
		{"../a.fseq", nil, 9, ErrBadFile, "is a path"},
		{`C:\a.fseq`, nil, 9, ErrBadFile, "is a path"},
		{"pixelbridge.yaml", nil, 9, ErrBadFile, "does not end in .fseq"},
		{"", nil, 9, ErrBadFile, "does not end in .fseq"},
		{"._a.fseq", nil, 9, ErrBadFile, "hidden"},
		{"a\x00.fseq", nil, 9, ErrBadFile, "has a character"},
		{"\xff.fseq", nil, 9, ErrBadFile, "has a character"},
		{strings.Repeat("a", 251) + ".fseq", nil, 9, ErrBadFile, "limit of 255 bytes"},
		{"A.fseq", nil, 9, ErrNameTaken, `from the stored "a.fseq"`},
		{"a.fseq", nil, 2<<30 + 1, ErrOverLimit, "limit of 2 GiB"},
		{"a.fseq", strings.NewReader(""), 0, ErrBadFile, "is not a sequence"},
		{"a.fseq", bytes.NewReader(good[:len(good)-1]), -1, ErrBadFile, "cut short"},
		{"a.fseq", bytes.NewReader(long[:99_000]), -1, ErrBadFile, "cut short"},
		{"a.fseq", bytes.NewReader(long[:1<<16]), 99_000, ErrBadFile, "cut short, at 99000"},
		{"a.fseq", bytes.NewReader(damaged), -1, ErrBadFile, "is damaged"},
		{"a.fseq", io.MultiReader(bytes.NewReader(long), iotest.ErrReader(io.ErrUnexpectedEOF)), -1, ErrBadFile, "did not arrive whole"},
	} {
		onStage(t, func(s *stage) {
			s.put("a.fseq", good)
			_, err := s.Store(c.name, c.body, c.size)
			reason, named := strings.CutPrefix(fmt.Sprint(err), fmt.Sprintf("%.120q", c.name))
			if !named || !errors.Is(err, c.kind) || !strings.Contains(reason, c.want) {
				s.t.Errorf("%q: got %v, want %q", c.name, err, c.want)
			}
			s.expectOnDisk("a.fseq")
			if kept, _ := os.ReadFile(s.path("a.fseq")); !bytes.Equal(kept, good) {
				s.t.Errorf("%s: the stored file changed", c.want)
			}
		})
	}
}

func TestAFullFolderTakesOnlyReplacements(t *testing.T) {
	onStage(t, func(s *stage) {
		for i := range 1000 {
			s.put(fmt.Sprint(i, ".fseq"), nil)
		}
		s.upload("7.fseq", song('a', 1, 25))
		if _, err := s.Store("more.fseq", nil, 9); !errors.Is(err, ErrOverLimit) || !strings.Contains(err.Error(), "1,000 files") {
			s.t.Error(err)
		}
	})
}

func TestOnlySequencesAreListedOrTouched(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs symbolic links")
	}
	onStage(t, func(s *stage) {
		file, outside := song('a', 40, 25), filepath.Join(s.dir, "outside")
		for _, name := range []string{"B.FSEQ", "._B.fseq", "notes.txt", "../outside"} {
			s.put(name, file)
		}
		s.put("c.fseq", file[:50])
		testkit.Check(s.t, os.Mkdir(s.path("folder.fseq"), 0o755))
		testkit.Check(s.t, os.Symlink(outside, s.path("a link.fseq")))
		testkit.Check(s.t, os.Symlink("nowhere", s.path("dangling.fseq")))
		list, err := s.List()
		testkit.Check(s.t, err)
		want := Entry{Name: "a link.fseq", Bytes: int64(len(file)), Frames: 40, StepMS: 25, Seconds: 1, Channels: 3}
		if len(list) != 3 || list[0] != want || list[1].Name != "B.FSEQ" || !strings.Contains(list[2].Error, "cut short") {
			s.t.Errorf("got %+v", list)
		}
		for _, name := range []string{"notes.txt", "._B.fseq", "folder.fseq", "../outside"} {
			if s.Remove(name) == nil || s.Play(name, false) == nil {
				s.t.Errorf("%s was removed or played", name)
			}
		}
		testkit.Check(s.t, s.Remove("a link.fseq"))
		testkit.Check(s.t, os.Symlink(outside, s.path("a link.fseq")))
		s.upload("a link.fseq", song('b', 1, 25))
		if kept, _ := os.ReadFile(outside); !bytes.Equal(kept, file) {
			s.t.Error("the link's target was touched")
		}
		s.expectOnDisk("._B.fseq", "B.FSEQ", "a link.fseq", "c.fseq", "dangling.fseq", "folder.fseq", "notes.txt")
	})
}
