//go:build linux

package e2e

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

// measuring is aloneOnPi for the figures of docs/performance.md. They are
// logged, not judged, since they depend on the machine and on what else it does.
func measuring(t *testing.T, options ...string) bool {
	if os.Getenv("E2E_MEASURE") == "" {
		t.Skip("a measurement; set E2E_MEASURE=1")
	}
	return aloneOnPi(t, options...)
}

// processorTime adds up that of all the program's threads.
func (s *server) processorTime() (total time.Duration) {
	paths, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", s.cmd.Process.Pid))
	for _, path := range paths {
		text, _ := os.ReadFile(path)
		first, _, _ := strings.Cut(string(text), " ")
		ns, _ := strconv.ParseInt(first, 10, 64)
		total += time.Duration(ns)
	}
	return total
}

// watch opens the event stream that a page does, until ctx ends.
func (s *server) watch(ctx context.Context, output string) {
	req, err := http.NewRequestWithContext(ctx, "GET", s.url+"/api/v1/events?output="+output, nil)
	testkit.Check(s.t, err)
	resp, err := client.Transport.RoundTrip(req)
	testkit.Check(s.t, err)
	go func() {
		_, _ = io.Copy(io.Discard, resp.Body)
		_ = resp.Body.Close()
	}()
}

func TestMeasureTheTick(t *testing.T) {
	if !measuring(t) {
		return
	}
	s, d := start(t, "outputs: [{name: strip, chip: ws2812b, pixels: 300}]"), newDesk(t, 1, 0)
	keepSending(t, 25*time.Millisecond, func(n int) {
		d.send(sacnPort, testkit.Desk.Data(1, n, testkit.Ramp(n, 510)...), testkit.Desk.Data(2, n, testkit.Ramp(n, 390)...))
	})
	for _, pages := range []int{0, 10} {
		for range pages {
			s.watch(t.Context(), "strip")
		}
		began, cpu := busClock(), s.processorTime()
		every(time.Second, 11, func(int) {
			if pages > 0 {
				s.do("GET", "/metrics", "")
			}
		})
		cpu, ended := s.processorTime()-cpu, busClock()
		var off []time.Duration
		for _, interval := range intervals(slices.DeleteFunc(framesSince(t, "0.0", "ws2812b", began), func(f frame) bool { return f.at > ended })) {
			off = append(off, (interval - time.Second/60).Abs())
		}
		slices.Sort(off)
		if len(off) < 500 {
			t.Fatalf("only %d ticks in ten seconds", len(off))
		}
		t.Logf("%d pages: intervals are off the period by %v at the median and %v at the 99th percentile; %.1f %% of a core",
			pages, off[len(off)/2], off[len(off)*99/100], 100*cpu.Seconds()/(ended-began).Seconds())
	}
}

func TestMeasureManyUniverses(t *testing.T) {
	for _, universes := range []int{100, 1000} {
		t.Run(fmt.Sprint(universes), func(t *testing.T) {
			if !measuring(t) {
				return
			}
			const frames = 400
			s := start(t, "outputs:\n"+strings.Repeat("- {chip: ws2812b, pixels: 8500, device: virtual}\n", universes/50))
			d, packets := newDesk(t, 1, 0), make([][]byte, universes)
			for u := range packets {
				packets[u] = testkit.Desk.Data(u+1, 0, testkit.Ramp(u, 510)...)
			}
			began, cpu := time.Now(), s.processorTime()
			every(25*time.Millisecond, frames, func(n int) {
				for _, packet := range packets {
					packet[111], packet[126] = byte(n), byte(n) // the sequence and the first slot
				}
				d.send(sacnPort, packets...)
			})
			cpu, took := s.processorTime()-cpu, time.Since(began)
			memory := s.resident()
			testkit.Eventually(t, "packets", uint64(frames*universes), func() uint64 { return s.status().Inputs[0].Packets })
			t.Logf("%.1f frames a second: %.1f %% of a core, %.1f MiB, dropped %v", frames/took.Seconds(), 100*cpu.Seconds()/took.Seconds(), memory, s.status().Inputs[0].Dropped)
		})
	}
}

func TestMeasure24Pins(t *testing.T) {
	for _, board := range piBoards {
		t.Run(board, func(t *testing.T) {
			if !measuring(t, "--dpi", "--board", board) {
				return
			}
			const frames = 1200
			s := start(t, pinShowConfig())
			began, cpu := time.Now(), s.processorTime()
			(&pinShow{desk: newDesk(t, 1, 0)}).play(frames)
			cpu, took := s.processorTime()-cpu, time.Since(began)
			memory := s.resident()
			time.Sleep(100 * time.Millisecond)
			s.stop(syscall.SIGTERM)
			t.Logf("%.2f %% of frames shown, none mixed: %.1f %% of a core, %.1f MiB",
				100*float64(len(shownOnPins(t, 0)))/frames, 100*cpu.Seconds()/took.Seconds(), memory)
		})
	}
}

func TestMeasureASoak(t *testing.T) {
	if !measuring(t) {
		return
	}
	const minutes = 20
	s := start(t, "outputs: [{name: strip, chip: apa102, pixels: 100, fps: 20, on_loss: fade}, {chip: ws2812b, pixels: 3400, device: virtual, on_loss: rainbow}]")
	desks := []desk{newDesk(t, 1, 0), newDesk(t, 2, 0), newDesk(t, 3, 0), newDesk(t, 4, 0)}
	var heap, resident []float64
	every(25*time.Millisecond, minutes*60*40+1, func(n int) {
		// Every five seconds a new sender comes, and one that has played for ten goes: by turns in silence and by terminating.
		for _, turn := range []int{n / 200, n/200 + 1} {
			d, from, levels := desks[turn%4], testkit.SACN{CID: turn, Name: fmt.Sprint("desk ", turn), Priority: byte(90 + turn%20)}, testkit.Ramp(n, 510)
			for u := 1; u <= 22; u++ { // the last is unused
				switch leaving := turn == n/200 && n%200 == 199; {
				case turn%5 == 3:
					d.send(artNetPort, testkit.ArtDmx(u, n, levels...))
				case turn%5 == 4:
					d.send(ddpPort, testkit.DDP(510*(u-1), u == 22, levels...))
				case leaving && turn%2 == 0:
					d.send(sacnPort, from.Terminate(u, n))
				default:
					d.send(sacnPort, from.Data(u, n, levels...))
				}
			}
		}
		if n%200 == 0 {
			s.pixels("strip")
		}
		if n%(60*40) == 0 {
			heap, resident = append(heap, s.metric("go_memstats_next_gc_bytes")/(1<<20)), append(resident, s.resident())
		}
	})
	t.Logf("each minute, in MiB:\nresident %.1f\nheap goal %.1f\n%d lines of log", resident, heap, strings.Count(s.log(), "\n"))
	if warm := slices.Max(resident[:4]); resident[minutes] > warm+1 {
		t.Errorf("it ends with %.1f MiB, from %.1f", resident[minutes], warm)
	}
}

func TestMeasureHowOftenJoinsAreAnnounced(t *testing.T) {
	need(t, "tshark")
	if !measuring(t) {
		return
	}
	capture := launch(t, command(onDesk("tshark", "-l", "-n", "-i", "eth0", "-f", "igmp", "-a", "duration:70", "-T", "fields", "-e", "frame.time_relative", "-e", "igmp.record_type", "-e", "igmp.maddr")...))
	testkit.Eventually(t, "capturing", true, func() bool { return strings.Contains(capture.log(), "Capture started") })
	startAsNobody(t, "outputs: [{chip: apa102, pixels: 171}]")
	<-capture.exited
	t.Log(capture.log())
	if !regexp.MustCompile(`(?m)^6\d\.\d+\t4,4\t.*239\.255\.0\.1`).MatchString(capture.log()) {
		t.Error("no join was announced after a minute")
	}
}
