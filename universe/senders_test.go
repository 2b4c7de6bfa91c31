package universe_test

import (
	"testing"

	"github.com/pixelbridge/pixelbridge/internal/testkit"
	"github.com/pixelbridge/pixelbridge/universe"
)

func TestSequence(t *testing.T) {
	for _, tt := range []struct {
		name         string
		last, next   int
		sacn, artNet bool
	}{
		{"the next", 7, 8, true, true},
		{"a repeat", 7, 7, false, true},
		{"through 0, as xLights counts", 255, 0, true, true},
		{"255 then 1, as QLC+ counts", 255, 1, true, true},
		{"one counter for all universes, as in LedFx and WLED", 250, 12, true, true},
		{"19 behind is late", 30, 11, false, true},
		{"20 behind is a restart", 30, 10, true, true},
		{"late across the wrap", 2, 254, false, true},
		{"always 0", 0, 0, false, true},
		{"back to 0, as xLights reopens", 9, 0, false, true},
	} {
		s := newStage(t, 1)
		sacn := s.send(1, desk.Data(1, tt.last, 1), desk.Data(1, tt.next, 1)) == universe.Accepted
		artNet := s.send(1, testkit.ArtDmx(1, tt.last, 1), testkit.ArtDmx(1, tt.next, 1)) == universe.Accepted
		if sacn != tt.sacn || artNet != tt.artNet {
			t.Errorf("%s: accepted by sACN %t and Art-Net %t, want %t and %t", tt.name, sacn, artNet, tt.sacn, tt.artNet)
		}
	}
}

func TestSequenceIsForEachSenderAndUniverseAndStartsAfreshAfterLoss(t *testing.T) {
	s := newStage(t, 2)
	s.send(1, desk.Data(1, 10, 1))
	s.verdict("another universe", universe.Accepted, s.send(1, desk.Data(2, 5, 1)))
	s.verdict("a second xLights, with the same CID", universe.Accepted, s.send(2, desk.Data(1, 5, 1)))
	s.verdict("another CID at the same address", universe.Accepted, s.send(1, mainDesk.Data(1, 5, 1)))
	s.verdict("priorities share the counter", universe.OutOfSequence, s.send(1, desk.Priorities(1, 10, 1)))
	s.wait(5000 * ms)
	s.verdict("after loss", universe.Accepted, s.send(1, desk.Data(1, 0, 1)))
}

func TestWhatIsNeverShown(t *testing.T) {
	s := newStage(t, 1)
	s.verdict("preview", universe.Preview, s.send(1, testkit.SACN{Options: testkit.Preview}.Data(1, 1, 9)))
	s.verdict("RDM", universe.StartCode, s.send(1, testkit.SACN{StartCode: 0xCC}.Data(1, 2, 9)))
	s.verdict("ArtNzs", universe.StartCode, s.send(1, []byte("Art-Net\x00\x00\x51\x00\x0e\x01\x17\x01\x00\x00\x02\x09\x09")))
	s.verdict("another universe", universe.Unmapped, s.send(1, desk.Data(2, 1, 9)))
	s.verdict("a show-wide DDP offset", universe.Unmapped, s.send(1, testkit.DDP(55355, true, 9)))
	s.verdict("the last DDP offset", universe.Unmapped, s.send(1, testkit.DDP(-1, true, 9, 9, 9)))
	s.send(1, testkit.SACN{Options: testkit.Terminated}.Data(1, 3, 9), desk.Priorities(1, 4, 9))
	s.wait(100 * ms)
	s.shown("[]")
}

func TestAShortPacketKeepsTheRest(t *testing.T) {
	s := newStage(t, 1)
	s.send(1, desk.Data(1, 1, 1, 2, 3), desk.Data(1, 2, 9), desk.Data(1, 3))
	s.slots(9, 2, 3, 0)
}

func TestArtNetOffset(t *testing.T) {
	s := newStage(t, 1, func(r *universe.Rules) { r.ArtNetOffset = 1 })
	s.send(1, testkit.ArtDmx(0, 0, 7), testkit.ArtDmx(1, 0, 8))
	s.shown("[[7]]")
}

func TestTheBackupShowsWholeAndAtOnceWhenTheMainDeskTerminates(t *testing.T) {
	s := newStage(t, 2)
	s.levels(1, mainDesk, 1, 1, 2)
	s.levels(2, desk, 9, 1, 2)
	s.shown("[[1 1]]")
	s.send(1, mainDesk.Terminate(1, 0), mainDesk.Terminate(1, 0), mainDesk.Terminate(1, 0)) // whatever its sequence
	s.shown("[]")
	s.send(1, mainDesk.Terminate(2, 0))
	s.shown("[[9 9]]")
}

func TestTheBackupShowsWholeWhenTheMainDeskFallsSilent(t *testing.T) {
	s := newStage(t, 2)
	s.levels(1, mainDesk, 1, 1)
	s.wait(ms)
	s.levels(1, mainDesk, 1, 2)
	for range 3 {
		s.wait(800 * ms)
		s.levels(2, desk, 9, 1, 2)
	}
	s.wait(99 * ms)
	s.shown("[[1 1]]")
	s.wait(ms)
	s.shown("[[9 9]]")
}

func TestAfterAPulledCableTheLastWholeLookIsHeld(t *testing.T) {
	for first, want := range map[testkit.SACN][]byte{mainDesk: {200, 0}, desk: {200, 100}} { // over a backup, and merged
		s := newStage(t, 1)
		s.send(2, desk.Data(1, 1, 0, 100))
		s.wait(200 * ms)
		s.send(1, first.Data(1, 1, 200, 0))
		s.wait(700 * ms)
		s.send(2, desk.Data(1, 2, 0, 100))
		for range 400 {
			s.wait(10 * ms)
			s.slots(want...)
		}
		s.live(false)
	}
}

func TestEachProtocolsTimeout(t *testing.T) {
	for timeout, packet := range map[int][]byte{2500: desk.Data(1, 1, 5), 10000: testkit.ArtDmx(1, 1, 5), 700: testkit.DDP(0, true, 5)} {
		s := newStage(t, 1, func(r *universe.Rules) { r.DDPTimeout = 700 * ms })
		s.send(1, packet)
		for range timeout - 1 {
			s.wait(ms)
		}
		s.live(true)
		s.wait(ms)
		s.live(false)
		s.slots(5)
	}
}

func TestPerAddressPriority(t *testing.T) {
	s := newStage(t, 1)
	s.send(1, desk.Data(1, 1, 10, 10, 10, 10))
	s.send(2, mainDesk.Data(1, 1, 5, 5, 20, 20))
	s.wait(50 * ms)
	s.slots(5, 5, 20, 20)
	s.send(2, mainDesk.Priorities(1, 2, 101, 99, 100)) // wins, loses, ties, and does not drive
	s.wait(4 * ms)
	s.slots(5, 10, 20, 10)

	s.wait(2000 * ms)
	s.send(1, desk.Data(1, 2, 10))
	s.send(2, mainDesk.Data(1, 3, 5))
	s.wait(500 * ms)
	s.slots(5, 5, 20, 20) // back at its packet priority

	s.send(1, desk.Terminate(1, 3))
	s.send(2, mainDesk.Priorities(1, 4, 0, 1))
	s.wait(1900 * ms)
	s.slots(0, 5, 0, 0) // what nobody drives is black
	s.send(2, mainDesk.Priorities(1, 5, 0, 1))
	s.wait(100 * ms)
	s.live(false) // only levels keep it alive
}

func TestANinthSenderNeedsAHigherPriority(t *testing.T) {
	s := newStage(t, 1)
	for host := range byte(8) {
		s.levels(host+1, desk, host+1, 1)
	}
	s.wait(50 * ms)
	s.verdict("equal", universe.TooManySenders, s.send(9, desk.Data(1, 1, 99)))
	s.verdict("DDP", universe.TooManySenders, s.send(9, testkit.DDP(0, true, 99)))
	s.slots(8)
	s.verdict("higher", universe.Accepted, s.send(9, mainDesk.Data(1, 1, 2)))
	s.wait(50 * ms)
	s.slots(2)
	if got := len(s.Universes(s.now)[0].Senders); got != 8 {
		t.Errorf("%d senders, want 8", got)
	}
}

func TestDDPDrivesOnlyWhatItWroteAndAnyBlockKeepsItAlive(t *testing.T) {
	s := newStage(t, 2, func(r *universe.Rules) { r.DDPPriority = 150 })
	s.send(2, testkit.ArtDmx(1, 0, 9, 9, 9, 9))
	s.wait(4 * ms)
	s.send(1, testkit.DDP(1, true, 0, 1))
	s.slots(9, 0, 1, 9)
	for range 3 {
		s.wait(2000 * ms)
		s.send(1, testkit.DDP(width, true, 1))
	}
	s.slots(9, 0, 1, 9)
}

func TestADDPBlockLandsOnEverySpanThatItCovers(t *testing.T) {
	s := newStage(t, 1)
	other := s.AddOutput([]universe.Span{{Universe: 7, Slot: 510, Length: 2, DDPOffset: 3}, {Universe: 8, Length: 1, DDPOffset: 5}}, nil)
	s.send(1, testkit.DDP(2, true, 1, 2, 3, 4, 5))
	s.slots(0, 0, 1, 2)
	var frame universe.Frame
	if other.Take(&frame); [4]byte(frame.Levels[510:]) != [4]byte{2, 3, 4, 0} {
		t.Errorf("got %v", frame.Levels[510:514])
	}
}
