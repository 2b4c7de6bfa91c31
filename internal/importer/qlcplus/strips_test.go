package qlcplus

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/internal/importer"
	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

// dots patches generic fixtures one after another as QLC+ does: one that does not fit starts the next universe.
func dots(name, mode string, id, universe, address, count int) (fixtures string) {
	model, channels := "Generic RGB", len(strings.ReplaceAll(mode, " Dimmer", "D"))
	if strings.Contains(mode, "W") {
		model += "W"
	}
	for i := range count {
		if address+channels > 512 {
			universe, address = universe+1, 0
		}
		fixtures += fmt.Sprintf(`<Fixture><Model>%s</Model><Mode>%s</Mode><ID>%d</ID><Name>%s [%d]</Name><Universe>%d</Universe>`+
			`<Address>%d</Address><Channels>%d</Channels></Fixture>`, model, mode, id+i, name, i+1, universe, address, channels)
		address += channels
	}
	return fixtures
}

func grouped(name string, ids ...int) string {
	text := "<FixtureGroup><Name>" + name + "</Name>"
	for _, id := range ids {
		text += fmt.Sprintf(`<Head Fixture="%d">0</Head>`, id)
	}
	return text + "</FixtureGroup>"
}

// wiring lists each output's segments as name:pixels@universe/channel, with their order on the wire.
func wiring(t *testing.T, data []byte, o importer.Options) (string, importer.Result) {
	t.Helper()
	result, err := Import(data, o)
	testkit.Check(t, err)
	cfg, err := config.Parse("import", result.Text)
	testkit.Check(t, err)
	var outputs []string
	for _, o := range cfg.Outputs {
		text := o.Name
		for _, s := range o.Segments {
			text += fmt.Sprintf(" %s:%d@%d/%d %s", s.Name, s.Pixels, s.Universe, s.Channel, s.Order)
		}
		outputs = append(outputs, text)
	}
	return strings.Join(outputs, "; "), result
}

func TestStripsOfSingleFixtures(t *testing.T) {
	six := dots("Dot", "RGB", 0, 0, 0, 6)
	for _, tt := range []struct{ name, fixtures, want string }{
		{"patched in a row", six, "strip-1 Dot:6@1/1 GRB"},
		{"across universes", dots("Dot", "RGB", 0, 0, 30, 200), "strip-1 Dot:160@1/31 GRB Dot:40@2/1 GRB"},
		{"RGBW fills a universe", dots("Dot", "RGBW", 0, 0, 0, 130), "strip-1 Dot:128@1/1 GRBW Dot:2@2/1 GRBW"},
		{"ordered by QLC+", dots("Dot", "GRB", 0, 0, 0, 2), "strip-1 Dot:2@1/1 RGB"},
		{"white first", dots("Dot", "WRGB", 0, 0, 0, 2), "strip-1 Dot:2@1/1 RGBW"},
		{"saved out of order", dots("Dot", "RGB", 0, 0, 6, 2) + dots("Dot", "RGB", 2, 0, 0, 2), "strip-1 Dot:4@1/1 GRB"},
		{"a gap ends a strip", six + dots("B", "RGB", 6, 0, 99, 2), "strip-1 Dot:6@1/1 GRB; strip-2 B:2@1/100 GRB"},
		{"another mode ends it", six + dots("B", "RGBW", 6, 0, 18, 2), "strip-1 Dot:6@1/1 GRB; strip-2 B:2@1/19 GRBW"},
		{"a group bridges a gap", dots("A", "RGB", 0, 0, 0, 2) + dots("B", "RGB", 2, 1, 0, 2) + grouped("G", 3, 2, 1, 0),
			"strip-1 G:2@1/1 GRB G:2@2/1 GRB"},
		{"two groups part a run", six + grouped("L", 0, 1, 2) + grouped("R", 3, 4, 5), "strip-1 L:3@1/1 GRB; strip-2 R:3@1/10 GRB"},
		{"groups for effects do not", six + grouped("Odd", 0, 2, 4) + grouped("Middle", 2, 3), "strip-1 Dot:6@1/1 GRB"},
		{"nor do the rows of a whole", six + grouped("L", 0, 1, 2) + grouped("R", 3, 4, 5) + grouped("All", 0, 1, 2, 3, 4, 5),
			"strip-1 All:6@1/1 GRB"},
		{"a group of strips does not join them",
			dots("A", "RGB", 0, 0, 0, 2) + dots("B", "RGB", 2, 1, 0, 2) + grouped("All", 0, 1, 2, 3) + grouped("A", 0, 1) + grouped("B", 2, 3),
			"strip-1 A:2@1/1 GRB; strip-2 B:2@2/1 GRB"},
		{"panels come first", six + panelRow(9, "RGB", 1, 0, 30), "panel-1 P:10@2/1 GRB; strip-1 Dot:6@1/1 GRB"},
	} {
		if got, _ := wiring(t, qxw("", tt.fixtures), importer.Options{}); got != tt.want {
			t.Errorf("%s: got %s, want %s", tt.name, got, tt.want)
		}
	}

	data, err := os.ReadFile("testdata/generic-rgb-strip.qxw")
	testkit.Check(t, err)
	if got, _ := wiring(t, data, importer.Options{}); got != "strip-1 Strip:4@1/1 GRB" {
		t.Errorf("the sample gives %s", got)
	}
}

func TestOtherFixturesAreLeftOutInOneLine(t *testing.T) {
	fixtures := dots("Dot", "RGB", 0, 0, 0, 6) + dots("Par", "RGB Dimmer", 6, 0, 18, 30) + dots("Lamp", "RGB", 50, 0, 400, 1)
	got, result := wiring(t, qxw(patched(0, e131, ""), fixtures), importer.Options{Chip: "ws2812b"})
	if got != "strip-1 Dot:6@1/1 GRB" || len(result.Warnings) != 1 || !strings.Contains(result.Warnings[0], `"Par [10]" and 21 more`) {
		t.Errorf("got %s, with warnings %q", got, result.Warnings)
	}
}

func TestImportingAgainFollowsTheModeAndTheOffset(t *testing.T) {
	text := []byte("inputs: {artnet: {offset: 1}}\n")
	for i, step := range []struct{ mode, want string }{{"RGB", "GRB"}, {"GRB", "RGB"}, {"GRB", "RGB"}, {"RGB", "GRB"}} {
		o := importer.Options{Into: text}
		if i == 0 {
			o.Chip = "ws2813"
		}
		got, result := wiring(t, qxw(patched(0, artNet, ""), dots("Dot", step.mode, 0, 0, 0, 2)), o)
		text = result.Text
		if got != "strip-1 Dot:2@1/1 "+step.want || len(result.Warnings) > 0 || !strings.Contains(string(text), "ws2813") {
			t.Fatalf("step %d: got %s, and %q, in:\n%s", i, got, result.Warnings, text)
		}
	}
}

func TestAnOutputStaysWithItsPixelsWhenOthersComeAndGo(t *testing.T) {
	left, right := dots("Left", "RGB", 0, 1, 0, 4), dots("Right", "RGB", 10, 2, 0, 5)
	for _, tt := range []struct{ name, first, second, want string }{
		{"the first goes", left + right, right, "strip-2 gpio5 3;"},
		{"one comes in front", left + right, dots("New", "RGB", 20, 0, 0, 2) + left + right,
			"strip-3 virtual 0;strip-1 gpio4 0;strip-2 gpio5 3;"},
		{"they share a name", dots("Dot", "RGB", 0, 1, 0, 4) + dots("Dot", "RGB", 10, 2, 0, 5), dots("Dot", "RGB", 10, 2, 0, 6),
			"strip-2 gpio5 3;"},
		{"one is renamed", left + right, left + dots("Gate", "RGB", 10, 2, 0, 5), "strip-1 gpio4 0;strip-2 gpio5 3;"},
	} {
		_, first := wiring(t, qxw("", tt.first), importer.Options{Devices: []string{"gpio4", "gpio5"}})
		stored := strings.Replace(string(first.Text), "gpio5", "gpio5\n    max_amps: 3", 1)
		if got := devices(t, qxw("", tt.second), stored); got != tt.want {
			t.Errorf("%s: got %s, want %s", tt.name, got, tt.want)
		}
	}
}

func TestARenamedPanelOfSeveralUniversesIsFound(t *testing.T) {
	_, first := wiring(t, savedByQLC(t), importer.Options{Devices: []string{"gpio4", "gpio5"}})
	stored := strings.Replace(string(first.Text), "panel-1", "window\n    max_amps: 3", 1)
	if got, want := devices(t, savedByQLC(t), stored), "window gpio4 3;panel-2 gpio5 0;"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// devices imports again, and lists each output's name, device and current limit.
func devices(t *testing.T, data []byte, stored string) (list string) {
	t.Helper()
	_, result := wiring(t, data, importer.Options{Into: []byte(stored)})
	cfg, err := config.Parse("import", result.Text)
	testkit.Check(t, err)
	for _, o := range cfg.Outputs {
		list += fmt.Sprint(o.Name, " ", o.Device, " ", o.Strip.MaxAmps, ";")
	}
	return list
}
