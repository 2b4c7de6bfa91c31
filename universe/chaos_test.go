package universe_test

import (
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/pixelbridge/pixelbridge/internal/testkit"
	"github.com/pixelbridge/pixelbridge/universe"
)

// Senders, syncs, outputs and the delay come and go in any order. None may be left behind, or stand in a newcomer's way.
func TestNothingOutlastsItsSender(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := newStage(t, 2)
		var others []*universe.Output
		upTo := func(most int, what string) int { return rapid.IntRange(0, most).Draw(t, what) }
		for step := range 40 {
			host, u := byte(upTo(1, "host")), 1+upTo(2, "universe")
			from := testkit.SACN{CID: upTo(2, "CID"), Priority: 100, SyncAddress: upTo(1, "sync address")}
			switch upTo(11, "action") {
			case 0, 1, 2:
				s.send(host, from.Data(u, step, byte(step)))
			case 3:
				s.send(host, from.Terminate(u, step))
			case 4:
				s.send(host, from.Priorities(u, step, 100))
			case 5:
				s.send(host, from.Sync(1, step), testkit.ArtSync())
			case 6:
				s.send(host, testkit.FromPhysical(byte(from.CID), testkit.ArtDmx(u, step, byte(step))))
			case 7:
				s.send(host, testkit.DDP(upTo(3*width, "offset"), step%2 == 0, testkit.Ramp(step, 6)...))
			case 8:
				others = append(others, s.AddOutput(spans(3)[upTo(2, "first"):], nil))
			case 9:
				for _, o := range others {
					s.RemoveOutput(o)
				}
				others = nil
			case 10:
				rules := universe.DefaultRules()
				rules.Delay, rules.StrictSync = time.Duration(upTo(2, "delay"))*time.Second, step%2 == 0
				s.SetRules(rules)
			default:
				s.wait(rapid.SampledFrom([]time.Duration{ms, 25 * ms, 2400 * ms}).Draw(t, "pause"))
			}
			for p := range s.due {
				s.due[p] = s.Advance(universe.Protocol(p), s.now)
			}
		}
		s.wait(15 * time.Second)
		if slices.ContainsFunc(s.frame.States, func(state universe.State) bool { return state.Live }) || s.due != [3]time.Time{} {
			t.Fatalf("after every timeout: %v, and due at %v", s.frame.States, s.due)
		}
		s.history = nil
		s.levels(1, desk, 7, 1, 2)
		s.wait(2100 * ms)
		s.shown("[[7 7]]")
	})
}
