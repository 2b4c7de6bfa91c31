//go:build linux

package e2e

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

const smallShow = "testdata/import/show"

// showChannels repeats at a prime, so that a shift by a universe or a packet shows.
func showChannels(n int) []byte {
	channels := make([]byte, n)
	for i := range channels {
		channels[i] = byte(1 + i%251)
	}
	return channels
}

// sendUniverses sends a controller's channels as xLights does: full universes that name no sync address.
func sendUniverses(d desk, universe, size int, channels []byte) {
	for slots := range slices.Chunk(channels, size) {
		d.send(sacnPort, testkit.Desk.Data(universe, 0, slots...))
		universe++
	}
}

// sendBlocks sends them as xLights' DDP: 1440 channels a packet, and a push on the last.
func sendBlocks(d desk, offset int, channels []byte) {
	end := offset + len(channels)
	for block := range slices.Chunk(channels, 1440) {
		d.send(ddpPort, testkit.DDP(offset, offset+len(block) == end, block...))
		offset += len(block)
	}
}

func TestImportedE131ShowLightsItsPorts(t *testing.T) {
	if !onPi(t, "--spi", "0.0 3.0") {
		return
	}
	start(t, run(t, binary(t), "import", "xlights", smallShow, "--controller", "Porch", "--chip", "ws2812b", "--devices", "/dev/spidev0.0,/dev/spidev3.0"))
	channels, d := showChannels(3*512), newDesk(t, 1, 0)
	sendUniverses(d, 10, 512, channels)
	d.sendTo("239.255.3.231", sacnPort, testkit.Desk.Sync(999, 0))

	stripShows(t, "0.0", "ws2812b", slices.Concat([]byte{0, 0, 0}, grb(channels[:600]), channels[600:750]))
	arch := slices.Collect(slices.Chunk(channels[750:1110], 3))
	slices.Reverse(arch)
	stripShows(t, "3.0", "ws2812b", slices.Concat(arch...))
}

func TestImportedDDPShowLightsItsPorts(t *testing.T) {
	if !onPi(t, "--spi", "0.0 3.0 4.0") {
		return
	}
	start(t, run(t, binary(t), "import", "xlights", smallShow, "--controller", "192.0.2.11", "--devices", "/dev/spidev0.0,/dev/spidev3.0,/dev/spidev4.0"))
	channels := showChannels(1950)
	sendBlocks(newDesk(t, 1, 0), 3*512, channels) // Keep Channel Numbers is on

	stripShows(t, "0.0", "ws2811", channels[:900])
	stripShows(t, "3.0", "ws2811", channels[900:1800])
	var wreath []byte
	for pixel := range slices.Chunk(channels[1800:], 3) {
		wreath = append(wreath, bytes.Repeat(pixel, 2)...)
	}
	stripShows(t, "4.0", "ws2811", append(wreath, make([]byte, 9)...))
}

// Other people's shows are read from beside the checkout. Each has an expected.md with one controller's ports.
func TestSampleShowsLightBothEndsOfEveryPort(t *testing.T) {
	sheets, _ := filepath.Glob("../../shared/samples/xlights/*/expected.md")
	if len(sheets) == 0 {
		t.Skip("no sample shows beside the checkout")
	}
	if !onPi(t) {
		return
	}
	find := func(text, pattern string) string {
		return regexp.MustCompile(pattern + "|$").FindStringSubmatch(text)[1]
	}
	number := func(text, pattern string) int {
		n, _ := strconv.Atoi(find(text, pattern))
		return n
	}
	for _, path := range sheets {
		data, err := os.ReadFile(path)
		testkit.Check(t, err)
		sheet := string(data)
		s := start(t, run(t, binary(t), "import", "xlights", filepath.Dir(path), "--controller", find(sheet, "controller `(.+?)`")))

		channels, want := make([]byte, number(sheet, `; (\d+) channels;`)), map[string][]int{}
		for _, row := range regexp.MustCompile(`(?m)^\| (\d+) \| (\d+) \| (\d+) \|.*`).FindAllStringSubmatch(sheet, -1) {
			pixels, first, nulls := number(row[2], `(.+)`), number(row[3], `(.+)`)-1, number(row[0], ` nullNodes=(\d+)`)
			copy(channels[first:], []byte{255, 255, 255})
			copy(channels[first+3*(pixels-1):], []byte{255, 255, 255})
			want["port-"+row[1]] = []int{nulls, nulls + pixels - 1}
		}
		if len(want) == 0 {
			t.Fatalf("%s lists no port", path)
		}
		if d := newDesk(t, 1, 0); strings.Contains(sheet, "Input: DDP") {
			sendBlocks(d, number(sheet, `offset on the wire: (\d+)`), channels)
		} else {
			sendUniverses(d, number(sheet, `universes (\d+)-`), number(sheet, `(\d+) channels each`), channels)
		}
		for port, ends := range want {
			testkit.Eventually(t, path+", white LEDs of "+port, fmt.Sprint(ends), func() string { return fmt.Sprint(whiteLEDs(s.pixels(port))) })
		}
		s.kill()
	}
}

// Fence 49 has 16 ports and starts at absolute channel 73782, which it keeps. Every model on it has the order BGR.
func TestASampleShowLightsEachPortOnItsPinOfTheHat(t *testing.T) {
	const show = "../../shared/samples/xlights/2025-ddp-large"
	if _, err := os.Stat(show); err != nil {
		t.Skip("no sample shows beside the checkout")
	}
	if !onPi(t, "--dpi") {
		return
	}
	s := start(t, run(t, binary(t), "import", "xlights", show, "--controller", "Fence 49", "--hat", "dpipixels-24"))
	channels := showChannels(2667)
	sendBlocks(newDesk(t, 1, 0), 73781, channels)
	for i, port := range []struct{ gpio, nulls, pixels int }{
		{14, 27, 74}, {23, 29, 72}, {18, 29, 72}, {15, 30, 71}, {9, 0, 50}, {22, 0, 50}, {27, 0, 50}, {17, 0, 50},
		{6, 1, 50}, {4, 1, 50}, {10, 1, 50}, {25, 1, 50}, {8, 0, 50}, {24, 0, 50}, {7, 0, 50}, {5, 0, 50},
	} {
		want := make([]byte, 3*port.nulls)
		for pixel := range slices.Chunk(channels[:3*port.pixels], 3) {
			want = append(want, pixel[2], pixel[1], pixel[0])
		}
		channels = channels[3*port.pixels:]
		pin := fmt.Sprint("gpio", port.gpio)
		if i == 0 {
			stripShows(t, pin, "ws2811", want)
			s.stop(syscall.SIGTERM) // a scan holds all pins, and the log need not grow while the others are read
		}
		if !slices.ContainsFunc(stripFrames(t, pin, "ws2811"), func(f frame) bool { return bytes.Equal(f.data, want) }) {
			t.Errorf("%s never shows port %d", pin, i+1)
		}
	}
}

// whiteLEDs returns the places of LEDs that are white at any brightness, and -1 for each that has a colour.
func whiteLEDs(pixels []string) (places []int) {
	for i, pixel := range pixels {
		if pixel != strings.Repeat(pixel[:2], 3) {
			places = append(places, -1)
		} else if pixel != "000000" {
			places = append(places, i)
		}
	}
	return places
}

// panel.qxw was saved by QLC+: a 16 x 16 snake from the top left, across which a red column moves.
func TestQLCPlusLightsThePanelImportedFromItsWorkspace(t *testing.T) {
	t.Parallel()
	for _, plugin := range []string{"E1.31", "ArtNet"} {
		t.Run(plugin, func(t *testing.T) {
			need(t, "qlcplus")
			if !onPi(t) {
				return
			}
			saved, err := os.ReadFile("testdata/import/panel.qxw")
			testkit.Check(t, err)
			workspace := writeFile(t, "panel.qxw", strings.NewReplacer(
				"E1.31", plugin, "<Engine>", `<Engine Autostart="0">`, `Duration="500"`, `Duration="120"`).Replace(string(saved)))
			start(t, run(t, binary(t), "import", "qlcplus", workspace, "--chip", "ws2812b"))
			home := t.TempDir()
			startQLC := func() *server {
				return launch(t, command(onDesk("env", "HOME="+home, "XDG_RUNTIME_DIR="+home, "QT_QPA_PLATFORM=offscreen",
					"qlcplus", "--nowm", "--nogui", "--operate", "--open", workspace)...))
			}
			qlc := startQLC()

			testkit.Eventually(t, "columns that were never shown alone", "[]", func() string {
				select {
				case <-qlc.exited: // on a busy machine, 4.12.6 can crash as it starts
					qlc = startQLC()
				default:
				}
				frames, missing := stripFrames(t, "0.0", "ws2812b"), []int{}
				for x := range 16 {
					want := grb(redColumn(x))
					if !slices.ContainsFunc(frames, func(f frame) bool { return bytes.Equal(f.data, want) }) {
						missing = append(missing, x)
					}
				}
				return fmt.Sprint(missing)
			})
		})
	}
}

func redColumn(x int) []byte {
	channels := make([]byte, 16*16*3)
	for y := 0; y < 16; y += 2 {
		channels[3*(16*y+x)] = 255
		channels[3*(16*(y+1)+15-x)] = 255
	}
	return channels
}

func TestImportListsWarnsAndRefuses(t *testing.T) {
	t.Parallel()
	networks, err := os.ReadFile(smallShow + "/xlights_networks.xml")
	testkit.Check(t, err)
	truncated := filepath.Dir(writeFile(t, "xlights_rgbeffects.xml", "<xrgb><models><model name="))
	testkit.Check(t, os.WriteFile(truncated+"/xlights_networks.xml", networks, 0o644))
	oversized := writeFile(t, "big.qxw", "")
	testkit.Check(t, os.Truncate(oversized, 64<<20+1))

	for _, tt := range []struct {
		args           []string
		status         int
		stdout, stderr string
	}{
		{[]string{"xlights", smallShow}, 0, "Floods", "--controller"},
		{[]string{"xlights", smallShow, "--controller", "Yard"}, 0, "name: port-4", "warning: port-2, port-4: "},
		{[]string{"xlights", smallShow, "--controller", "Floods"}, 2, "", `its protocol is "DMX"`},
		{[]string{"xlights", t.TempDir()}, 2, "", "has no xlights_networks.xml"},
		{[]string{"xlights", truncated}, 2, "", "xlights_rgbeffects.xml: the file is cut short"},
		{[]string{"qlcplus", oversized}, 2, "", "over the limit of 64 MiB"},
	} {
		r := try(t, append([]string{binary(t), "import"}, tt.args...)...)
		if r.status != tt.status || !strings.Contains(r.stdout, tt.stdout) || !strings.Contains(r.stderr, tt.stderr) || r.status != 0 && r.stdout != "" {
			t.Errorf("%q: got %+v, want status %d with %q and %q", tt.args, r, tt.status, tt.stdout, tt.stderr)
		}
	}
}
