package universe_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

// numbered are the habits whose numbers tell a packet that was left out from one that was lost.
var numbered = []string{"rising", "patched", "cid-each", "one-count", "sync", "art-sync", "push-last"}

func (o outcome) checkPrompt(t *testing.T, mayLose int) {
	t.Helper()
	torn, forced := o.torn()
	_, lost := o.delays()
	if torn+forced > 1 || lost > mayLose || o.late() > 4*ms {
		t.Errorf("%v: %d frames torn, %d lost, and %v late", o.show, torn+forced, lost, o.late())
	}
	if last := o.all[len(o.all)-1].frame; last < 0 || o.sent[last].pixels != o.sent[len(o.sent)-1].pixels {
		t.Errorf("%v: the last look is not shown", o.show)
	}
}

func TestASenderOfChangesIsNotMadeLate(t *testing.T) {
	try := func(habits []string, shares ...float64) {
		for _, share := range shares {
			eachShow(habits, []string{"cable"}, func(s show) {
				s.moves = func(_, _ int, random *rand.Rand) bool { return random.Float64() < share }
				s.run().checkPrompt(t, 5) // while it is learnt
			})
		}
	}
	try(numbered, 0.3, 0.7, 0.9, 0.97)
	try([]string{"unnumbered", "no-push"}, 0.3, 0.7, 0.8)
}

// cues has a new set of universes move every so many frames.
func cues(s show, every int) func(int, int, *rand.Rand) bool {
	return func(frame, universe int, _ *rand.Rand) bool {
		moving := 1 + rand.New(rand.NewPCG(uint64(s.seed), uint64(frame/every))).IntN(1<<s.universes-1)
		return moving>>universe&1 != 0
	}
}

func TestACueCostsAtMostThreeFrames(t *testing.T) {
	eachShow(append(numbered, "unnumbered", "no-push", "push-all"), []string{"cable"}, func(s show) {
		s.seconds, s.outputs = 5, 2
		s.moves = cues(s, 3*s.fps)
		s.run().checkPrompt(t, 3)
		s.moves = cues(s, s.fps/2)
		s.run().checkPrompt(t, 6)
	})
}

func TestAPacedSenderIsSoonWholeAfterACue(t *testing.T) {
	eachShow([]string{"rising", "unnumbered"}, []string{"paced"}, func(s show) {
		s.seconds = 5
		s.moves = cues(s, 3*s.fps)
		o := s.run()
		if torn, forced := o.torn(); torn+forced > s.universes+2 {
			t.Errorf("%v: %d of %d frames were torn", s, torn+forced, len(o.shown))
		}
	})
}

func TestAChaseShowsEveryStep(t *testing.T) {
	eachShow([]string{"rising", "unnumbered", "push-last"}, []string{"cable"}, func(s show) {
		s.moves = func(frame, universe int, _ *rand.Rand) bool { return frame%s.universes == universe }
		s.run().checkPrompt(t, 0)
	})
}

func TestALargeLossyShowNeverStandsStillForLong(t *testing.T) {
	for _, habit := range []string{"rising", "unnumbered", "sync", "push-last"} {
		for _, size := range [][2]int{{96, 24}, {100, 1}} {
			s := show{habit: habit, link: "lossy", universes: size[0], outputs: size[1], fps: 40}
			s.run().check(t)
		}
	}
}

func TestASenderJoinedInMidFrameIsWholeWithinASecond(t *testing.T) {
	try := func(s show) {
		s.join = 1 + s.seed%(s.universes-1)
		s.run().check(t)
	}
	sendAll := slices.DeleteFunc(slices.Concat(habits, moreHabits), func(habit string) bool { return habit == "idling" })
	eachShow(sendAll, []string{"cable", "stalls", "lossy"}, try)
	knowable := []string{"rising", "shuffled", "cid-each", "unnumbered", "one-count", "push-all", "no-push", "sync"}
	eachShow(knowable, []string{"paced", "wifi"}, try)
}

func TestIncompleteFramesAreCounted(t *testing.T) {
	for _, habit := range append(numbered, "shuffled", "unnumbered", "no-push") {
		for _, loss := range []float64{0, 0.02, 0.2} {
			if loss > 0.1 && (habit == "unnumbered" || habit == "no-push") {
				continue // cannot be told from a sender of changes
			}
			o := show{habit: habit, link: "stalls", universes: 6, fps: 40, seconds: 10, loss: loss}.run()
			broken := len(slices.DeleteFunc(slices.Clone(o.sent), func(f sentFrame) bool { return !f.broken }))
			share := float64(broken) / float64(len(o.sent))
			near := func(got, want float64) bool { return got >= want*0.7 && got <= want*1.3 }
			got := o.sender
			counted := near(float64(got.Frames), 440) && near(float64(got.Incomplete), float64(broken))
			if !counted || got.IncompleteShare < share/2 || got.IncompleteShare > share*2 {
				t.Errorf("%v: %d of 440 frames lost a packet; got %d of %d, and a share of %.2f",
					o.show, broken, got.Incomplete, got.Frames, got.IncompleteShare)
			}
		}
	}
}

func TestWhatASenderLeavesOutIsNotCountedAsLost(t *testing.T) {
	eachShow(numbered, []string{"cable"}, func(s show) {
		for _, s.moves = range []func(int, int, *rand.Rand) bool{
			cues(s, s.fps),
			func(_, _ int, random *rand.Rand) bool { return random.Float64() < 0.8 },
		} {
			if got := s.run().sender; got.IncompleteShare > 0.02 {
				t.Errorf("%v: %d of %d frames are called incomplete", s, got.Incomplete, got.Frames)
			}
		}
	})
}

func TestWithADelayBunchedFramesLeaveAtTheSendersPace(t *testing.T) {
	eachShow([]string{"rising", "shuffled", "unnumbered", "sync", "push-last"}, []string{"bunches", "cable", "stalls"}, func(s show) {
		s.delay = []time.Duration{120 * ms, 2000 * ms}[s.seed%2]
		o := s.run()
		uneven := 0
		for i := 1; i < len(o.shown); i++ {
			if (o.shown[i].at - o.shown[i-1].at - s.period()).Abs() > max(3*ms, s.period()/10) {
				uneven++
			}
		}
		torn, _ := o.torn()
		delays, _ := o.delays()
		lost := len(o.sent) - len(slices.DeleteFunc(o.all, func(f shownFrame) bool { return f.frame < 0 })) // from the very start
		if lost > 2 || torn > 1 || uneven > len(o.shown)/20 {
			t.Errorf("%v: of %d frames %d were lost, %d torn and %d uneven", s, len(o.shown), lost, torn, uneven)
		}
		if median := delays[len(delays)/2]; s.link == "cable" && (median-s.delay).Abs() > ms || median > s.delay+20*ms {
			t.Errorf("%v: a delay of %v came out as %v", s, s.delay, median)
		}
	})
}

func TestWithADelayASenderOfChangesLosesNothing(t *testing.T) {
	eachShow([]string{"rising", "unnumbered"}, []string{"cable"}, func(s show) {
		s.delay = 120 * ms
		s.moves = func(_, _ int, random *rand.Rand) bool { return random.Float64() < 0.7 }
		delays, lost := s.run().delays()
		if off := (delays[len(delays)/2] - s.delay).Abs(); lost > 1 || off > s.period() {
			t.Errorf("%v: %d frames were lost, and the delay is %v off", s, lost, off)
		}
	})
}
