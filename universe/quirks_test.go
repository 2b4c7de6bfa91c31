package universe_test

import (
	"testing"

	"github.com/pixelbridge/pixelbridge/internal/testkit"
	"github.com/pixelbridge/pixelbridge/universe"
)

func TestAnArtNetScriptThatIsRunTwiceIsShownTwice(t *testing.T) {
	s := newStage(t, 1)
	s.send(1, testkit.ArtDmx(1, 1, 255, 0, 0))
	s.wait(3000 * ms)
	s.send(1, testkit.ArtDmx(1, 1, 0, 0, 255))
	s.slots(0, 0, 255)
}

func TestArtNetNumbersMayJumpByAnyAmount(t *testing.T) {
	for jump := range 256 {
		s := newStage(t, 1)
		for n := range 20 {
			s.send(1, testkit.ArtDmx(1, n*jump, byte(n)))
			s.wait(25 * ms)
		}
		if len(s.history) != 20 {
			t.Errorf("with a jump of %d, %d of 20 frames were shown", jump, len(s.history))
		}
	}
}

func TestSACNWhoseNumberNeverMovesIsShown(t *testing.T) {
	from := testkit.SACN{SyncAddress: 5}
	s := newStage(t, 1)
	for level := range byte(4) {
		s.send(1, from.Data(1, 0, level), from.Sync(5, 0))
		s.wait(25 * ms)
	}
	s.shown("[[0] [1] [2] [3]]")
	for range 5 {
		s.wait(1000 * ms)
		s.send(1, from.Data(1, 0, 3), from.Sync(5, 0))
	}
	if since := s.frame.States[0].Since; s.now.Sub(since) < 5000*ms {
		t.Error("its keep-alives did not keep it alive")
	}
}

func TestALateOrRepeatedSACNPacketIsDroppedUntilTheNumberHasStuck(t *testing.T) {
	s := newStage(t, 1)
	for level, number := range []int{9, 10, 8, 10, 11, 11, 11, 11, 11, 11} {
		s.send(1, desk.Data(1, number, byte(level)))
		s.wait(25 * ms)
	}
	s.shown("[[0] [1] [4] [8] [9]]")
}

func TestASenderThatBeganAfterAnotherFellSilentHasTheLastWord(t *testing.T) {
	s := newStage(t, 1)
	s.send(1, testkit.SACN{CID: 1}.Data(1, 1, 255))
	s.wait(500 * ms)
	s.send(1, testkit.SACN{CID: 2}.Data(1, 1, 0))
	s.wait(5000 * ms)
	s.live(false)
	s.slots(0)
}

func TestAReturningSenderStartsFromAHeldPicture(t *testing.T) {
	for _, packets := range [][2][]byte{
		{desk.Data(1, 1, 1, 1), mainDesk.Data(1, 1, 2)},
		{testkit.ArtDmx(1, 1, 1, 1), testkit.ArtDmx(1, 1, 2)},
		{testkit.DDP(1, true, 1), testkit.DDP(0, true, 2)},
	} {
		for holds, want := range map[bool]byte{true: 1, false: 0} {
			s := newStage(t, 1)
			s.output.HoldOnLoss(holds)
			s.send(1, packets[0])
			for range 2 {
				s.wait(11000 * ms)
				s.live(false)
				s.send(1, packets[1])
				s.slots(2, want)
			}
		}
	}
}

func TestEachArtNetPhysicalIsASenderAndOneArtSyncServesAll(t *testing.T) {
	s := newStage(t, 1)
	s.send(1, testkit.ArtDmx(1, 1, 9, 0), testkit.FromPhysical(1, testkit.ArtDmx(1, 1, 0, 8)), testkit.ArtSync())
	s.slots(9, 8)
	s.send(1, testkit.ArtDmx(1, 2, 7, 0), testkit.FromPhysical(1, testkit.ArtDmx(1, 2, 0, 6)))
	s.slots(9, 8)
	s.send(1, testkit.ArtSync())
	s.slots(7, 6)
	if got := len(s.Universes(s.now)[0].Senders); got != 2 {
		t.Errorf("%d senders, want 2", got)
	}
}

func TestANewConsoleDoesNotFlashOverSlotsThatItDoesNotClaim(t *testing.T) {
	for _, console := range []testkit.SACN{mainDesk, {CID: 2, Priority: 100}} {
		s := newStage(t, 1)
		s.send(1, desk.Data(1, 1, 5, 5))
		s.send(2, console.Data(1, 1, 9, 9))
		s.wait(11 * ms)
		s.send(2, console.Priorities(1, 2, 0, 200))
		s.wait(4 * ms)
		s.shown("[[5] [5]]")
		s.slots(5, 9)
	}
}

func TestANewSenderWaitsForPrioritiesOnlyWhileItWouldDisplaceAnother(t *testing.T) {
	s := newStage(t, 2)
	s.levels(1, desk, 1, 1, 2)
	s.shown("[[1 1]]")
	s.levels(2, mainDesk, 2, 1, 2)
	s.wait(50*ms - 1)
	s.shown("[]")
	s.wait(1)
	s.shown("[[2 2]]")

	s = newStage(t, 1, syncUniverse)
	s.levels(1, desk, 1, 1)
	s.send(2, mainDesk.Data(1, 1, 2), mainDesk.Sync(999, 1))
	s.wait(50 * ms)
	s.shown("[[1] [2]]") // with no second sync

	s = newStage(t, 1)
	s.levels(1, desk, 1, 1)
	s.levels(2, mainDesk, 2, 1)
	s.wait(10 * ms)
	s.send(1, desk.Terminate(1, 9))
	s.shown("[[1] [2]]") // and never without a sender
}

func TestTwoProgramsOnOneHostDoNotTearEachOther(t *testing.T) {
	s := newStage(t, 2)
	for n := range byte(100) {
		s.levels(1, mainDesk, n, 1)
		s.levels(1, desk, 200, 1, 2)
		s.levels(1, mainDesk, n, 2)
		s.wait(25 * ms)
	}
	s.whole(len(s.history), 2)
	s.slots(99)
}

func TestWhatIsToldOfASenderAndOfOneThatLeft(t *testing.T) {
	s := newStage(t, 1)
	s.send(1, desk.Data(1, 1, testkit.Ramp(0, 10)...), desk.Data(1, 2, 0, 0), desk.Priorities(1, 3, 1, 0, 1))
	got := s.Universes(s.now)[0].Senders[0]
	if got.Lit.Has(0) || !got.Lit.Has(1) || !got.Lit.Has(9) || got.Lit.Has(10) || got.Length != 10 || got.SeenAt != s.now {
		t.Errorf("got %+v", got)
	}
	if got.Unclaimed.Has(0) || !got.Unclaimed.Has(1) || !got.Unclaimed.Has(3) {
		t.Errorf("unclaimed: %x", got.Unclaimed)
	}
	s.send(1, desk.Terminate(1, 4))
	want := universe.Departure{Sender: got.Sender, Sent: got.Sent, At: s.now, Terminated: true}
	if former := s.Universes(s.now)[0].Former; former != want {
		t.Errorf("got %+v", former)
	}
	if frames, incomplete := s.Frames(universe.SACN); frames != 2 || incomplete != 0 {
		t.Errorf("%d frames, of which %d incomplete", frames, incomplete)
	}
}
