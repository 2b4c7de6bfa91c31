//go:build linux

package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/driver"
	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

// storedDir holds files as a user of the promised release has them. They are never changed.
const storedDir = promisesDir + "/stored"

func parseStored(t *testing.T, name string) *config.Config {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(storedDir, name))
	testkit.Check(t, err)
	cfg, err := config.Parse(name, text)
	testkit.Check(t, err)
	return cfg
}

// These are the keys that no still picture shows.
func TestPromisedKeysKeepTheirMeaning(t *testing.T) {
	cfg := parseStored(t, "every-key.yaml")
	in, first := cfg.Inputs, cfg.Outputs[0]
	got := []any{
		cfg.Name, cfg.HTTP.Listen, in.Interfaces, in.Merge, in.FrameGap,
		in.SACN.Multicast, in.SACN.SyncUniverse, in.SACN.StrictSync,
		in.ArtNet.Priority, in.ArtNet.Timeout, in.DDP.Priority, in.DDP.Timeout,
		first.FPS, first.Flush, first.OnLoss, first.OnExit, first.Segments[0].Name, cfg.Outputs[5].Strip.Dither,
	}
	want := []any{
		"every key", []string{":8080", "127.0.0.1:8081"}, []string{"eth0"}, "ltp", 6 * time.Millisecond,
		false, 900, true,
		110, 20 * time.Second, 90, 3 * time.Second,
		20.0, "frame", "fade", "hold", "gutter", true,
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}

// lastOnTheWire takes a name, a log, a chip and a speed_hz for each strip. It prints what the strip latched last and,
// if speed_hz is set, the clock with each shape of pulse. Faults are not its business: a stored clock is kept in spite of them.
const lastOnTheWire = `
import re, sys
from rig import strip
for name, log, chip, speed_hz in zip(*[iter(sys.argv[1:])] * 4):
    for frame in strip.frames(log, chip)[-1:]:
        print(f"{name}: latches {frame.data.hex()}")
        if speed_hz != "0":
            *_, last = strip.transfers(log)
            pulses = re.findall("1+0+(?=1)", strip.bits_of(last.data)) if chip in strip.ONE_WIRE else []
            print(f"{name}: {last.hz} Hz", *sorted(set(pulses)))
`

// shownBy describes each output's pixels, as the API gives them and as its strip got them.
func shownBy(t *testing.T, s *server, outputs []config.Output) (lines []string) {
	t.Helper()
	var strips []string
	for _, o := range outputs {
		lines = append(lines, fmt.Sprintf("%s: pixels %s", o.Name, strings.Join(s.pixels(o.Name), " ")))
		if o.Device != driver.Virtual {
			log := busFile(strings.TrimPrefix(o.Device, "/dev/spidev"), ".log")
			strips = append(strips, o.Name, log, o.Strip.Chip.Name, strconv.Itoa(o.Strip.SpeedHz))
		}
	}
	return append(lines, strings.Split(strings.TrimSpace(run(t, python(lastOnTheWire, strips...)...)), "\n")...)
}

// scattered returns levels that differ from their neighbours and from those of another seed.
func scattered(seed int) []byte {
	levels := make([]byte, 512)
	for i := range levels {
		levels[i] = byte((i + 1) * (2*seed + 1) % 251)
	}
	return levels
}

// sendScattered sends universes 1 to 3, or the first DDP channels, until the test ends.
func sendScattered(t *testing.T, protocol string, in config.Inputs) {
	d := newDesk(t, 1, 0)
	keepSending(t, 50*time.Millisecond, func(n int) {
		if protocol == "ddp" {
			d.send(in.DDP.Port, testkit.DDP(0, true, scattered(20)...))
			return
		}
		for universe := 1; universe <= 3; universe++ {
			if protocol == "artnet" {
				d.send(in.ArtNet.Port, testkit.ArtDmx(universe-in.ArtNet.Offset, 0, scattered(30+universe)...))
			} else {
				d.send(in.SACN.Port, testkit.Desk.Data(universe, n, scattered(40+universe)...))
			}
		}
	})
}

func TestPromisedFilesOpenAndGiveTheSamePixels(t *testing.T) {
	t.Parallel()
	for _, tt := range []struct {
		name, passwordFile string
		protocols          []string // by rising priority, so that each takes over from the one before
	}{
		{"every-key", "own.password", []string{"ddp", "sacn", "artnet"}},
		{"clocks", "pixelbridge.password", []string{"sacn"}},
	} {
		t.Run(tt.name, func(t *testing.T) {
			if !onPi(t, "--board", "pi5", "--spi", "0.0 1.0 2.0 3.0 4.0 5.0 6.0 7.0 8.0 9.0 10.0 11.0 12.0 13.0") {
				return
			}
			folder, cfg := t.TempDir(), parseStored(t, tt.name+".yaml")
			testkit.Check(t, os.CopyFS(folder, os.DirFS(storedDir)))
			s := startCommand(t, exec.Command(binary(t), "-c", filepath.Join(folder, tt.name+".yaml")))
			for _, protocol := range tt.protocols {
				sendScattered(t, protocol, cfg.Inputs)
				keeps(t, fmt.Sprintf("pixels-%s-%s.txt", tt.name, protocol), func() []string { return shownBy(t, s, cfg.Outputs) })
			}

			password := strings.TrimSpace(run(t, "cat", filepath.Join(storedDir, tt.passwordFile)))
			reply := call{route: "POST /api/v1/sign-in", headers: map[string]string{"Authorization": "Bearer " + password}}.send(t, s)
			testkit.Check(t, reply.Body.Close())
			if reply.StatusCode != 204 {
				t.Errorf("the password in %s gets status %d", tt.passwordFile, reply.StatusCode)
			}
			run(t, "diff", "-r", storedDir, folder) // running changes no stored file
		})
	}
}
