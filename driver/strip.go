package driver

import (
	"cmp"
	"fmt"
	"math"
	"time"
)

// A Strip is a chain of LEDs and the way to drive it. Zero values take the chip's defaults.
type Strip struct {
	Chip       Chip // from Lookup or Chips
	LEDs       int
	SpeedHz    int     // the SPI clock to ask for
	SymbolBits int     // one-wire: SPI bits for each data bit, one of Chip.SymbolBits
	MaxAmps    float64 // frames that would draw more are dimmed as a whole; 0 is no limit
	ChannelMA  float64 // current of one channel at full
	Dither     bool    // carry rounding error from frame to frame, so dim fades look smooth
	HDR        bool    // use the APA102's 5-bit field for finer dim levels; it can flicker on camera
	Pin        int     // its GPIO on the display port, whose frames are plain data bytes for a Port; 0 on an SPI bus
}

const (
	maxLEDs = 1 << 20     // keeps a frame's size within a 32-bit int
	minHz   = 100         // the least that periph takes
	maxHz   = 250_000_000 // half of the fastest source clock
)

func (s Strip) validate() error {
	switch {
	case s.Chip.timing == nil && s.Chip.format == nil:
		return fmt.Errorf("chip %q is not in the table; take it from Lookup", s.Chip.Name)
	case s.LEDs < 1 || s.LEDs > maxLEDs:
		return fmt.Errorf("a strip of %d LEDs; give 1 to %d", s.LEDs, maxLEDs)
	case s.SpeedHz != 0 && (s.SpeedHz < minHz || s.SpeedHz > maxHz):
		return fmt.Errorf("a clock of %d Hz; give %d to %d", s.SpeedHz, minHz, maxHz)
	case s.Pin != 0 && !isPin(s.Pin):
		return fmt.Errorf("the display port has no GPIO %d; give 4 to 27", s.Pin)
	case s.Pin != 0 && !s.Chip.OneWire():
		return fmt.Errorf("%s has a clock, which a pin of the display port lacks; use an SPI bus", s.Chip.Name)
	case s.SymbolBits != 0 && (!s.Chip.OneWire() || s.symbol().bits == 0):
		return fmt.Errorf("no clock fits %d-bit symbols to %s; give one of %v", s.SymbolBits, s.Chip.Name, s.Chip.SymbolBits())
	case s.HDR && !s.Chip.HasHDR():
		return fmt.Errorf("%s has no 5-bit brightness field; turn HDR off", s.Chip.Name)
	}
	return nil
}

func (s Strip) symbol() symbol { return s.Chip.timing.symbol(s.SymbolBits, s.SpeedHz) }

func (s Strip) format() format {
	if s.Pin != 0 {
		return plainBytes(len(s.Chip.Order), s.Chip.Depth)
	}
	if s.Chip.OneWire() {
		return oneWire(s.symbol(), len(s.Chip.Order), s.Chip.Depth)
	}
	return *s.Chip.format
}

// Hz returns the SPI clock to ask for.
func (s Strip) Hz() int {
	if s.Chip.OneWire() {
		return s.symbol().hz
	}
	return cmp.Or(s.SpeedHz, s.Chip.hz)
}

// ClockFault says how the clock is outside the chip's datasheet on some Pi, or returns "".
func (s Strip) ClockFault() string {
	if s.Pin != 0 {
		return "" // the port chooses its own
	}
	if s.Chip.OneWire() {
		return s.Chip.timing.miss(s.symbol())
	}
	if s.Hz() > s.Chip.maxHz {
		return fmt.Sprintf("the clock is above %d MHz", s.Chip.maxHz/1e6)
	}
	return ""
}

// FrameBytes returns the size of one frame on the bus, with its start, end and reset.
func (s Strip) FrameBytes() int {
	f := s.format()
	return f.head(s.LEDs) + f.ledBytes*s.LEDs + f.tail(s.LEDs)
}

// FrameTime returns how long a frame can hold the bus: on the Pi with the
// slowest clock, and at the nine clocks a byte of a bus that pauses between bytes.
// On a pin it is the shortest scan that holds the strip.
func (s Strip) FrameTime() time.Duration {
	if s.Pin != 0 {
		p, _ := planPins([]Strip{s}, math.Inf(1), boards[0])
		return time.Duration(float64(p.lines) / p.linesASecond() * float64(time.Second))
	}
	seconds := float64(s.FrameBytes()) * 9 / slowestClock(s.Hz())
	return time.Duration(seconds*float64(time.Second)) + s.Chip.latch
}

// IdleAmps estimates the current of the dark strip.
func (s Strip) IdleAmps() float64 { return float64(s.LEDs) * s.Chip.IdleMA / 1000 }

// FullAmps estimates the current with every channel at full and no limit.
func (s Strip) FullAmps() float64 {
	channels := len(s.Chip.Order)
	if s.inSeries() {
		channels = 1
	}
	return s.IdleAmps() + float64(s.LEDs*channels)*s.channelAmps()
}

func (s Strip) channelAmps() float64 { return cmp.Or(s.ChannelMA, s.Chip.ChannelMA) / 1000 }

// inSeries is false once the user gives a current, since that is for each channel.
func (s Strip) inSeries() bool { return s.Chip.inSeries && s.ChannelMA == 0 }
