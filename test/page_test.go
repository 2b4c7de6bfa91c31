//go:build linux

package e2e

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

const saveForm = "#editor [type=submit]"

// playToPage sends one sACN universe from the desk until the test ends.
func playToPage(t *testing.T, sender testkit.SACN, universe int, slots []byte) {
	d := newDesk(t, byte(sender.CID), 0)
	var playing sync.WaitGroup
	playing.Go(func() {
		for sequence := 0; t.Context().Err() == nil; sequence++ {
			d.send(sacnPort, sender.Data(universe, sequence, slots...))
			time.Sleep(50 * time.Millisecond)
		}
	})
	t.Cleanup(playing.Wait)
}

// slotsOfPicture gives the channels of pixels written as R, G, B or "." for dark.
func slotsOfPicture(rows ...string) (slots []byte) {
	for _, letter := range strings.Join(rows, "") {
		for _, colour := range "RGB" {
			slots = append(slots, map[bool]byte{true: 255}[letter == colour])
		}
	}
	return slots
}

func savedText(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	testkit.Check(t, err)
	return string(text)
}

func TestPageShowsPixelsAndSendersAndRunsAPattern(t *testing.T) {
	if !withBrowser(t) {
		return
	}
	const markup = "<img src=x onerror=alert(1)>"
	picture := []string{"RRG.", "B..G", ".GBB"}
	s := start(t, "outputs: [{name: sign, chip: ws2812b, pixels: 12, universe: 7, zigzag: 4, reverse: true, nulls_before: 1, fps: 10}]")
	p := openPhone(t, signedInURL)
	p.sees("#senders", "Nobody is sending")
	p.sees(".addresses tbody", "7", "36")

	playToPage(t, testkit.SACN{CID: 1, Name: markup, Priority: 150}, 7, slotsOfPicture(picture...))
	playToPage(t, testkit.SACN{CID: 2, Name: "backup", Priority: 90}, 7, testkit.Fill(36, 255))
	p.showsLEDs("sign", picture...)
	p.sees("#senders li:first-child", markup, "192.0.2.1", "sACN", "priority 150", "universe 7", "Winning")
	p.sees("#senders li:last-child", "backup", "Outranked")
	p.awaitGone("main img")

	p.press("[data-action=test]", `[data-pattern="#0000ff"]`)
	p.showsLEDs("sign", "BBBB", "BBBB", "BBBB")
	stripShows(t, "0.0", "ws2812b", append([]byte{0, 0, 0}, testkit.Fill(12, 0, 0, 64)...))
	p.press("[data-pattern=rgb]")
	p.showsLEDs("sign", "RGGB", "BB.R", "GGBB")
	p.press("[data-action=stop]")
	p.showsLEDs("sign", picture...)

	s.kill()
	p.sees("#offline", "Not connected")
	startArgs(t, "run", "--chip", "ws2812b", "--pixels", "5", "--device", "/dev/spidev1.0")
	p.awaitGone("#offline")
	p.sees("#problems", "/dev/spidev1.0", "dtoverlay")
	p.press("[data-action=edit]")
	p.sees("#toast", "flags", "cannot save")
}

func TestPageSetsUpARealStripFromTheDemo(t *testing.T) {
	if !withBrowser(t) {
		return
	}
	cmd := exec.Command(binary(t))
	cmd.Dir = t.TempDir()
	s := startCommand(t, cmd)
	file := filepath.Join(cmd.Dir, "pixelbridge.yaml")

	p := openPhone(t, pageURL)
	p.press("#leave-demo")
	p.sees("#sign-in", "needs the password", "sign-in link", "log")
	p.enter("#sign-in input", "a guess")
	p.press("#sign-in [type=submit]")
	p.sees("#sign-in", "wrong")
	p.press("#sign-in [aria-label=Close]")
	p.sees("#toast", "needs the password")
	p.awaitGone("#editor")

	link := regexp.MustCompile(`http://\S+#password=\w+`).FindString(s.log())
	p.do(chromedp.Navigate("about:blank"), chromedp.Navigate(link))
	p.sees("#account", "Sign out")
	p.await("the address bar", pageURL, "() => location.href")
	p.do(chromedp.Reload())

	p.press("#leave-demo")
	p.enter("[name=chip]", "apa102", "[name=pixels]", "3", "[name=brightness]", "0,5")
	p.press(saveForm)
	p.sees("#editor footer", "brightness", "50%")
	if _, err := os.Stat(file); err == nil {
		t.Error("a refused form was saved")
	}
	p.enter("[name=brightness]", "")
	p.press(saveForm)
	p.awaitGone("#leave-demo")

	playToPage(t, testkit.Desk, 1, slotsOfPicture("RGB"))
	stripShows(t, "0.0", "apa102", apa102(slotsOfPicture("RGB")))
	if text := savedText(t, file); !strings.HasSuffix(text, "  - name: strip\n    device: /dev/spidev0.0\n    chip: apa102\n    pixels: 3\n") {
		t.Errorf("the saved file is:\n%s", text)
	}
}

func TestPageEditsOutputsAndKeepsTheFile(t *testing.T) {
	if !withBrowser(t, "--spi", "0.0 1.0") {
		return
	}
	const before = `# The porch.

Outputs:
  - Name: door       # left to right
    Chip: WS2812B
    Pixels: "2"
    map: [2, 1]      # not in the form
`
	s := start(t, before)
	p := openPhone(t, signedInURL)
	p.press(`nav [href="#settings"]`, "#add-output")
	p.enter("[name=name]", "roof", "[name=chip]", "apa102", "[name=device]", "/dev/spidev1.0", "[name=pixels]", "2", "[name=universe]", "9")
	p.press("[data-action=add-segment]")
	p.enter(`[data-segment="1"] [name=name]`, "star", `[data-segment="1"] [name=pixels]`, "1")
	p.press(saveForm)
	p.sees("#output-list", "roof", "3 LEDs")
	want := before + `  - name: roof
    device: /dev/spidev1.0
    chip: apa102
    segments:
      - pixels: 2
        universe: 9
      - pixels: 1
        name: star
`
	testkit.Eventually(t, "the file", want, func() string { return savedText(t, s.config) })
	playToPage(t, testkit.Desk, 9, slotsOfPicture("RGB"))
	stripShows(t, "1.0", "apa102", apa102(slotsOfPicture("RGB")))

	p.await("the YAML on the page", want, `() => document.querySelector("#yaml").value`)
	p.enter("#yaml", strings.Replace(want, "name: star", "nmae: star", 1))
	p.sees("#yaml-faults", "nmae", "Did you mean name", "line 15")
	p.enter("#yaml", want+"        brightness: 0\n")
	p.press("#yaml-save")
	stripShows(t, "1.0", "apa102", apa102(slotsOfPicture("RG.")))

	p.press(`#output-list [aria-label="Edit roof"]`, `[data-segment="1"] > summary`, `[data-segment="1"] .actions button`)
	p.sees(`[data-segment="0"] > summary`, "star")
	p.press(saveForm)
	stripShows(t, "1.0", "apa102", apa102(slotsOfPicture(".RG")))
}

func TestPageFixesAColourOrder(t *testing.T) {
	if !withBrowser(t, "--board", "pi5", "--spi", "0.0 1.0") {
		return
	}
	s := start(t, `outputs:
  - {name: rgb, chip: ws2812b, pixels: 1, fps: 10}
  - {name: rgbw, chip: sk6812rgbw, device: /dev/spidev1.0, fps: 10, segments: [{pixels: 1}, {pixels: 1}]}`)
	p := openPhone(t, signedInURL)
	for i, strip := range []struct{ output, bus, chip, believed, real, segment string }{
		{"rgb", "0.0", "ws2812b", "GRB", "BGR", ""},
		{"rgbw", "1.0", "sk6812rgbw", "GRBW", "WBRG", `[data-segment="1"]`},
	} {
		// litPlace waits until the last LED has just one of its channels lit, the one at place.
		litPlace := func(place int) {
			want := make([]byte, len(strip.real))
			want[place] = 64
			stripShows(t, strip.bus, strip.chip, bytes.Repeat(want, i+1))
		}
		p.press("[data-output=" + strip.output + "] [data-action=order]")
		if strip.segment != "" {
			p.press(strip.segment)
		}
		for question, colour := range "RGB"[:len(strip.real)-1] {
			p.sees("#order-helper", "Question "+string(rune('1'+question)))
			place := strings.IndexRune(strip.believed, colour)
			litPlace(place)
			p.press("[data-colour=" + strip.real[place:place+1] + "]")
		}
		p.sees("#order-helper", "The order is now "+strip.real)
		p.press("[data-action=done]")
		testkit.Eventually(t, "a test still runs", false, func() bool { return s.status().Outputs[i].Test != nil })
	}
	if text := savedText(t, s.config); !containsAll(text, "fps: 10, order: BGR}", "[{pixels: 1}, {pixels: 1, order: WBRG}]") {
		t.Errorf("the saved file is:\n%s", text)
	}
	playToPage(t, testkit.Desk, 1, slotsOfPicture("R"))
	stripShows(t, "0.0", "ws2812b", []byte{0, 0, 255})
}

func TestPageImportsAShowAndAWorkspace(t *testing.T) {
	if !withBrowser(t) {
		return
	}
	s := start(t, "name: porch\nhttp: {listen: \"0.0.0.0:8080\"}\noutputs: [{chip: ws2812b, pixels: 1, max_amps: 30, fps: 5}]\n")
	p := openPhone(t, signedInURL)
	choose := func(file string) {
		p.do(chromedp.SetUploadFiles(chromedp.CSS("#import-files"), []string{filepath.Join(testDir, file)}))
	}
	p.press(`nav [href="#import"]`)
	choose("rig/rig.py")
	p.sees("#import-chosen", "rig.py is neither")
	choose("testdata/import/show/xlights_rgbeffects.xml")
	p.sees("#import-chosen", "Now choose xlights_networks.xml")
	choose("testdata/import/show/xlights_networks.xml")
	p.sees("#import-options", "Porch", "Yard", "Floods", "Cannot be imported")
	p.press("[name=controller][value=Yard]", "#import-options [type=submit]")
	p.sees("#import-review", "Tree", "Wreath")
	p.press("[name=controller][value=Porch]")
	p.enter("#import-options [name=chip]", "ws2812b")
	p.press("#import-options [type=submit]")
	p.sees("#import-review", "port-1", "Étoile de Noël", `The "big" arch`, "no SPI bus is left")
	p.press("#import-apply")
	p.sees("#outputs", "port-1", "port-2")

	// The gutter has a null LED and 200 pixels that the controller swaps; the star's 50 are sent in wire order.
	channels := testkit.Ramp(1, 1024)
	playToPage(t, testkit.Desk, 10, channels[:512])
	playToPage(t, testkit.Desk, 11, channels[512:])
	stripShows(t, "0.0", "ws2812b", slices.Concat([]byte{0, 0, 0}, grb(channels[:600]), channels[600:750]))
	if text := savedText(t, s.config); !containsAll(text, "name: porch", "0.0.0.0:8080", "max_amps: 30", "sync_universe: 999") {
		t.Errorf("the saved file is:\n%s", text)
	}

	p.press(`nav [href="#import"]`)
	choose("testdata/import/panel.qxw")
	p.press("#import-options [type=submit]", "#import-apply")
	p.sees("#outputs", "panel-1", "256 LEDs")
}
