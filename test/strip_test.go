//go:build linux

package e2e

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

// A frame is what a strip latched: its bytes in wire order, and when, on the monotonic clock.
type frame struct {
	at   time.Duration
	data []byte
}

func busFile(bus, suffix string) string { return os.Getenv("FAKEPI_LOG") + "/spidev" + bus + suffix }

// python returns the command for a script that may import rig. The rig needs no site packages, which are slow to load.
func python(script string, args ...string) []string {
	return append([]string{"env", "PYTHONPATH=" + rig(""), "python3", "-B", "-S", "-c", script}, args...)
}

// listFrames answers each line of arguments with a line for each frame, and an empty one.
const listFrames = `
import sys, rig
for request in sys.stdin:
    log, chip, *gpio = request.rstrip("\n").split("\t")
    for f in rig.strip.frames(log, chip, *map(int, gpio)):
        print(f.start_ns, f.data.hex(), "; ".join(f.faults), sep=",")
    print(flush=True)
`

// A stripReader is the rig's strip, kept running since Python takes longer to start than to read a log.
// It ends with the tests, when its input does.
type stripReader struct {
	mu       sync.Mutex
	requests io.Writer
	replies  *bufio.Reader
}

var sharedStripReader = sync.OnceValues(func() (*stripReader, error) {
	words := python(listFrames)
	cmd := exec.Command(words[0], words[1:]...)
	cmd.Stderr = os.Stderr
	requests, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	replies, err := cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	return &stripReader{requests: requests, replies: bufio.NewReader(replies)}, cmd.Start()
})

func (r *stripReader) ask(args []string) (lines []string, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if _, err := fmt.Fprintln(r.requests, strings.Join(args, "\t")); err != nil {
		return nil, err
	}
	for {
		line, err := r.replies.ReadString('\n')
		if err != nil {
			return nil, fmt.Errorf("the rig's strip ended on %v: %w", args, err)
		}
		if line == "\n" {
			return lines, nil
		}
		lines = append(lines, strings.TrimSpace(line))
	}
}

// stripFrames has the rig's strip read a bus, such as "0.0", or a pin of the display port, such as "gpio4".
// On a pin each scan with pulses is a frame. Any fault fails the test.
func stripFrames(t *testing.T, bus, chip string) []frame {
	t.Helper()
	if gpio, isPin := strings.CutPrefix(bus, "gpio"); isPin {
		return readFrames(t, os.Getenv("FAKEPI_LOG")+"/dpi.log", chip, gpio)
	}
	return readFrames(t, busFile(bus, ".log"), chip)
}

// readFrames is stripFrames for any log. Its arguments are the log, the chip and, for a pin, its number.
func readFrames(t *testing.T, args ...string) (frames []frame) {
	t.Helper()
	reader, err := sharedStripReader()
	testkit.Check(t, err)
	lines, err := reader.ask(args)
	testkit.Check(t, err)
	for _, line := range lines {
		fields := strings.SplitN(line, ",", 3)
		if fields[2] != "" {
			t.Fatalf("%v, frame %d: %s", args, len(frames), fields[2])
		}
		ns, _ := strconv.ParseInt(fields[0], 10, 64)
		data, err := hex.DecodeString(fields[1])
		testkit.Check(t, err)
		frames = append(frames, frame{time.Duration(ns), data})
	}
	return frames
}

// pictures returns what a strip showed, without repeats.
func pictures(frames []frame) (shown [][]byte) {
	for _, f := range frames {
		shown = append(shown, f.data)
	}
	return slices.CompactFunc(shown, bytes.Equal)
}

// stripShows waits until the last frame on a bus or pin is want, in wire order.
func stripShows(t *testing.T, bus, chip string, want []byte) {
	t.Helper()
	testkit.Eventually(t, chip+" on bus "+bus, hex.EncodeToString(want), func() string {
		frames := stripFrames(t, bus, chip)
		if len(frames) == 0 {
			return "no frame"
		}
		return hex.EncodeToString(frames[len(frames)-1].data)
	})
}

// grb is what a WS2812B latches for R, G, B channels.
func grb(rgb []byte) (wire []byte) {
	for p := range slices.Chunk(rgb, 3) {
		wire = append(wire, p[1], p[0], p[2])
	}
	return wire
}

// apa102 is what an APA102 latches for R, G, B channels.
func apa102(rgb []byte) (wire []byte) {
	for p := range slices.Chunk(rgb, 3) {
		wire = append(wire, 0xFF, p[2], p[1], p[0])
	}
	return wire
}
