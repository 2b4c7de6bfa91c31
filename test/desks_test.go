//go:build linux

package e2e

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

// ramps are 400 pixels in three universes from first: a real program's arguments, and the channels that they mean.
func ramps(first int) (args []string, channels []byte) {
	for i, used := range []int{510, 510, 180} {
		args = append(args, "-u", fmt.Sprintf("%d=ramp:%d:512", first+i, 7*(first+i)))
		channels = append(channels, testkit.Ramp(7*(first+i), used)...)
	}
	return args, channels
}

// play has one of the rig's senders run a real program for a second.
func play(t *testing.T, tool, protocol string, args ...string) {
	t.Helper()
	run(t, onDesk(append([]string{rig(tool), protocol, "--from", "192.0.2.1", "--seconds", "1"}, args...)...)...)
}

func TestRealDesksLightBothKindsOfChip(t *testing.T) {
	t.Parallel()
	for _, board := range []string{"pi3", "pi4", "pi5"} {
		t.Run(board, func(t *testing.T) {
			if board != "pi4" {
				slow(t)
			}
			need(t, "qlcplus", "olad")
			if !onPi(t, "--board", board, "--spi", "0.0 1.0") {
				return
			}
			const yaml = `outputs:
  - {chip: ws2812b, pixels: 400, universe: 1}
  - {chip: apa102, pixels: 400, universe: 11, device: /dev/spidev1.0}`
			oneWire, oneWireChannels := ramps(1)
			clocked, clockedChannels := ramps(11)

			s := start(t, yaml)
			play(t, "qlcplus-send", "sacn", oneWire...)
			play(t, "qlcplus-send", "artnet", clocked...)
			stripShows(t, "0.0", "ws2812b", grb(oneWireChannels))
			stripShows(t, "1.0", "apa102", apa102(clockedChannels))
			fix := map[string]string{"pi3": "core_freq=250", "pi4": "core_freq_min=500"}[board]
			if log := s.log(); !strings.Contains(log, fix) || fix == "" && strings.Contains(log, "core_freq") {
				t.Errorf("the log should name the core clock setting %q, and no other", fix)
			}
			s.stop(syscall.SIGTERM)
			stripShows(t, "0.0", "ws2812b", make([]byte, 1200))
			stripShows(t, "1.0", "apa102", apa102(make([]byte, 1200)))

			start(t, yaml)
			play(t, "ola-send", "sacn", slices.Concat(oneWire, clocked)...)
			stripShows(t, "0.0", "ws2812b", grb(oneWireChannels))
			stripShows(t, "1.0", "apa102", apa102(clockedChannels))
		})
	}
}

func TestOLAFindsTheNodeByPolling(t *testing.T) {
	need(t, "olad")
	if !onPi(t) {
		return
	}
	args, channels := ramps(17)
	start(t, "outputs: [{chip: apa102, pixels: 400, universe: 17}]")
	play(t, "ola-send", "artnet", args...)
	stripShows(t, "0.0", "apa102", apa102(channels))
}

func TestRunsBesideQLCPlusOnOneHost(t *testing.T) {
	t.Parallel()
	for _, first := range []string{"pixelbridge", "qlcplus"} {
		t.Run(first+"_first", func(t *testing.T) {
			need(t, "qlcplus")
			if !onPi(t, "--board", "pi5") {
				return
			}
			// The sender refuses to run in the first process's network, so both go to the desk.
			path := writeFile(t, "pixelbridge.yaml", "outputs: [{chip: apa102, pixels: 2}]")
			steps := []*exec.Cmd{
				command(onDesk(binary(t), "-c", path)...),
				command(onDesk(rig("qlcplus-send"), "artnet", "--from", "127.0.0.1", "--to", "127.0.0.1", "--seconds", "30", "-u", "1=1,2,3,4,5,6")...),
			}
			if first == "qlcplus" {
				slices.Reverse(steps)
			}
			for _, cmd := range steps {
				s := launch(t, cmd)
				testkit.Eventually(t, "started", true, func() bool { return regexp.MustCompile("is running|sending").MatchString(s.log()) })
			}
			stripShows(t, "0.0", "apa102", apa102(testkit.Ramp(1, 6)))
		})
	}
}

func command(words ...string) *exec.Cmd { return exec.Command(words[0], words[1:]...) }

func TestTheREADMEsExampleWorksOnAStockPi(t *testing.T) {
	if !onPi(t, "--bufsiz", "4096") {
		return
	}
	readme, err := os.ReadFile("../README.md")
	testkit.Check(t, err)
	example := func(command string) []string {
		found := regexp.MustCompile(`(?m)^\s*pixelbridge (` + command + ` [^#\n]*)`).FindSubmatch(readme)
		if found == nil {
			t.Fatalf("the README has no `pixelbridge %s`", command)
		}
		return strings.Fields(string(found[1]))
	}
	s := startArgs(t, example("run")...)
	run(t, slices.Concat([]string{binary(t)}, example("send"), []string{"--seconds", "0.2"})...)
	s.do("GET", "/readyz", "")
	frames := stripFrames(t, "0.0", "ws2812b")
	lit := frames[len(frames)-1].data
	if len(lit) != 900 || bytes.Equal(lit[:3], []byte{0, 0, 0}) || bytes.Equal(lit[897:], []byte{0, 0, 0}) {
		t.Errorf("want 300 LEDs with the first and last lit, got %x", lit)
	}
	s.stop(syscall.SIGINT)
	stripShows(t, "0.0", "ws2812b", make([]byte, 900))
}
