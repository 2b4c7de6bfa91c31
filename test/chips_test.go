//go:build linux

package e2e

import (
	"bytes"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/pixelbridge/pixelbridge/bridge"
	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

// shipped is each chip's order of the sender's channels, from the datasheets.
var shipped = map[string][]int{
	"ws2811 ws2811-400k apa106 pl9823 yf923 ucs1903 ucs8903 hd108 ws2801 lpd6803": {0, 1, 2},
	"ws2812 ws2812b ws2812b-old ws2813 ws2815 sk6812 apa104 lpd8806":              {1, 0, 2},
	"apa102 sk9822 apa107 hd107s p9813":                                           {2, 1, 0},
	"sk6812rgbw":                                                                  {1, 0, 2, 3},
	"ws2814":                                                                      {3, 0, 1, 2},
	"ucs8904":                                                                     {0, 1, 2, 3},
	"ws2805":                                                                      {0, 1, 2, 3, 4},
}

// latched is what a chip reads for one pixel of 8-bit values in wire order.
func latched(chip string, v []byte) []byte {
	var wide []byte
	for _, b := range v {
		wide = append(wide, b, b)
	}
	five := func(i int) int { return (int(v[i])*31 + 127) / 255 }
	switch chip {
	case "ucs8903", "ucs8904":
		return wide
	case "hd108":
		return append([]byte{0xFF, 0xFF}, wide...)
	case "apa102", "sk9822", "apa107", "hd107s":
		return append([]byte{0xFF}, v...)
	case "p9813":
		return append([]byte{0xC0 | ^v[0]>>6<<4 | ^v[1]>>6<<2 | ^v[2]>>6}, v...)
	case "lpd8806":
		return []byte{0x80 | v[0]>>1, 0x80 | v[1]>>1, 0x80 | v[2]>>1}
	case "lpd6803":
		word := 0x8000 | five(0)<<10 | five(1)<<5 | five(2)
		return []byte{byte(word >> 8), byte(word)}
	}
	return v
}

func TestEveryChipOnEveryPi(t *testing.T) {
	t.Parallel()
	const pixels, buses = 86, 16 // 258 channels take every value; the rig has at most 16 buses
	var numbers []string
	for bus := range buses {
		numbers = append(numbers, fmt.Sprint(bus, ".0"))
	}
	type variant struct{ chip, keys string }
	orders, variants := map[string][]int{}, []variant{}
	for _, chip := range []string{"ws2812b", "ws2811", "ws2813", "sk6812"} {
		variants = append(variants, variant{chip, "symbol_bits: 8"})
	}
	for _, names := range slices.Sorted(maps.Keys(shipped)) {
		for chip := range strings.FieldsSeq(names) {
			orders[chip], variants = shipped[names], append(variants, variant{chip: chip})
		}
	}
	for _, board := range []string{"--board=pi3", "--board=pi4", "--board=pi5", "--core-mhz=250"} {
		for half, some := range slices.Collect(slices.Chunk(variants, buses)) {
			t.Run(fmt.Sprint(board[2:], "_", half+1), func(t *testing.T) {
				if !onPi(t, append(strings.Split(board, "="), "--spi", strings.Join(numbers, " "))...) {
					return
				}
				_, known, _ := strings.Cut(try(t, rig("strip")).stderr, "chips:")
				if !slices.Equal(slices.Sorted(strings.FieldsSeq(known)), slices.Sorted(maps.Keys(orders))) {
					t.Fatalf("the rig knows other chips: %s", known)
				}
				yaml := "outputs:\n"
				for bus, v := range some {
					yaml += fmt.Sprintf("- {chip: %s, device: /dev/spidev%d.0, pixels: %d, universe: 1, fps: 10, on_exit: hold, %s}\n", v.chip, bus, pixels, v.keys)
				}
				s, channels := start(t, yaml), testkit.Ramp(3, 510)
				newDesk(t, 1, 0).send(sacnPort, testkit.Desk.Data(1, 1, channels...))
				for _, o := range s.status().Outputs {
					testkit.Eventually(t, o.Chip, "input", func() string { return showing(s, o.Name) })
				}
				time.Sleep(200 * time.Millisecond)
				s.stop(syscall.SIGTERM)
				for bus, v := range some {
					var want []byte
					for pixel := range slices.Chunk(channels[:pixels*len(orders[v.chip])], len(orders[v.chip])) {
						var values []byte
						for _, channel := range orders[v.chip] {
							values = append(values, pixel[channel])
						}
						want = append(want, latched(v.chip, values)...)
					}
					stripShows(t, numbers[bus], v.chip, want)
				}
			})
		}
	}
}

func showing(s *server, output string) string {
	outputs := s.status().Outputs
	return outputs[slices.IndexFunc(outputs, func(o bridge.OutputStatus) bool { return o.Name == output })].Showing
}

func TestSigrokReadsAGRBChip(t *testing.T) {
	need(t, "sigrok-cli")
	if !onPi(t) {
		return
	}
	// sigrok takes a bit for a one only if it is high for more than half its time, which suits the classic 3-bit symbols.
	s := start(t, "outputs: [{chip: ws2812b-old, pixels: 3, on_exit: hold}]")
	channels := []byte{0xFF, 0, 0, 0x12, 0x34, 0x56, 0, 0xAA, 0x01}
	newDesk(t, 1, 0).send(ddpPort, testkit.DDP(0, true, channels...))
	stripShows(t, "0.0", "ws2812b-old", grb(channels))
	s.stop(syscall.SIGTERM)
	vcd := writeFile(t, "line.vcd", "")
	run(t, rig("strip"), busFile("0.0", ".log"), "ws2812b-old", "--vcd", vcd)
	decoded := run(t, "sigrok-cli", "-I", "vcd", "-i", vcd, "-P", "rgb_led_ws281x:din=din", "-A", "rgb_led_ws281x=rgb")
	if got := fmt.Sprint(regexp.MustCompile("#[0-9a-f]{6}").FindAllString(decoded, -1)); got != "[#ff0000 #123456 #00aa01]" {
		t.Errorf("sigrok read %s", decoded)
	}
}

func TestOnAStockPiClockedFramesAreSplitAndTheOthersExplained(t *testing.T) {
	if !onPi(t, "--bufsiz", "4096", "--board", "pi5", "--spi", "0.0 1.0 2.0 3.0") {
		return
	}
	s := start(t, `outputs:
  - {name: split, chip: apa102, pixels: 3000, on_loss: "#010203", fps: 5}
  - {name: long, chip: ws2812b, pixels: 400, device: /dev/spidev1.0}
  - {name: huge, chip: ws2812b, pixels: 6000, device: /dev/spidev2.0}
  - {name: latching, chip: ws2801, pixels: 1400, device: /dev/spidev3.0}
  - {name: absent, chip: apa102, pixels: 1, device: /dev/spidev5.0}`)
	for _, words := range [][]string{
		{`"long"`, "spidev.bufsiz=65536", "cmdline.txt"}, {`"huge"`, "65532"}, {`"latching"`, "spidev.bufsiz="}, {`"absent"`, "dtoverlay=spi5-1cs"},
	} {
		testkit.Eventually(t, fmt.Sprint(words), true, func() bool { return s.hasProblem(words...) && containsAll(s.log(), words[1:]...) })
	}
	if code, _ := s.request("GET", "/readyz", ""); code != 503 || s.metric(`pixelbridge_output_up{output="split"}`) != 1 {
		t.Errorf("/readyz is %d, with the outputs %+v", code, s.status().Outputs)
	}
	s.stop(syscall.SIGTERM) // so that the log ends with a whole frame
	frames := stripFrames(t, "0.0", "apa102")
	if !bytes.Equal(frames[0].data, apa102(testkit.Fill(3000, 1, 2, 3))) || len(stripFrames(t, "1.0", "ws2812b"))+len(stripFrames(t, "3.0", "ws2801")) > 0 {
		t.Errorf("the split frame is %d bytes, or a frame that must stay whole was sent", len(frames[0].data))
	}
}
