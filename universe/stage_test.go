package universe_test

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/pixelbridge/pixelbridge/internal/testkit"
	"github.com/pixelbridge/pixelbridge/universe"
	"github.com/pixelbridge/pixelbridge/universe/artnet"
	"github.com/pixelbridge/pixelbridge/universe/ddp"
	"github.com/pixelbridge/pixelbridge/universe/sacn"
)

func TestMain(m *testing.M) {
	testkit.SeedRapid()
	m.Run()
}

const (
	ms    = time.Millisecond
	width = 4 // slots that a stage uses in each universe
)

// A stage is a Receiver with one output over universes 1 to n, and a clock that calls Advance only when asked to.
type stage struct {
	*universe.Receiver
	t         rapid.TB
	now       time.Time
	due       [3]time.Time
	output    *universe.Output
	frame     universe.Frame
	history   [][]byte // slot 1 of each universe, in every frame that became ready
	sequences map[string]int
}

func spans(universes int) (spans []universe.Span) {
	for u := range universes {
		spans = append(spans, universe.Span{Universe: u + 1, Length: width, DDPOffset: uint32(u * width)})
	}
	return spans
}

func newStage(t rapid.TB, universes int, changes ...func(*universe.Rules)) *stage {
	rules := universe.DefaultRules()
	for _, change := range changes {
		change(&rules)
	}
	s := &stage{Receiver: universe.NewReceiver(rules), t: t, now: time.Unix(1e9, 0), sequences: map[string]int{}}
	s.output = s.AddOutput(spans(universes), s.record)
	s.output.Take(&s.frame)
	return s
}

func (s *stage) record() {
	s.output.Take(&s.frame)
	var firsts []byte
	for levels := range slices.Chunk(s.frame.Levels, universe.Slots) {
		firsts = append(firsts, levels[0])
	}
	s.history = append(s.history, firsts)
}

// send passes in any protocol's packet from 192.0.2.host, and returns the last one's verdict.
func (s *stage) send(host byte, packets ...[]byte) (verdict universe.Verdict) {
	from := netip.AddrFrom4([4]byte{192, 0, 2, host})
	for _, wire := range packets {
		var e sacn.Packet
		var a artnet.Packet
		var d ddp.Packet
		p := universe.SACN
		switch {
		case e.Unmarshal(wire) == nil:
			verdict = s.SACN(&e, from, s.now)
		case a.Unmarshal(wire) == nil:
			p, verdict = universe.ArtNet, s.ArtNet(&a, from, s.now)
		case d.Unmarshal(wire) == nil:
			p, verdict = universe.DDP, s.DDP(&d, from, s.now)
		default:
			s.t.Fatalf("not a packet: %x", wire)
		}
		s.due[p] = s.Advance(p, s.now)
	}
	return verdict
}

// next is the next sequence number of whatever its arguments name.
func (s *stage) next(key ...any) int {
	s.sequences[fmt.Sprint(key...)]++
	return s.sequences[fmt.Sprint(key...)]
}

// levels sends one level to each of some universes, in sequence.
func (s *stage) levels(host byte, from testkit.SACN, level byte, universes ...int) {
	for _, u := range universes {
		s.send(host, from.Data(u, s.next(host, from.CID, u), level))
	}
}

func (s *stage) wait(d time.Duration) {
	end := s.now.Add(d)
	for {
		first := -1
		for p, due := range s.due {
			if !due.IsZero() && !due.After(end) && (first < 0 || due.Before(s.due[first])) {
				first = p
			}
		}
		if first < 0 {
			s.now = end
			return
		}
		s.now = s.due[first]
		s.due[first] = s.Advance(universe.Protocol(first), s.now)
	}
}

// shown checks the frames that became ready since the last call, such as "[[1 1] [2 2]]".
func (s *stage) shown(want string) {
	s.t.Helper()
	if got := fmt.Sprint(s.history); got != want {
		s.t.Errorf("ready frames: got %s, want %s", got, want)
	}
	s.history = nil
}

// slots checks the first slots of universe 1.
func (s *stage) slots(want ...byte) {
	s.t.Helper()
	if got := s.frame.Levels[:len(want)]; !slices.Equal(got, want) {
		s.t.Errorf("universe 1: got %v, want %v", got, want)
	}
}

func (s *stage) live(want bool) {
	s.t.Helper()
	if got := s.frame.States[0].Live; got != want {
		s.t.Errorf("universe 1 live: got %t, want %t", got, want)
	}
}

func (s *stage) verdict(what string, want, got universe.Verdict) {
	s.t.Helper()
	if got != want {
		s.t.Errorf("%s: got verdict %d, want %d", what, got, want)
	}
}

var (
	desk     = testkit.Desk
	mainDesk = testkit.SACN{CID: 2, Priority: 200}
)
