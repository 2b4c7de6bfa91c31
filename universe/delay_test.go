package universe_test

import (
	"net/netip"
	"runtime"
	"testing"
	"time"

	"github.com/pixelbridge/pixelbridge/internal/testkit"
	"github.com/pixelbridge/pixelbridge/universe"
	"github.com/pixelbridge/pixelbridge/universe/sacn"
)

func delayed(by time.Duration) func(*universe.Rules) {
	return func(r *universe.Rules) { r.Delay = by }
}

func TestCuesAndTheirEndAreAllDelayedAlike(t *testing.T) {
	s := newStage(t, 1, delayed(1000*ms))
	s.levels(1, desk, 1, 1)
	s.wait(300 * ms)
	s.levels(1, desk, 2, 1)
	s.wait(170 * ms)
	s.send(1, desk.Terminate(1, 9))
	for _, step := range []struct {
		after time.Duration
		want  string
	}{{530 * ms, "[[1]]"}, {300 * ms, "[[2]]"}, {170 * ms, "[[2]]"}} {
		s.wait(step.after - 1)
		s.shown("[]")
		s.wait(1)
		s.shown(step.want)
	}
	s.live(false)
}

func TestADelayKeepsARhythm(t *testing.T) {
	s := newStage(t, 1, delayed(500*ms))
	for beat := range 40 {
		s.levels(1, desk, 1, 1)
		s.wait(50 * ms)
		s.levels(1, desk, 0, 1)
		s.wait(50*ms - 1) // just before the flash of two beats ago
		if beat > 10 {
			s.slots(0)
			s.wait(1)
			s.slots(1)
			s.wait(50 * ms)
			s.slots(0)
			s.wait(50 * ms)
		} else {
			s.wait(100*ms + 1)
		}
	}
}

func TestDelayedFramesAreShownWhenTheDelayOrTheListenerGoes(t *testing.T) {
	for _, end := range []func(*stage){
		func(s *stage) { s.SetRules(universe.DefaultRules()); s.Advance(universe.SACN, s.now) },
		func(s *stage) { s.Forget(universe.SACN, s.now) },
	} {
		s := newStage(t, 1, delayed(2000*ms))
		s.levels(1, desk, 1, 1)
		s.wait(25 * ms)
		s.levels(1, desk, 2, 1)
		s.wait(25 * ms)
		end(s)
		s.slots(2)
	}
}

func TestPrioritiesAreDelayedWithTheirLevels(t *testing.T) {
	s := newStage(t, 1, delayed(500*ms))
	s.send(1, desk.Priorities(1, 1, 1, 0), desk.Data(1, 2, 7, 7))
	s.wait(300 * ms)
	s.send(1, desk.Priorities(1, 3, 0, 1), desk.Data(1, 4, 8, 8))
	s.wait(200 * ms)
	s.slots(7, 0)
	s.wait(300 * ms)
	s.slots(0, 8)
}

func heap() int {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

func TestAFloodFillsNoMemoryAndHurriesNoOtherSender(t *testing.T) {
	for name, flood := range map[string]func(n int) []sacn.Packet{
		"of frames": func(n int) []sacn.Packet {
			return []sacn.Packet{{Universe: 2, Sequence: uint8(n), Slots: []byte{byte(n)}}}
		},
		"of senders": func(n int) []sacn.Packet {
			cid := [16]byte{byte(n), byte(n >> 8)}
			return []sacn.Packet{{Universe: 2, CID: cid, Slots: []byte{1}}, {Universe: 2, CID: cid, Terminated: true}}
		},
	} {
		s := newStage(t, 1, delayed(2000*ms))
		s.AddOutput([]universe.Span{{Universe: 2, Length: 1}}, nil)
		s.levels(1, desk, 1, 1)
		s.wait(4 * ms)
		before := heap()
		for n := range 5000 {
			for _, p := range flood(n) {
				s.SACN(&p, netip.MustParseAddr("192.0.2.9"), s.now)
			}
			s.Advance(universe.SACN, s.now)
		}
		if grown := heap() - before; grown > 2<<20 {
			t.Errorf("a flood %s took %d bytes", name, grown)
		}
		s.wait(2000*ms - 1)
		s.shown("[]")
		s.wait(4 * ms)
		s.shown("[[1]]")
	}
}

// largeShow returns a function that sends the next frame of a show at 40 a second, and takes it from 24 outputs.
func largeShow(universes int, delay time.Duration) func() {
	rules := universe.DefaultRules()
	rules.Delay = delay
	r := universe.NewReceiver(rules)
	outputs, frames := make([]*universe.Output, 24), make([]universe.Frame, 24)
	for i := range outputs {
		var spans []universe.Span
		for u := i * universes / 24; u < (i+1)*universes/24; u++ {
			spans = append(spans, universe.Span{Universe: u + 1, Length: 510})
		}
		outputs[i] = r.AddOutput(spans, nil)
	}
	p, from, now := sacn.Packet{Slots: testkit.Ramp(0, 510)}, netip.MustParseAddr("192.0.2.1"), time.Now()
	frame := func() {
		p.Sequence++
		p.Slots[509]++
		now = now.Add(25 * ms)
		for u := range universes {
			p.Universe = uint16(u + 1)
			r.SACN(&p, from, now)
			r.Advance(universe.SACN, now)
		}
		for i, o := range outputs {
			o.Take(&frames[i])
		}
	}
	for range 10 + 4*delay/(25*ms) {
		frame()
	}
	return frame
}

func TestNothingIsAllocatedForAFrame(t *testing.T) {
	for _, delay := range []time.Duration{0, 120 * ms} {
		frame := largeShow(24, delay)
		hundred := func() {
			for range 100 {
				frame()
			}
		}
		if allocations := testing.AllocsPerRun(1, hundred); allocations != 0 {
			t.Errorf("with a delay of %v: %v allocations", delay, allocations)
		}
	}
}

func BenchmarkFrame(b *testing.B) {
	for _, tt := range []struct {
		name      string
		universes int
		delay     time.Duration
	}{{"96", 96, 0}, {"1024", 1024, 0}, {"1024 delayed by 2s", 1024, 2000 * ms}} {
		b.Run(tt.name, func(b *testing.B) {
			before := heap()
			frame := largeShow(tt.universes, tt.delay)
			b.ReportAllocs()
			for b.Loop() {
				frame()
			}
			b.ReportMetric(float64(heap()-before)/(1<<20), "MiB")
			runtime.KeepAlive(frame)
		})
	}
}
