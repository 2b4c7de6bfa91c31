//go:build linux

package e2e

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

// fix presses the button whose label, or the list above it, holds the words, and waits until it has done its work.
func (p phone) fix(words string) {
	p.t.Helper()
	const find = `[...document.querySelectorAll(".fixes")].find((fixes) => fixes.textContent.includes(words))`
	p.await("a fix with "+words, "true", `(words) => {
		document.querySelector("#more-problems").open = true;
		const button = `+find+`?.querySelector("button");
		if (button) button.id = "wanted";
		return Boolean(button);
	}`, words)
	p.press("#wanted")
	p.await("the fix with "+words+" is still offered", "false", `(words) => Boolean(`+find+`)`, words)
}

// repeat sends the packets that next gives, ten times a second, until stop or the end of the test.
func repeat(t *testing.T, port int, next func(n int) [][]byte) (stop func()) {
	d := newDesk(t, 1, 0)
	return keepSending(t, 100*time.Millisecond, func(n int) { d.send(port, next(n)...) })
}

func TestPageFixesWithOneTap(t *testing.T) {
	slow(t)
	if !withBrowser(t, "--board", "pi5", "--spi", "0.0 1.0 3.0 5.0") {
		return
	}
	p := openPhone(t, blankURL)
	channels := testkit.Ramp(1, 600)
	for _, c := range []struct {
		label   string
		port    int
		packets func(n int) [][]byte
	}{
		{"Set inputs.artnet.offset to 1", artNetPort, func(int) [][]byte {
			return [][]byte{testkit.ArtDmx(0, 0, channels[:510]...), testkit.ArtDmx(1, 0, channels[510:]...)}
		}},
		{"Start the outputs at universe 2", sacnPort, func(n int) [][]byte {
			return [][]byte{testkit.Desk.Data(2, n, channels[:510]...), testkit.Desk.Data(3, n, channels[510:]...)}
		}},
		{"Start the outputs at DDP channel 55356", ddpPort, func(int) [][]byte {
			return [][]byte{testkit.DDP(55355, true, channels...)}
		}},
	} {
		p.run(c.label, func(t *testing.T, p phone) {
			start(t, "outputs: [{chip: apa102, pixels: 200, fps: 5}]")
			repeat(t, c.port, c.packets)
			p.open(signedInURL)
			p.fix(c.label)
			p.sees("#toast", c.label, "Saved", "Undo")
			stripShows(t, "0.0", "apa102", apa102(channels))
		})
	}
	p.run("settings", pageFixesSettings)
	p.run("how a sender packs its channels", pageFixesPacking)
}

func pageFixesSettings(t *testing.T, p phone) {
	s := start(t, `inputs: {sacn: {strict_sync: true}}
outputs:
  - {name: dark, chip: apa102, pixels: 1, fps: 5, brightness: 0}
  - {name: fast, chip: ws2812b, device: /dev/spidev1.0, pixels: 1, fps: 5, speed_hz: 5000000}
  - {name: faster, chip: ws2812b, device: /dev/spidev3.0, pixels: 1, fps: 5, speed_hz: 6000000}
  - {name: eager, chip: ws2812b, device: /dev/spidev9.0, pixels: 100, fps: 1000, universe: 1}`)
	syncing := testkit.SACN{CID: 1, Name: "desk", Priority: 100, SyncAddress: 999}
	repeat(t, sacnPort, func(n int) [][]byte {
		if n < 3 {
			return [][]byte{syncing.Data(1, n, testkit.Fill(300, 0)...), syncing.Sync(999, n)}
		}
		return [][]byte{syncing.Data(1, n, testkit.Ramp(1, 300)...)}
	})
	p.open(signedInURL)
	p.fix("Set each brightness of 0 to 100")
	p.fix(`On "faster", set speed_hz`) // both at once, as they have one cause
	p.fix(`On "eager", set fps`)
	forgetFrames(t)
	p.fix("Set inputs.sacn.strict_sync to false")
	stripShows(t, "0.0", "apa102", apa102([]byte{1, 2, 3}))
	stripShows(t, "1.0", "ws2812b", grb([]byte{4, 5, 6}))
	stripShows(t, "3.0", "ws2812b", grb([]byte{7, 8, 9}))
	if text := savedText(t, s.config); strings.Contains(text, "1000,") {
		t.Errorf("the saved file is:\n%s", text)
	}
}

// These take seconds to be sure of, so one sender makes all four mistakes at once.
func pageFixesPacking(t *testing.T, p phone) {
	start(t, `outputs:
  - {name: short, chip: apa102, pixels: 200, fps: 2, universe: 1, universe_size: 512}
  - {name: full, chip: apa102, pixels: 200, fps: 2, universe: 11, device: /dev/spidev1.0}
  - {name: white, chip: sk6812rgbw, pixels: 100, fps: 2, universe: 21, device: /dev/spidev3.0}
  - {name: still, chip: apa102, pixels: 200, fps: 2, universe: 31, device: /dev/spidev5.0, on_loss: blackout}`)
	channels, reds := testkit.Ramp(1, 600), testkit.Fill(100, 200, 0, 0)
	repeat(t, sacnPort, func(n int) [][]byte {
		data := func(universe int, slots []byte) []byte { return testkit.Desk.Data(universe, n, slots...) }
		packets := [][]byte{
			data(1, channels[:510]), data(2, channels[510:]),
			data(11, channels[:512]), data(12, channels[512:]),
			data(21, reds),
			data(31, channels[:510]), data(32, channels[510:]),
		}
		if n > 2 { // from here on universe 32 stands still
			return packets[:6]
		}
		return packets
	})
	p.open(signedInURL)
	// A save starts that wait again, so the buttons are gathered first. The two sizes share one.
	labels := []string{"Set universe_size to 510", "Set input to rgb", "Set on_loss to hold"}
	p.await("the fixes that are missing", "", `(labels) => {
		const buttons = [...document.querySelectorAll("[data-action=fix]")];
		window.offered = labels.map((label) => buttons.find((button) => button.parentElement.textContent.includes(label)));
		return labels.filter((_, i) => !offered[i]);
	}`, labels)
	p.photograph("fixes")
	for i, label := range labels {
		evaluate[bool](p, fmt.Sprintf("!offered[%d].click()", i))
		p.await("the press on "+label, "false", `(i) => offered[i].hasAttribute("aria-busy")`, i)
	}
	stripShows(t, "0.0", "apa102", apa102(channels))
	stripShows(t, "1.0", "apa102", apa102(channels))
	stripShows(t, "3.0", "sk6812rgbw", testkit.Fill(100, 0, 200, 0, 0))
	stripShows(t, "5.0", "apa102", apa102(channels))
}

func TestPageFixesSymbolsAndKeysThatAPinIgnores(t *testing.T) {
	slow(t)
	if !withBrowser(t, "--dpi", "--spi", "10.0") { // a bus that is not on the header may go beside pins
		return
	}
	p := openPhone(t, blankURL)
	s := start(t, `outputs:
  - {name: old, chip: ws2811, device: /dev/spidev10.0, pixels: 1, fps: 5, symbol_bits: 3, on_loss: red}
  - {name: moved, chip: ws2811, device: gpio4, pixels: 1, speed_hz: 3125000, on_loss: blue}`)
	p.open(signedInURL)
	p.fix(`On "old", set symbol_bits to 4`)
	p.fix(`On "moved", remove speed_hz`)
	testkit.Eventually(t, "the ignored key", false, func() bool { return strings.Contains(savedText(t, s.config), "3125000") })
	forgetFrames(t)
	stripShows(t, "10.0", "ws2811", red)
	stripShows(t, "gpio4", "ws2811", blue)
}
