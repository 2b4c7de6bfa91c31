package driver

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// From the datasheets, in ns: T0H least and most, T1H least and most, least T0L, least T1L.
// Where several revisions share a name, these are the overlap of their high times.
var datasheets = map[string][6]float64{
	"ws2812":               {200, 500, 550, 850, 650, 450},
	"ws2812b":              {250, 380, 750, 950, 700, 580},
	"ws2812b-old":          {250, 550, 650, 950, 700, 300},
	"ws2811":               {220, 380, 700, 1000, 580, 580},
	"ws2811-400k":          {350, 650, 1050, 1350, 1850, 1150},
	"ws2813":               {300, 380, 750, 1000, 580, 580},
	"ws2815":               {220, 380, 580, 840, 900, 600},
	"ws2814 ws2805":        {220, 380, 580, 1000, 580, 580},
	"sk6812 sk6812rgbw":    {250, 400, 650, 750, 750, 450},
	"apa104 apa106 pl9823": {200, 500, 1210, 1510, 1210, 200},
	"yf923":                {150, 450, 450, 750, 450, 150},
	"ucs1903":              {350, 650, 1850, 2150, 1850, 350},
	"ucs8903 ucs8904":      {360, 440, 765, 935, 850, 400},
}

func datasheet(t *testing.T, c Chip) [6]float64 {
	for names, windows := range datasheets {
		if slices.Contains(strings.Fields(names), c.Name) {
			return windows
		}
	}
	t.Fatalf("add the datasheet of %s to this test", c.Name)
	return [6]float64{}
}

// bitTimes are how long one SPI bit lasts on each Pi, by the kernel's divider.
func bitTimes(asked int) (ns []float64) {
	for _, source := range []float64{250e6, 400e6, 500e6, 200e6} {
		ns = append(ns, 2*math.Ceil(source/(2*float64(asked)))*1e9/source)
	}
	return ns
}

func within(w [6]float64, bit int, high, low float64) bool {
	return high >= w[2*bit]-0.01 && high <= w[2*bit+1]+0.01 && low >= w[4+bit]-0.01
}

func TestEveryPulseIsInsideItsWindowOnEveryPi(t *testing.T) {
	for _, c := range Chips() {
		for _, size := range c.SymbolBits() {
			w, s := datasheet(t, c), Strip{Chip: c, LEDs: 1, SymbolBits: size}
			if own := c.timing; w != [6]float64{own.t0h.least, own.t0h.most, own.t1h.least, own.t1h.most, own.t0l, own.t1l} {
				t.Errorf("%s: the row's windows are not the datasheet's", c.Name)
			}
			e, _ := NewEncoder(s)
			var line strings.Builder
			for _, b := range e.Encode(slices.Repeat([]uint16{0x5555}, len(c.Order))) {
				fmt.Fprintf(&line, "%08b", b)
			}
			pulses := regexp.MustCompile("(1+)(0+)").FindAllStringSubmatch(line.String(), -1)
			if len(pulses) != len(c.Order)*c.Depth {
				t.Fatalf("%s, %d-bit symbols: %d pulses", c.Name, size, len(pulses))
			}
			for _, ns := range bitTimes(s.Hz()) {
				for i, p := range pulses {
					if high, low := float64(len(p[1]))*ns, float64(len(p[2]))*ns; !within(w, i%2, high, low) {
						t.Errorf("%s, %d-bit symbols: a %d is %.0f ns high and %.0f low", c.Name, size, i%2, high, low)
					}
				}
				if before, after := strings.Index(line.String(), "1"), len(pulses[len(pulses)-1][2]); float64(min(before, after))*ns < 300_000 {
					t.Errorf("%s, %d-bit symbols: a reset is under 300 µs", c.Name, size)
				}
			}
			if fault := s.ClockFault(); fault != "" {
				t.Errorf("%s, %d-bit symbols: its own clock is called faulty: %s", c.Name, size, fault)
			}
		}
	}
}

func TestASymbolSizeIsRefusedOnlyWhereNoClockFits(t *testing.T) {
	for _, c := range Chips() {
		if !c.OneWire() {
			continue
		}
		w, threeFit := datasheet(t, c), false
		for hz := 500_000; hz < 8_000_000; hz += 5000 {
			threeFit = threeFit || !slices.ContainsFunc(bitTimes(hz), func(ns float64) bool { return !within(w, 0, ns, 2*ns) || !within(w, 1, 2*ns, ns) })
		}
		want := []int{4, 8}
		if threeFit {
			want = []int{3, 4, 8}
		}
		if got := slices.Sorted(slices.Values(c.SymbolBits())); !slices.Equal(got, want) {
			t.Errorf("%s offers symbols of %v bits, want %v", c.Name, got, want)
		}
	}
}

func TestAClockOutsideTheDatasheetIsNamed(t *testing.T) {
	for _, tt := range []struct {
		chip string
		hz   int
		want string
	}{
		{"ws2812b", 2_500_000, "T0H is 400 ns, outside 250-380"},
		{"ws2812b", 3_125_000, "T1H is 640 ns, outside 750-950"},
		{"apa102", 25_000_000, "the clock is above 20 MHz"},
	} {
		c, _ := Lookup(tt.chip)
		if got := (Strip{Chip: c, LEDs: 1, SpeedHz: tt.hz}).ClockFault(); got != tt.want {
			t.Errorf("%s at %d: got %q, want %q", tt.chip, tt.hz, got, tt.want)
		}
	}
}

// A stored file may name the clock that it was working with. Its pulses must then stay as they were.
func TestAClockThatGaveOtherPulsesKeepsThem(t *testing.T) {
	for _, tt := range []struct {
		chip     string
		bits, hz int
		one      string
		inWindow bool
	}{
		{"ws2811", 0, 3_125_000, "1110", false},
		{"ws2811", 8, 6_250_000, "11111100", false},
		{"ws2811", 3, 0, "110", false},
		{"ws2811", 0, 2_660_000, "1100", true},
		{"ws2813", 4, 3_125_000, "1110", false},
		{"ws2813", 8, 6_250_000, "11111000", false},
		{"ws2813", 3, 0, "110", false},
		{"ws2812b", 0, 3_000_000, "1100", false},
		{"ws2812b", 8, 6_000_000, "11110000", false},
		{"sk6812", 0, 3_125_000, "1100", false},
	} {
		c, _ := Lookup(tt.chip)
		s := Strip{Chip: c, LEDs: 1, SymbolBits: tt.bits, SpeedHz: tt.hz}
		e, err := NewEncoder(s)
		if err != nil {
			t.Fatal(err)
		}
		var line strings.Builder
		for _, b := range e.Encode([]uint16{0xFFFF, 0xFFFF, 0xFFFF}) {
			fmt.Fprintf(&line, "%08b", b)
		}
		if !strings.Contains(line.String(), strings.Repeat(tt.one, 24)) || (s.ClockFault() == "") != tt.inWindow {
			t.Errorf("%+v: got %s and the fault %q", tt, strings.Trim(line.String(), "0"), s.ClockFault())
		}
	}
}
