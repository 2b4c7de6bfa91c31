package doctor

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/driver"
)

// A board is a family of Raspberry Pi models that treat SPI alike.
type board struct {
	model      *regexp.Regexp
	sections   []string // of config.txt, that apply to it
	core, idle int      // MHz of the clock that feeds SPI; it scales where they differ
	clockFix   string
	auxiliary  []int // buses that pause inside a frame
	withoutDMA []int
	reserved   []int // buses that are not on the header
}

const (
	pin250 = "the line core_freq=250"
	pin500 = "the two lines core_freq=500 and core_freq_min=500"
)

var boards = []board{
	{model: regexp.MustCompile(`Pi (Compute Module )?5`), reserved: []int{4, 10}},
	{regexp.MustCompile(`Pi Compute Module 4`), []string{"pi4", "cm4"}, 500, 200, pin500, []int{1, 2}, []int{3, 4, 5, 6}, nil},
	{regexp.MustCompile(`Pi 400`), []string{"pi4", "pi400"}, 500, 200, pin500, []int{1, 2}, []int{3, 4, 5, 6}, nil},
	{regexp.MustCompile(`Pi 4`), []string{"pi4"}, 500, 200, pin500, []int{1, 2}, []int{3, 4, 5, 6}, nil},
	{regexp.MustCompile(`Pi (Compute Module )?3`), []string{"pi3", "pi3+"}, 400, 250, pin250, []int{1, 2}, nil, nil},
	{regexp.MustCompile(`Pi Zero 2`), []string{"pi0", "pi0w", "pi02"}, 400, 250, pin250, []int{1, 2}, nil, nil},
	{regexp.MustCompile(`Pi Zero`), []string{"pi0", "pi0w"}, 400, 250, pin250, []int{1, 2}, nil, nil},
	{model: regexp.MustCompile(`Raspberry Pi`), auxiliary: []int{1, 2}},
}

// model falls back on /proc/cpuinfo, because Docker hides the device tree.
func (h Host) model() string {
	if model, found := h.read("/sys/firmware/devicetree/base/model"); found {
		return model
	}
	info, _ := h.read("/proc/cpuinfo")
	for line := range strings.Lines(info) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "Model" {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

func (h Host) board(cfg *config.Config) []Finding {
	wired := slices.DeleteFunc(slices.Clone(cfg.Outputs), func(o config.Output) bool { return o.Device == driver.Virtual })
	if len(wired) == 0 {
		return nil
	}
	model := h.model()
	i := slices.IndexFunc(boards, func(b board) bool { return b.model.MatchString(model) })
	if i < 0 {
		return []Finding{unseen("Cannot see which Raspberry Pi this is, if it is one, so its core clock and its buses are not checked.", "")}
	}
	var findings []Finding
	for _, o := range wired {
		findings = append(findings, boards[i].checkBus(o, model)...)
	}
	if slices.ContainsFunc(wired, func(o config.Output) bool { return o.Strip.Chip.OneWire() }) {
		findings = append(findings, h.coreClock(boards[i], model)...)
	}
	return findings
}

func (b board) checkBus(o config.Output, model string) []Finding {
	const useSPI0 = "Wire the strip to GPIO 10 (header pin 19), and set `device: /dev/spidev0.0` on the output."
	say := func(what, fix string) []Finding {
		return []Finding{fault(o.Name, fmt.Sprintf("Output %q is on %s, which on a %s %s.", o.Name, o.Device, model, what), fix)}
	}
	switch bus, _, _ := driver.ParseDevice(o.Device); {
	case slices.Contains(b.reserved, bus):
		return say("cannot drive the header's pins", useSPI0)
	case !o.Strip.Chip.OneWire():
	case slices.Contains(b.auxiliary, bus):
		return say("is an auxiliary bus: it pauses inside a frame, so it cannot carry a one-wire chip such as "+o.Strip.Chip.Name, useSPI0+" This bus suits a clocked chip such as apa102.")
	case slices.Contains(b.withoutDMA, bus):
		return say("may have no DMA, so a one-wire strip can flicker under load", "If it does: "+useSPI0)
	}
	return nil
}

func (h Host) coreClock(b board, model string) []Finding {
	if b.core == b.idle {
		return nil
	}
	const effect = "the core clock slows down when it is idle, which stretches the pulses, so one-wire strips turn white"
	for _, path := range []string{"/boot/firmware/config.txt", "/boot/config.txt"} {
		text, found := h.read(path)
		if !found {
			continue
		}
		set := bootSettings(text, b.sections)
		if set["force_turbo"] == 1 || cmp.Or(set["core_freq_min"], b.idle) >= cmp.Or(set["core_freq"], b.core) {
			return nil
		}
		return []Finding{fault("", fmt.Sprintf("On this %s %s.", model, effect), fmt.Sprintf("Add %s at the end of %s, under [all], and reboot.", b.clockFix, path))}
	}
	return []Finding{unseen(
		fmt.Sprintf("Cannot see /boot/firmware/config.txt from here. Unless it says otherwise, on this %s %s.", model, effect),
		fmt.Sprintf("Make sure that the host's /boot/firmware/config.txt has %s, and reboot. In a container, mount that file read-only to have it checked.", b.clockFix),
	)}
}

// bootSettings reads the numbers that config.txt sets for a board with the given sections.
func bootSettings(text string, sections []string) map[string]int {
	set, applies := map[string]int{}, true
	for line := range strings.Lines(strings.ToLower(text)) {
		line, _, _ = strings.Cut(line, "#")
		line = strings.TrimSpace(line)
		if strings.HasPrefix(line, "[") {
			section := strings.Trim(line, "[]")
			applies = section == "all" || slices.Contains(sections, section)
		} else if key, value, _ := strings.Cut(line, "="); applies {
			set[key], _ = strconv.Atoi(value)
		}
	}
	return set
}
