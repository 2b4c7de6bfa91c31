package universe_test

import (
	"testing"
	"time"

	"github.com/pixelbridge/pixelbridge/internal/testkit"
	"github.com/pixelbridge/pixelbridge/universe"
)

func TestAPlayedFrameShowsAtOnceAndLastsUntilItIsForgotten(t *testing.T) {
	s := newStage(t, 3, func(r *universe.Rules) { r.Delay = time.Second })
	blocks := []universe.Block{{Offset: 0, Data: []byte{1, 2}}, {Offset: 2 * width, Data: []byte{3}}}
	s.Play("a.fseq", 50, blocks, s.now)
	s.shown("[[1 0 3]]")
	if n := testing.AllocsPerRun(10, func() { s.history = s.history[:0]; s.Play("a.fseq", 50, blocks, s.now) }); n > 1 {
		t.Errorf("%v allocations, beside the stage's one", n-1)
	}
	s.Advance(universe.Sequence, s.now.Add(time.Hour))
	s.live(true)
	if from := s.Universes(s.now)[0].Senders[0]; from.Name != "a.fseq" || from.Protocol.String() != "sequence" {
		t.Errorf("got %+v", from)
	}
	s.Forget(universe.Sequence, s.now)
	s.live(false)
}

func TestLevelsAndWhatASenderHasSent(t *testing.T) {
	s := newStage(t, 2)
	began := s.now
	s.send(1, testkit.DDP(1, true, 7, 8))
	s.wait(10 * ms)
	if levels, live := s.Levels(1); !live || [4]byte(levels[:]) != [4]byte{0, 7, 8, 0} {
		t.Errorf("got %v, %t", levels[:4], live)
	}
	for _, number := range []int{2, 3} {
		if _, live := s.Levels(number); live {
			t.Errorf("universe %d has levels", number)
		}
	}
	from := s.Universes(s.now)[0].Senders[0]
	if from.Since != began || from.Sent.Has(0) || !from.Sent.Has(2) || from.Sent.Has(universe.Slots) {
		t.Errorf("got %+v", from)
	}
}
