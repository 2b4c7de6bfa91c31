package importer

import (
	"fmt"
	"strings"
)

// A hat is a board that wires its numbered ports to pins of the display port.
type hat struct {
	name   string
	pins   []int // the GPIO of port 1, 2, ...
	caveat string
}

// plainHat stands for no board: the pins are taken in turn, whatever the ports' numbers.
const plainHat = "plain"

// The pins are those in each board's EEPROM image. Boards that latch one pin into several ports are not here.
var hats = []hat{
	{name: "dpipixels-24", pins: []int{14, 23, 18, 15, 9, 22, 27, 17, 6, 4, 10, 25, 8, 24, 7, 5, 16, 21, 26, 13, 11, 20, 19, 12}},
	{name: "pihat", pins: []int{18, 19}},
	{name: "rpi-28d", pins: []int{18, 19, 11, 10}},
	{name: "rpi-mfc", pins: []int{19}},
	{name: "pi-zero-24-diff", pins: []int{21, 20, 26, 16, 19, 13, 12, 6, 5, 7, 11, 8, 25, 9, 10, 24, 22, 23, 27, 17, 18, 15, 4, 14}},
	{name: "pi-expansion", pins: []int{12, 7, 11, 8, 9, 25, 10, 24, 22, 23, 27, 18, 17, 15, 14, 4}},
	{name: "pi-zero-expansion", pins: []int{12, 7, 11, 8, 9, 25, 10, 24, 23, 22, 27, 18, 17, 15, 14, 4}},
	{name: "k2-pi0", pins: []int{11, 5}, caveat: "it also has an I2C expander, which pixelbridge does not set, so it may stay dark"},
	{name: plainHat, pins: []int{4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27}},
}

// Hats lists the names that Options.Hat takes.
func Hats() []string {
	var names []string
	for _, h := range hats {
		names = append(names, h.name)
	}
	return names
}

var punctuation = strings.NewReplacer("-", "", "_", "", " ", "")

func findHat(name string) (*hat, error) {
	for i, h := range hats {
		if strings.EqualFold(punctuation.Replace(h.name), punctuation.Replace(name)) {
			return &hats[i], nil
		}
	}
	return nil, fmt.Errorf("hat %.40q is unknown; use one of %s, or name the pins of another board with --devices, "+
		"unless it latches a pin into several ports", name, strings.Join(Hats(), ", "))
}

// device returns the pin of an output that is at the given index, or "" if the hat has none for it.
func (h *hat) device(o *Output, index int) string {
	if h.name != plainHat {
		index = o.Port - 1
	}
	if index < 0 || index >= len(h.pins) {
		return ""
	}
	return fmt.Sprintf("gpio%d", h.pins[index])
}
