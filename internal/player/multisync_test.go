package player

import (
	"math"
	"testing"
	"time"

	"github.com/pixelbridge/pixelbridge/internal/fseq/fseqtest"
)

// withLeader gives the test a follower with no socket. The socket is tested end to end.
func withLeader(t *testing.T, test func(s *stage, send func([]byte))) {
	onStage(t, func(s *stage) {
		s.put("a.fseq", song('a', 1000, 100))
		s.put("i.fseq", song('i', 1, 250))
		s.config.Sequences.MultiSync = true
		f := &follower{Player: s.Player}
		test(s, func(packet []byte) {
			f.packet(packet, time.Now())
			f.report(nil)
		})
	})
}

var packet = fseqtest.SyncPacket

func TestALeaderStartsStopsAndBlanks(t *testing.T) {
	withLeader(t, func(s *stage, send func([]byte)) {
		send(packet(fseqtest.Open, "a.fseq", 0, 0))
		s.expect(100, "")
		send(packet(fseqtest.Start, `C:\show\A.fseq`, 0, 0))
		s.expect(150, "100ms a0, 200ms a1")
		send(packet(fseqtest.Stop, "the one before.fseq", 0, 0))
		s.expect(100, "300ms a2")
		send(packet(fseqtest.Stop, "a.fseq", 0, 0))
		s.expect(650, "850ms stop")
		send(packet(fseqtest.Start, "a.fseq", 0, 0))
		s.expect(50, "1s a0")
		send([]byte(fseqtest.Blank))
		s.expect(5000, "1.05s black, 3.55s stop")
		s.expectProblems()
	})
}

func TestNothingFlashesUpBetweenSongs(t *testing.T) {
	withLeader(t, func(s *stage, send func([]byte)) {
		_ = s.Play("i.fseq", true)
		s.expect(10, "0s i0")
		send(packet(fseqtest.Sync, "a.fseq", 999, 0))
		s.expect(200, "10ms a999")
		send(packet(fseqtest.Stop, "a.fseq", 0, 0))
		send(packet(fseqtest.Start, "a.fseq", 0, 0))
		s.expect(10, "210ms a0")
		send(packet(fseqtest.Stop, "a.fseq", 0, 0))
		s.expect(500, "720ms i0")
	})
}

func TestALateNodeJoinsAndKeepsStep(t *testing.T) {
	withLeader(t, func(s *stage, send func([]byte)) {
		sync := func(frame int, seconds float32) { send(packet(fseqtest.Sync, "a.fseq", frame, seconds)) }
		sync(7, 50) // the seconds count
		s.expect(200, "0s a500, 100ms a501, 200ms a502")
		sync(500, 0) // held up for 200 ms on the way
		s.expect(200, "300ms a503, 400ms a504")
		sync(502, 0) // so the leader is behind after all
		s.expect(400, "500ms a505, 800ms a506")
		sync(509, float32(math.NaN())) // and now ahead
		s.expect(200, "900ms a507, 900ms a510, 1s a511")
		sync(20, 0)
		s.expect(100, "1s a20, 1.1s a21")
	})
}

func TestAFileThatIsNotHereIsAProblemUntilItComes(t *testing.T) {
	withLeader(t, func(s *stage, send func([]byte)) {
		send(packet(fseqtest.Start, "../<b>\n.fseq", 0, 0))
		s.expectProblems(`"<b>\n.fseq" has a character`)
		send(packet(fseqtest.Start, "b.fseq", 0, 0))
		s.expectProblems(`"b.fseq" is not among`)
		s.upload("b.fseq", song('b', 9, 100))
		send(packet(fseqtest.Sync, "b.fseq", 4, 0))
		s.expect(0, "0s b4")
		s.expectProblems()
	})
}

func TestOtherPacketsDoNothing(t *testing.T) {
	withLeader(t, func(s *stage, send func([]byte)) {
		start := packet(fseqtest.Start, "a.fseq", 0, 0)
		for at, value := range map[int]byte{0: 'X', 4: 4, 7: 9, 8: 1} { // no mark, a ping, no action, music
			other := append([]byte{}, start...)
			other[at] = value
			send(other)
		}
		for size := range 17 {
			send(start[:size])
		}
		s.expect(100, "")
		s.expectProblems()
	})
}

func FuzzMultiSync(f *testing.F) {
	f.Add(packet(fseqtest.Start, "a.fseq", 0, 0), packet(fseqtest.Sync, "a.fseq", -1, float32(math.Inf(1))))
	f.Add([]byte(fseqtest.Blank), packet(fseqtest.Stop, "", 0, 0))
	f.Fuzz(func(t *testing.T, first, second []byte) {
		withLeader(t, func(s *stage, send func([]byte)) {
			send(first)
			s.pass(10)
			send(second)
			s.pass(101_000)
			if got := s.State(); got.Mode != Stopped {
				s.t.Errorf("long after the song: %+v", got)
			}
		})
	})
}
