package mapper

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"

	"github.com/pixelbridge/pixelbridge/bridge/config"
)

// A sender's colours, in the order of its channels.
const (
	red = iota
	green
	blue
	white
	secondWhite
	colours
)

const full = 0xFFFF

// A colouring is a segment's colour settings, in the order that they are worked.
type colouring struct {
	gamma    float64
	curve8   []uint16
	curve16  []uint16 // nil where it is not worth a table
	white    string   // config.WhiteOff on a chip with no white
	strength [colours]float64
	order    []int // the colour at each place on the wire
}

func newColouring(s config.Segment, tables curves) colouring {
	c := colouring{gamma: s.Gamma, curve8: tables.get(s.Gamma, 0xFF), white: s.White}
	if s.InputBytes == 2 && s.Gamma != 1 {
		c.curve16 = tables.get(s.Gamma, full)
	}
	for _, letter := range s.Order {
		colour := strings.IndexRune("RGBW", letter)
		if slices.Contains(c.order, colour) {
			colour = secondWhite
		}
		c.order = append(c.order, colour)
		c.strength[colour] = s.Brightness / 100 * s.WhiteBalance[min(colour, white)] / 100
	}
	if len(c.order) == 3 {
		c.white = config.WhiteOff
	}
	return c
}

// curves shares gamma tables between an output's segments.
type curves map[curveKey][]uint16

type curveKey struct {
	gamma float64
	most  int
}

// maxCurves bounds the memory of 16-bit tables, at 128 KiB each. Further segments work each value out.
const maxCurves = 16

func (c curves) get(gamma float64, most int) []uint16 {
	key := curveKey{gamma, most}
	if c[key] == nil && (most < full || len(c) < maxCurves) {
		table := make([]uint16, most+1)
		for i := range table {
			table[i] = applyGamma(i, most, gamma)
		}
		c[key] = table
	}
	return c[key]
}

func applyGamma(value, most int, gamma float64) uint16 {
	return uint16(math.Round(full * math.Pow(float64(value)/float64(most), gamma)))
}

// paint fills the segment's levels from its channels. It never touches a black LED.
func (s *segment) paint(levels []uint16, channels []byte, in input, brightness float64) {
	c := &s.colouring
	var scales [colours]uint32 // 1 is 65536
	for colour, strength := range c.strength {
		scales[colour] = uint32(math.Round(strength * brightness * (1 << 16)))
	}
	if in == rgb8 && len(c.order) == 3 {
		s.paintRGB(levels, channels, &scales)
		return
	}
	for led, pixel := range s.pixelOf {
		if pixel == black {
			continue
		}
		light := c.read(channels[int(pixel)*in.colours*in.bytes:], in)
		for place, colour := range c.order {
			levels[led*len(c.order)+place] = scale(light[colour], scales[colour])
		}
	}
}

// paintRGB is paint for nearly every strip, at a quarter of the cost.
func (s *segment) paintRGB(levels []uint16, channels []byte, scales *[colours]uint32) {
	curve := (*[256]uint16)(s.colouring.curve8)
	a, b, c := s.colouring.order[0], s.colouring.order[1], s.colouring.order[2]
	scaleA, scaleB, scaleC := scales[a], scales[b], scales[c]
	for led, pixel := range s.pixelOf {
		if pixel != black {
			in, out := channels[3*pixel:][:3], levels[3*led:][:3]
			out[0], out[1], out[2] = scale(curve[in[a]], scaleA), scale(curve[in[b]], scaleB), scale(curve[in[c]], scaleC)
		}
	}
}

func scale(level uint16, by uint32) uint16 { return uint16((uint32(level)*by + 1<<15) >> 16) }

// read returns one pixel's light, after gamma and white.
func (c *colouring) read(channels []byte, in input) (light [colours]uint16) {
	for colour := range in.colours {
		if in.bytes == 1 {
			light[colour] = c.curve8[channels[colour]]
		} else {
			light[colour] = c.wide(binary.BigEndian.Uint16(channels[2*colour:]))
		}
	}
	if in.colours == 1 {
		light[green], light[blue] = light[red], light[red]
	}
	if in.colours <= 3 && c.white != config.WhiteOff {
		light[white] = min(light[red], light[green], light[blue])
		if c.white == config.WhiteExtract {
			light[red], light[green], light[blue] = light[red]-light[white], light[green]-light[white], light[blue]-light[white]
		}
	}
	return light
}

func (c *colouring) wide(value uint16) uint16 {
	switch {
	case c.gamma == 1:
		return value
	case c.curve16 != nil:
		return c.curve16[value]
	}
	return applyGamma(int(value), full, c.gamma)
}
