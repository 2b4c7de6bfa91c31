package player

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pixelbridge/pixelbridge/bridge"
	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/internal/fseq/fseqtest"
	"github.com/pixelbridge/pixelbridge/internal/testkit"
	"github.com/pixelbridge/pixelbridge/universe"
)

// A stage is a player on a fake clock, with a record of what it gave the bridge and when.
type stage struct {
	*Player
	t     *testing.T
	dir   string
	began time.Time

	mu       sync.Mutex
	events   []string // such as "25ms a1", for frame 1 of a.fseq
	blocks   string   // of the last frame
	problems map[string][]bridge.Problem
	stall    time.Duration // the next frame takes this long
}

const onePixel = "outputs: [{name: roof, device: virtual, chip: ws2812b, pixels: 1}]\n"

func onStage(t *testing.T, test func(*stage)) {
	synctest.Test(t, func(t *testing.T) {
		s := &stage{t: t, dir: t.TempDir(), began: time.Now(), problems: map[string][]bridge.Problem{}}
		s.Player = New(recorder{s})
		defer s.Close()
		s.apply(onePixel)
		test(s)
	})
}

type recorder struct{ *stage }

func (r recorder) note(what string) {
	r.events = append(r.events, fmt.Sprint(time.Since(r.began), " ", what))
}

func (r recorder) Play(_ string, priority int, blocks []universe.Block) {
	r.mu.Lock()
	if pixel := blocks[0].Data; pixel[0] == 0 {
		r.note("black")
	} else {
		r.note(fmt.Sprintf("%c%d", pixel[0], int(pixel[1])<<8|int(pixel[2])))
	}
	r.blocks = fmt.Sprint(priority, blocks)
	stall := r.stall
	r.stall = 0
	r.mu.Unlock()
	time.Sleep(stall)
}

func (r recorder) StopPlaying() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.note("stop")
}

func (r recorder) SetIdle(string) error { return nil }

func (r recorder) Report(topic string, problems []bridge.Problem) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.problems[topic] = problems
}

func (s *stage) apply(yaml string) {
	s.t.Helper()
	cfg, err := config.Parse("test", []byte(yaml))
	testkit.Check(s.t, err)
	s.Apply(cfg, s.dir, []byte(yaml))
}

// song is a file whose one pixel has a letter and the number of its frame.
func song(letter byte, frames int, stepMS byte) []byte {
	return fseqtest.Sequence{Packing: fseqtest.Zstd, Frames: frames, Channels: 3, StepMS: stepMS, Level: func(frame, channel int) byte {
		return [...]byte{letter, byte(frame >> 8), byte(frame)}[channel]
	}}.Bytes()
}

func (s *stage) upload(name string, file []byte) {
	s.t.Helper()
	_, err := s.Store(name, bytes.NewReader(file), int64(len(file)))
	testkit.Check(s.t, err)
}

func (s *stage) path(name string) string { return filepath.Join(s.dir, "sequences", name) }

// put writes a file on the host, behind the player's back.
func (s *stage) put(name string, file []byte) {
	s.t.Helper()
	testkit.Check(s.t, os.MkdirAll(s.path(""), 0o755))
	testkit.Check(s.t, os.WriteFile(s.path(name), file, 0o644))
}

// pass lets so many milliseconds go by, and returns what happened since the last call.
func (s *stage) pass(ms int) []string {
	time.Sleep(time.Duration(ms) * time.Millisecond)
	synctest.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	events := s.events
	s.events = nil
	return events
}

func (s *stage) expect(ms int, want string) {
	s.t.Helper()
	if got := strings.Join(s.pass(ms), ", "); got != want {
		s.t.Fatalf("\n got %s\nwant %s", got, want)
	}
}

// expectProblems takes some words of each problem.
func (s *stage) expectProblems(want ...string) {
	s.t.Helper()
	synctest.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	var got []string
	for _, problems := range s.problems {
		for _, p := range problems {
			got = append(got, p.Message+" "+p.Fix)
		}
	}
	slices.Sort(got)
	if !slices.EqualFunc(got, want, strings.Contains) {
		s.t.Fatalf("problems:\n got %q\nwant %q", got, want)
	}
}
