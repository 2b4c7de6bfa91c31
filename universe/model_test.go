package universe_test

import (
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/pixelbridge/pixelbridge/internal/testkit"
	"github.com/pixelbridge/pixelbridge/universe"
)

// A modelSender is one sender to one universe, under the rules written plainly.
type modelSender struct {
	protocol     universe.Protocol
	priority     int
	levels       [width]byte
	changedAt    [width]int // step; 0 if never written
	perSlot      []byte     // nil without
	perSlotAt    time.Time
	heardAt      time.Time
	hasLevels    bool
	lastSequence int
}

type model struct {
	ltp     bool
	senders map[[2]int]*modelSender // by protocol and host
	levels  [width]byte
}

func (m *model) expire(now time.Time) {
	for id, s := range m.senders {
		if now.Sub(s.perSlotAt) >= 2500*ms {
			s.perSlot = nil
		}
		if now.Sub(s.heardAt) >= [...]time.Duration{2500 * ms, 10000 * ms, 2500 * ms}[s.protocol] {
			delete(m.senders, id)
		}
	}
}

// merge reports whether the universe has a sender.
func (m *model) merge() bool {
	var live []*modelSender
	for _, s := range m.senders {
		if s.hasLevels {
			live = append(live, s)
		}
	}
	anyPerSlot := slices.ContainsFunc(live, func(s *modelSender) bool { return s.perSlot != nil })
	for slot := range width {
		best := []int{-1, 0, 0} // priority, time of change, level
		for _, s := range live {
			bid := []int{s.priority, 0, int(s.levels[slot])}
			if anyPerSlot {
				bid[0] = max(bid[0], 1)
			}
			if s.perSlot != nil {
				bid[0] = int(s.perSlot[slot])
			}
			if m.ltp {
				bid[1] = s.changedAt[slot]
			}
			absent := s.perSlot != nil && bid[0] == 0 || s.protocol == universe.DDP && s.changedAt[slot] == 0
			if !absent && slices.Compare(bid, best) > 0 {
				best = bid
			}
		}
		m.levels[slot] = byte(best[2])
	}
	return len(live) > 0
}

// doubtful is the pulled-cable case, in which a timeout waits. It has a test of its own.
func (m *model) doubtful(now time.Time) bool {
	lost := false
	for _, s := range m.senders {
		if s.protocol != universe.SACN || now.Sub(s.heardAt) < 1250*ms {
			return false
		}
		lost = lost || now.Sub(s.heardAt) >= 2500*ms
	}
	return lost && len(m.senders) > 1
}

func TestTheMergeAgreesWithAPlainModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		priority := rapid.SampledFrom([]byte{0, 1, 100, 100, 200})
		m := &model{ltp: rapid.Bool().Draw(t, "ltp"), senders: map[[2]int]*modelSender{}}
		fixed := [3]byte{0, priority.Draw(t, "Art-Net priority"), priority.Draw(t, "DDP priority")}
		s := newStage(t, 1, func(r *universe.Rules) { r.LTP, r.ArtNetPriority, r.DDPPriority = m.ltp, fixed[1], fixed[2] })

		for step := 1; step <= 40; step++ {
			protocol, host := universe.Protocol(rapid.IntRange(0, 2).Draw(t, "protocol")), rapid.IntRange(1, 2).Draw(t, "host")
			id := [2]int{int(protocol), host}
			sender, known := m.senders[id]
			if !known {
				sender = &modelSender{protocol: protocol, heardAt: s.now}
			}
			sequence := (sender.lastSequence + rapid.SampledFrom([]int{1, 1, 1, 5, 255, 250, 200}).Draw(t, "sequence step")) % 256
			behind := (sender.lastSequence - sequence + 256) % 256
			late := known && behind < 20 && protocol == universe.SACN
			from, offset, kind := testkit.SACN{Priority: fixed[protocol]}, 0, "levels"
			values := rapid.SliceOfN(rapid.SampledFrom([]byte{0, 1, 100, 200}), 1, width).Draw(t, "values")

			switch protocol {
			case universe.SACN:
				from.Priority = priority.Draw(t, "priority")
				kind = rapid.SampledFrom([]string{"levels", "levels", "levels", "priorities", "terminate"}).Draw(t, "kind")
				s.send(byte(host), map[string][]byte{
					"levels": from.Data(1, sequence, values...), "priorities": from.Priorities(1, sequence, values...), "terminate": from.Terminate(1, sequence),
				}[kind])
			case universe.ArtNet:
				s.send(byte(host), testkit.ArtDmx(1, sequence, values...))
			default:
				offset = rapid.IntRange(0, width-len(values)).Draw(t, "offset")
				s.send(byte(host), testkit.DDP(offset, true, values...))
			}

			if kind == "terminate" {
				delete(m.senders, id)
			} else if !late {
				m.senders[id], sender.priority, sender.lastSequence = sender, int(from.Priority), sequence
				if kind == "levels" || !sender.hasLevels {
					sender.heardAt = s.now
				}
				if kind == "priorities" {
					sender.perSlot, sender.perSlotAt = append(values, make([]byte, width)...), s.now
					values = nil
				}
				for i, level := range values {
					if slot := offset + i; sender.changedAt[slot] == 0 || sender.levels[slot] != level {
						sender.levels[slot], sender.changedAt[slot], sender.hasLevels = level, step, true
					}
				}
			}

			// Steps of 131 ms keep every check more than a frame gap away from a timeout.
			for range rapid.SampledFrom([]int{1, 1, 1, 1, 3, 9}).Draw(t, "pause") {
				s.wait(131 * ms)
				if m.doubtful(s.now) {
					return
				}
				m.expire(s.now)
			}
			live := m.merge()
			if s.live(live); live {
				s.slots(m.levels[:]...)
			}
		}
	})
}
