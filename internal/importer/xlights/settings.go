package xlights

import (
	"slices"
	"strconv"
	"strings"

	"github.com/pixelbridge/pixelbridge/internal/importer"
)

// settings are what xLights leaves to the controller. The rest, such as a model's
// dimming curve and its own zigzag, is already in the channel data.
type settings struct {
	importer.Segment
	nullsBefore, nullsAfter int
	usable                  bool // false if no input fits its nodes
}

var inputs = map[int]string{1: "mono", 3: "rgb", 4: "rgbw", 5: "rgbww"}

func (p *port) readSettings(s strand) settings {
	number := func(from attrs, fallback, most int, names ...string) int {
		n := numbers{attrs: from}
		value := n.get(fallback, 0, most, names...)
		if n.err != nil {
			p.warnf(s, "%v, so %d is used", n.err, fallback)
			return fallback
		}
		return value
	}
	var defaults attrs
	if p.controller.attrs.isTrue("FullxLightsControl") {
		defaults = p.controller.attrs
	}
	brightness := number(defaults, 100, 100, "DefaultBrightnessUnderFullControl")
	brightness = number(s.connection, brightness, 100, "brightness", "Brightness")

	set := settings{
		nullsBefore: number(s.connection, 0, maxLEDs, "nullNodes"),
		nullsAfter:  number(s.connection, 0, maxLEDs, "endNullNodes"),
		Segment: importer.Segment{
			Order:      p.order(s),
			Group:      max(1, number(s.connection, 1, maxLEDs, "groupCount")),
			Zigzag:     number(s.connection, 0, maxLEDs, "zigZag", "ZigZag"),
			Reverse:    number(s.connection, 0, 1, "reverse", "Reverse") == 1,
			Brightness: &brightness,
			Gamma:      p.gamma(s, s.connection["gamma"], defaults["DefaultGammaUnderFullControl"]),
		},
	}
	if set.Zigzag >= s.nodes {
		set.Zigzag = 0
	}
	if set.Zigzag > 1 && set.Group > 1 {
		p.warnf(s, "its zigzag of %d is taken to count groups, though some controllers count LEDs; check the rows", set.Zigzag)
	}
	if number(s.connection, 0, maxLEDs, "SmartRemote") > 0 || number(s.connection, 0, maxLEDs, "ts") > 1 {
		p.warnf(s, "pixelbridge drives no smart receiver, so its strings are put straight on the ports; check the ports against the wiring")
	}
	if s.doubt != "" {
		p.warnf(s, "%s", s.doubt)
	}
	set.Input, set.usable = p.input(s)
	return set
}

// gamma returns the first of the values that is set and makes sense.
func (p *port) gamma(s strand, values ...string) float64 {
	for _, text := range values {
		gamma, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
		if err == nil && gamma >= 0.1 && gamma <= 10 {
			return gamma
		}
		if text != "" {
			p.warnf(s, "gamma is %.40q, not a number from 0.1 to 10, and is ignored", text)
		}
	}
	return 1
}

func (p *port) input(s strand) (input string, usable bool) {
	input, usable = inputs[s.width]
	switch colours := len(p.chip.Order); {
	case !usable:
		p.warnf(s, "it stays dark, since pixelbridge has no pixel of %d channels", s.width)
	case s.width == colours:
		return "", true
	case s.width == 1:
		p.warnf(s, "each of its single channels lights one whole LED, where some controllers put %d on one chip; check that against the wiring", colours)
	default:
		p.warnf(s, "its nodes have %d colours but %s has %d; check the chip and the model's string type", s.width, p.chip.Name, colours)
	}
	return input, usable
}

// order returns the swap that the controller makes on top of the model's string type.
// It is empty where a clocked chip keeps its own order.
func (p *port) order(s strand) string {
	plain := "RGBWW"[:len(p.chip.Order)]
	order := strings.ToUpper(s.connection["colorOrder"])
	if order != "" {
		// An order names as many whites as the chip has.
		for strings.Count(order, "W") > len(plain)-3 && len(order) <= 5 {
			order = strings.Replace(order, "W", "", 1)
		}
		order += plain[min(max(len(order), 3), len(plain)):]
		if slices.Equal(slices.Sorted(slices.Values([]byte(order))), slices.Sorted(slices.Values([]byte(plain)))) {
			return order
		}
		p.warnf(s, "colorOrder is %.40q, not an order of R, G and B, and is ignored", s.connection["colorOrder"])
	}
	if p.chip.OneWire() {
		return plain
	}
	if kind := s.attrs["StringType"]; strings.HasSuffix(kind, " Nodes") && !strings.HasPrefix(kind, "RGB") {
		p.warnf(s, "xLights sends it as %q and pixelbridge reorders that for %s; add `order: %s` if the colours are swapped twice", kind, p.chip.Name, plain)
	}
	return ""
}
