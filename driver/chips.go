// Package driver turns pixel levels into the bytes that an LED chip expects, reads such bytes
// back, and sends them: one strip through a Linux spidev, or up to 24 through a Pi's display port.
//
// One-wire chips such as the WS2812B have no clock, so each data bit is drawn
// on the data line as a symbol of several SPI bits. Clocked chips such as the
// APA102 take SPI as it is. docs/hardware.md has the wiring and each board's traps.
package driver

import (
	"slices"
	"strings"
	"time"
)

// A Chip is one kind of LED driver.
type Chip struct {
	Name      string
	Aliases   []string
	Order     string  // colours in wire order, as strips are shipped; one letter a channel
	Depth     int     // bits a channel
	ChannelMA float64 // current of one channel at full
	IdleMA    float64 // current of one dark LED

	inSeries bool // the colours share one current, set by the brightest

	timing *timing // one-wire chips

	format    *format // clocked chips
	hz, maxHz int
	latch     time.Duration // idle clock that ends a frame
}

// Highs lie in the window of every revision sold under the name, and each
// symbol meets its windows on every Pi. The first symbol is the default.
var (
	ws2812 = &timing{
		t0h: window{200, 500}, t1h: window{550, 850}, t0l: 650, t1l: 450,
		symbols: []symbol{{4, 1, 2, 3_125_000}, {8, 2, 4, 6_250_000}},
	}
	ws2812b = &timing{
		t0h: window{250, 380}, t1h: window{750, 950}, t0l: 700, t1l: 580,
		symbols: []symbol{{4, 1, 2, 2_660_000}, {8, 1, 3, 3_850_000}},
		stored:  []symbol{{8, 2, 4, 6_000_000}},
	}
	ws2812bOld = &timing{
		t0h: window{250, 550}, t1h: window{650, 950}, t0l: 700, t1l: 300,
		symbols: []symbol{{3, 1, 2, 2_500_000}, {4, 1, 3, 3_250_000}, {8, 2, 5, 6_250_000}},
	}
	ws2811 = &timing{
		t0h: window{220, 380}, t1h: window{700, 1000}, t0l: 580, t1l: 580,
		symbols: []symbol{{4, 1, 2, 2_660_000}, {8, 2, 4, 5_500_000}},
		stored:  []symbol{{4, 1, 3, 3_125_000}, {8, 2, 6, 6_250_000}, {3, 1, 2, 3_125_000}},
	}
	ws2811Slow = &timing{
		t0h: window{350, 650}, t1h: window{1050, 1350}, t0l: 1850, t1l: 1150,
		symbols: []symbol{{4, 1, 2, 1_562_500}, {8, 2, 4, 3_125_000}},
	}
	ws2813 = &timing{
		t0h: window{300, 380}, t1h: window{750, 1000}, t0l: 580, t1l: 580,
		symbols: []symbol{{4, 1, 2, 2_660_000}, {8, 1, 3, 3_250_000}},
		stored:  []symbol{{4, 1, 3, 3_125_000}, {8, 2, 5, 6_250_000}, {3, 1, 2, 2_660_000}},
	}
	ws2815 = &timing{
		t0h: window{220, 380}, t1h: window{580, 840}, t0l: 900, t1l: 600,
		symbols: []symbol{{4, 1, 2, 3_125_000}, {8, 2, 4, 6_250_000}},
	}
	ws2814 = &timing{
		t0h: window{220, 380}, t1h: window{580, 1000}, t0l: 580, t1l: 580,
		symbols: []symbol{{4, 1, 2, 3_125_000}, {8, 2, 4, 6_250_000}},
	}
	sk6812 = &timing{
		t0h: window{250, 400}, t1h: window{650, 750}, t0l: 750, t1l: 450,
		symbols: []symbol{{4, 1, 2, 3_000_000}, {8, 2, 4, 6_000_000}},
	}
	apa106 = &timing{
		t0h: window{200, 500}, t1h: window{1210, 1510}, t0l: 1210, t1l: 200,
		symbols: []symbol{{4, 1, 3, 2_350_000}, {8, 2, 6, 4_650_000}},
	}
	yf923 = &timing{
		t0h: window{150, 450}, t1h: window{450, 750}, t0l: 450, t1l: 150,
		symbols: []symbol{{4, 1, 2, 3_125_000}, {8, 2, 4, 6_250_000}, {3, 1, 2, 3_125_000}},
	}
	ucs1903 = &timing{
		t0h: window{350, 650}, t1h: window{1850, 2150}, t0l: 1850, t1l: 350,
		symbols: []symbol{{4, 1, 3, 1_562_500}, {8, 2, 6, 3_125_000}},
	}
	ucs890x = &timing{
		t0h: window{360, 440}, t1h: window{765, 935}, t0l: 850, t1l: 400,
		symbols: []symbol{{4, 1, 2, 2_500_000}, {8, 2, 4, 5_000_000}, {3, 1, 2, 2_350_000}},
	}
)

// Where revisions or colours draw different currents, a row has the highest.
var chips = []Chip{
	{Name: "ws2811", Aliases: []string{"ws2811-800k"}, Order: "RGB", Depth: 8, ChannelMA: 18.5, IdleMA: 0.7, timing: ws2811},
	{Name: "ws2811-400k", Order: "RGB", Depth: 8, ChannelMA: 18.5, IdleMA: 0.7, timing: ws2811Slow},
	{Name: "ws2812", Order: "GRB", Depth: 8, ChannelMA: 18.5, IdleMA: 0.7, timing: ws2812},
	{Name: "ws2812b", Aliases: []string{"neopixel"}, Order: "GRB", Depth: 8, ChannelMA: 16, IdleMA: 1, timing: ws2812b},
	{Name: "ws2812b-old", Order: "GRB", Depth: 8, ChannelMA: 16, IdleMA: 1, timing: ws2812bOld},
	{Name: "ws2813", Order: "GRB", Depth: 8, ChannelMA: 18, IdleMA: 0.7, timing: ws2813},
	{Name: "ws2814", Order: "WRGB", Depth: 8, ChannelMA: 16.5, timing: ws2814},
	{Name: "ws2815", Aliases: []string{"ws2815b"}, Order: "GRB", Depth: 8, ChannelMA: 12, IdleMA: 2.1, inSeries: true, timing: ws2815},
	{Name: "ws2805", Order: "RGBWW", Depth: 8, ChannelMA: 16.5, timing: ws2814},
	{Name: "sk6812", Order: "GRB", Depth: 8, ChannelMA: 20, IdleMA: 1, timing: sk6812},
	{Name: "sk6812rgbw", Aliases: []string{"sk6812-rgbw"}, Order: "GRBW", Depth: 8, ChannelMA: 18, IdleMA: 1, timing: sk6812},
	{Name: "apa104", Order: "GRB", Depth: 8, ChannelMA: 20, IdleMA: 1, timing: apa106},
	{Name: "apa106", Order: "RGB", Depth: 8, ChannelMA: 20, timing: apa106},
	{Name: "pl9823", Order: "RGB", Depth: 8, ChannelMA: 20, timing: apa106},
	{Name: "yf923", Order: "RGB", Depth: 8, ChannelMA: 20, timing: yf923},
	{Name: "ucs1903", Order: "RGB", Depth: 8, ChannelMA: 18, timing: ucs1903},
	{Name: "ucs8903", Order: "RGB", Depth: 16, ChannelMA: 18, IdleMA: 1, timing: ucs890x},
	{Name: "ucs8904", Order: "RGBW", Depth: 16, ChannelMA: 18, IdleMA: 1, timing: ucs890x},

	{Name: "apa102", Aliases: []string{"apa102c", "apa102-2020", "dotstar"}, Order: "BGR", Depth: 8, ChannelMA: 20, format: &apa102, hz: 6e6, maxHz: 20e6},
	{Name: "sk9822", Order: "BGR", Depth: 8, ChannelMA: 20, format: &apa102, hz: 12e6, maxHz: 30e6},
	{Name: "apa107", Order: "BGR", Depth: 8, ChannelMA: 20, format: &apa102, hz: 6e6, maxHz: 30e6},
	{Name: "hd107s", Order: "BGR", Depth: 8, ChannelMA: 20, format: &apa102, hz: 12e6, maxHz: 40e6},
	{Name: "hd108", Order: "RGB", Depth: 16, ChannelMA: 20, format: &hd108, hz: 10e6, maxHz: 40e6},
	{Name: "ws2801", Order: "RGB", Depth: 8, ChannelMA: 20, format: &ws2801, hz: 1e6, maxHz: 25e6, latch: time.Millisecond},
	{Name: "lpd8806", Order: "GRB", Depth: 7, ChannelMA: 20, format: &lpd8806, hz: 12e6, maxHz: 20e6},
	{Name: "lpd6803", Order: "RGB", Depth: 5, ChannelMA: 20, format: &lpd6803, hz: 2e6, maxHz: 15e6},
	{Name: "p9813", Order: "BGR", Depth: 8, ChannelMA: 20, format: &p9813, hz: 10e6, maxHz: 20e6},
}

// Chips returns every chip, one-wire first.
func Chips() []Chip { return slices.Clone(chips) }

// Lookup finds a chip by its name or an alias, in any letter case.
func Lookup(name string) (Chip, bool) {
	name = strings.ToLower(name)
	for _, c := range chips {
		if c.Name == name || slices.Contains(c.Aliases, name) {
			return c, true
		}
	}
	return Chip{}, false
}

// OneWire reports whether the chip has a data line and no clock.
func (c Chip) OneWire() bool { return c.timing != nil }

// HasHDR reports whether the chip has the APA102's 5-bit brightness field.
func (c Chip) HasHDR() bool { return c.format == &apa102 }

// SymbolBits lists the symbol sizes for which a clock meets the chip's timing
// on every Pi, the default first. It is empty for a clocked chip.
func (c Chip) SymbolBits() []int {
	var sizes []int
	if c.OneWire() {
		for _, s := range c.timing.symbols {
			sizes = append(sizes, s.bits)
		}
	}
	return sizes
}
