//go:build linux

package e2e

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

var (
	red, blue, black = []byte{255, 0, 0}, []byte{0, 0, 255}, []byte{0, 0, 0}
	redThenBlue      = [2][]byte{testkit.Fill(170, red...), testkit.Fill(170, blue...)}
)

// busClock reads the clock of the bus's log.
func busClock() time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &now)
	return time.Duration(now.Nano())
}

func framesSince(t *testing.T, bus, chip string, since time.Duration) []frame {
	return slices.DeleteFunc(stripFrames(t, bus, chip), func(f frame) bool { return f.at < since })
}

// oneColour fails if an APA102 frame on the bus is mixed, and returns how often the colour changed.
func oneColour(t *testing.T, frames []frame) (changes int) {
	t.Helper()
	for i, f := range frames {
		if !bytes.Equal(f.data[4:], f.data[:len(f.data)-4]) {
			t.Fatalf("frame %d of %d on the bus is mixed", i, len(frames))
		}
		if i > 0 && !bytes.Equal(f.data, frames[i-1].data) {
			changes++
		}
	}
	return changes
}

// every calls step with 0, 1, ... at a fixed period.
func every(period time.Duration, times int, step func(n int)) {
	began := time.Now()
	for n := range times {
		time.Sleep(time.Until(began.Add(time.Duration(n) * period)))
		step(n)
	}
}

// keepSending repeats step in the background, for a minute at most, until the function that it returns is called.
func keepSending(t *testing.T, period time.Duration, step func(n int)) (stop func()) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	done := make(chan struct{})
	go func() {
		defer close(done)
		for n, ticks := 0, time.Tick(period); ctx.Err() == nil; n++ {
			step(n)
			<-ticks
		}
	}()
	stop = func() { cancel(); <-done }
	t.Cleanup(stop)
	return stop
}

func TestShuffledBurstsNeverTear(t *testing.T) {
	t.Parallel()
	for _, flush := range []string{"tick", "frame"} {
		for _, sync := range []int{0, 999} {
			t.Run(fmt.Sprint(flush, "_sync_", sync), func(t *testing.T) {
				if !onPi(t) {
					return
				}
				// The gap is wide so that a busy test machine, pausing the sender in mid-burst, does not end a frame.
				start(t, "inputs: {frame_gap: 200ms}\noutputs: [{chip: apa102, pixels: 1190, flush: "+flush+"}]")
				d, from, random := newDesk(t, 1, 0), testkit.SACN{Priority: 100, SyncAddress: sync}, rand.New(rand.NewPCG(1, 2))
				every(25*time.Millisecond, 60, func(n int) {
					for _, u := range random.Perm(7) {
						d.send(sacnPort, from.Data(u+1, n, redThenBlue[n%2]...))
					}
					if sync != 0 {
						d.sendTo("239.255.3.231", sacnPort, from.Sync(sync, n))
					}
				})
				stripShows(t, "0.0", "apa102", apa102(testkit.Fill(1190, blue...)))
				if changes := oneColour(t, stripFrames(t, "0.0", "apa102")); changes < 20 {
					t.Errorf("only %d of 60 frames showed", changes)
				}
			})
		}
	}
}

func TestAnIdleUniverseDoesNotSlowItsNeighbour(t *testing.T) {
	if !onPi(t) {
		return
	}
	start(t, "outputs: [{chip: ws2801, pixels: 171, flush: frame}]")
	d := newDesk(t, 1, 0)
	every(time.Second/30, 60, func(n int) {
		if d.send(sacnPort, testkit.Desk.Data(1, n, byte(n+1))); n%30 == 0 {
			d.send(sacnPort, testkit.Desk.Data(2, n, 1))
		}
	})
	stripShows(t, "0.0", "ws2801", slices.Concat([]byte{60}, make([]byte, 509), []byte{1, 0, 0}))
	if shown := len(slices.CompactFunc(stripFrames(t, "0.0", "ws2801"), func(a, b frame) bool { return a.data[0] == b.data[0] })); shown < 50 {
		t.Errorf("only %d of 60 frames showed", shown)
	}
}

func TestAnEvenSenderJoinedInMidFrameStopsTearing(t *testing.T) {
	if !aloneOnPi(t) {
		return
	}
	start(t, "outputs: [{chip: apa102, pixels: 1190}]")
	d, began := newDesk(t, 1, 0), busClock()
	every(2500*time.Microsecond, 7*115-3, func(n int) {
		n += 3
		d.send(sacnPort, testkit.Desk.Data(n%7+1, n/7, redThenBlue[n/7%2]...))
	})
	if changes := oneColour(t, framesSince(t, "0.0", "apa102", began+time.Second)); changes < 10 {
		t.Errorf("only %d frames showed", changes)
	}
}

// TestMeasureTheDelay passes a show of 40 frames a second on in bunches, every 30 to 80 ms.
func TestMeasureTheDelay(t *testing.T) {
	if !measuring(t) {
		return
	}
	const frames, period = 400, 25 * time.Millisecond
	start(t, "inputs: {delay: 120ms}\noutputs: [{chip: ws2801, pixels: 6, universe_size: 3, flush: frame}]")
	d, random, began := newDesk(t, 1, 0), rand.New(rand.NewPCG(1, 2)), time.Now()
	var ticks []frame // a bare timer beside it, to tell a busy machine from an uneven server
	stop := keepSending(t, period, func(int) { ticks = append(ticks, frame{at: busClock()}) })
	var release time.Duration
	for n := range frames {
		for release < time.Duration(n)*period {
			release += 30*time.Millisecond + time.Duration(random.Int64N(int64(50*time.Millisecond)))
		}
		time.Sleep(time.Until(began.Add(release)))
		for u := range 6 {
			d.send(sacnPort, testkit.Desk.Data(u+1, n, 1, byte(n>>8), byte(n)))
		}
	}
	stop()
	stripShows(t, "0.0", "ws2801", testkit.Fill(6, 1, (frames-1)>>8, (frames-1)&255))
	shown := slices.DeleteFunc(stripFrames(t, "0.0", "ws2801"), func(f frame) bool {
		return f.data[0] == 0 || !bytes.Equal(f.data[3:], f.data[:len(f.data)-3]) // before the show, or torn
	})
	shown = slices.CompactFunc(shown, func(a, b frame) bool { return bytes.Equal(a.data, b.data) })
	even := func(frames []frame) float64 {
		near := slices.DeleteFunc(intervals(frames), func(i time.Duration) bool { return (i - period).Abs() > 3*time.Millisecond })
		return 100 * float64(len(near)) / float64(len(frames)-1)
	}
	t.Logf("%d of %d frames showed whole; %.1f %% of intervals were within 3 ms of 25, and %.1f %% of a bare timer's",
		len(shown), frames, even(shown), even(ticks))
}

func TestASenderFasterThanTheWireBuildsNoLag(t *testing.T) {
	t.Parallel()
	for _, flush := range []string{"tick", "frame"} {
		t.Run(flush, func(t *testing.T) {
			if !onPi(t) {
				return
			}
			s := start(t, "outputs: [{chip: ws2801, pixels: 170, speed_hz: 100000, flush: "+flush+"}]") // 41 ms a frame
			d := newDesk(t, 1, 0)
			every(4*time.Millisecond, 250, func(n int) { d.send(sacnPort, testkit.Desk.Data(1, n, byte(n+1))) })
			testkit.Eventually(t, "packets", 250, func() uint64 { return s.status().Universes[0].Packets })
			received := busClock()
			stripShows(t, "0.0", "ws2801", append([]byte{250}, make([]byte, 509)...))
			if stale := slices.IndexFunc(framesSince(t, "0.0", "ws2801", received), func(f frame) bool { return f.data[0] == 250 }); stale > 1 {
				t.Errorf("%d older frames went out after the last had come", stale)
			}
			shown := len(slices.CompactFunc(stripFrames(t, "0.0", "ws2801"), func(a, b frame) bool { return a.data[0] == b.data[0] })) - 1
			if skipped := s.metric(`pixelbridge_output_frames_skipped_total{output="output-1"}`); int(skipped) != 250-shown || shown > 100 {
				t.Errorf("of 250 frames, %d showed and %v are counted as skipped", shown, skipped)
			}
		})
	}
}

func TestABackupTakesOver(t *testing.T) {
	if !onPi(t) {
		return
	}
	start(t, "outputs: [{chip: ws2801, pixels: 1}]")
	main, backup, first := newDesk(t, 1, 0), newDesk(t, 2, 0), testkit.SACN{CID: 1, Priority: 200}
	keepSending(t, 50*time.Millisecond, func(n int) { backup.send(sacnPort, testkit.Desk.Data(1, n, blue...)) })
	takeover := func(leave ...[]byte) time.Duration {
		stripShows(t, "0.0", "ws2801", blue)
		var left time.Duration
		every(50*time.Millisecond, 10, func(n int) {
			left = busClock()
			main.send(sacnPort, first.Data(1, n, red...))
		})
		main.send(sacnPort, leave...)
		stripShows(t, "0.0", "ws2801", blue)
		frames := framesSince(t, "0.0", "ws2801", left-250*time.Millisecond)
		if !bytes.Equal(frames[0].data, red) {
			t.Errorf("the main desk does not hide the backup: %v", frames[0].data)
		}
		return frames[slices.IndexFunc(frames, func(f frame) bool { return bytes.Equal(f.data, blue) })].at - left
	}
	terminated, silent := takeover(first.Terminate(1, 10)), takeover()
	t.Logf("the backup showed %v after termination, and %v after silence", terminated, silent)
	if terminated < 0 || terminated > 2*time.Second || silent < 2500*time.Millisecond || silent > 4*time.Second {
		t.Error("want it at once, and after the timeout of 2.5 s")
	}
}

func TestWhenXLightsStopsTheStripEndsBlack(t *testing.T) {
	if !onPi(t, "--spi", "0.0 1.0 2.0") {
		return
	}
	s := start(t, `inputs: {sacn: {sync_universe: 999}}
outputs:
  - {chip: ws2801, pixels: 1, universe: 1, ddp_channel: 100}
  - {chip: ws2801, pixels: 1, universe: 2, ddp_channel: 200, device: /dev/spidev1.0}
  - {chip: ws2801, pixels: 1, universe: 3, ddp_channel: 1, device: /dev/spidev2.0}`)
	d := newDesk(t, 1, 0)
	data := func(n int, colour []byte) {
		d.send(sacnPort, testkit.Desk.Data(1, n, colour...))
		newDesk(t, 1, 0).send(artNetPort, testkit.ArtDmx(2, n, colour...)) // from a new port each time
		d.send(ddpPort, testkit.DDP(0, false, colour...))
	}
	every(25*time.Millisecond, 10, func(n int) {
		data(n, red)
		d.sendTo("239.255.3.231", sacnPort, testkit.Desk.Sync(999, n))
		d.sendTo("192.0.2.255", artNetPort, testkit.ArtSync())
		d.sendTo("255.255.255.255", ddpPort, testkit.DDPPush())
	})
	time.Sleep(100 * time.Millisecond)
	for _, u := range s.status().Universes {
		if !u.Senders[0].Syncing {
			t.Errorf("%s is not syncing", u.Senders[0].Protocol)
		}
	}
	data(10, black)
	for _, bus := range []string{"0.0", "1.0", "2.0"} {
		stripShows(t, bus, "ws2801", black)
		if !slices.ContainsFunc(stripFrames(t, bus, "ws2801"), func(f frame) bool { return bytes.Equal(f.data, red) }) {
			t.Errorf("bus %s never showed the show", bus)
		}
	}
}

func TestTheBusTicksWithNoInput(t *testing.T) {
	if !aloneOnPi(t) {
		return
	}
	start(t, "outputs: [{chip: ws2812b, pixels: 300}]")
	time.Sleep(2 * time.Second)
	if period := medianInterval(stripFrames(t, "0.0", "ws2812b")); math.Round(1/period.Seconds()) != 60 {
		t.Errorf("a frame every %v, want 60 a second", period)
	}
}

func intervals(frames []frame) (intervals []time.Duration) {
	for i := 1; i < len(frames); i++ {
		intervals = append(intervals, frames[i].at-frames[i-1].at)
	}
	return intervals
}

func medianInterval(frames []frame) time.Duration {
	return slices.Sorted(slices.Values(intervals(frames)))[len(frames)/2]
}
