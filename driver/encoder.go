package driver

// full is the highest level. Levels have 16 bits whatever the chip, and are rounded once, here.
const full = 0xFFFF

// An Encoder makes the frames of one strip. It allocates nothing after
// NewEncoder, and is not safe for concurrent use.
type Encoder struct {
	strip  Strip
	format format
	top    uint32 // the chip's highest step

	direct bool     // the frame is the rounded values themselves, so there are no steps, and nothing to pack
	steps  []uint16 // each channel at the chip's depth
	gains  []byte   // HDR: each LED's 5-bit field
	carry  []uint16 // Dither: each channel's rounding error, in 1/65535 of a step
	dimmed []uint16 // MaxAmps: the levels after scaling
	wire   []byte
	body   []byte // wire without its head and tail

	limited bool
	scale   uint32 // of undimmed: the light that the limit left
}

// NewEncoder checks s and sizes the buffers for it.
func NewEncoder(s Strip) (*Encoder, error) {
	if err := s.validate(); err != nil {
		return nil, err
	}
	channels := s.LEDs * len(s.Chip.Order)
	e := &Encoder{
		strip:  s,
		format: s.format(),
		top:    1<<s.Chip.Depth - 1,
		direct: s.Pin != 0 && s.Chip.Depth == 8 && !s.Dither,
		wire:   make([]byte, s.FrameBytes()),
	}
	e.body = e.wire[e.format.head(s.LEDs):][:s.LEDs*e.format.ledBytes]
	if e.direct {
		return e, nil
	}
	e.steps = make([]uint16, channels)
	if s.HDR {
		e.gains = make([]byte, s.LEDs)
	}
	if s.MaxAmps > 0 {
		e.dimmed = make([]uint16, channels)
	}
	if s.Dither {
		// Each LED starts at its own phase (by the golden ratio), or the whole strip would blink as one.
		e.carry = make([]uint16, channels)
		for i := range e.carry {
			e.carry[i] = uint16(uint64(i/len(s.Chip.Order)) * 40503 % full)
		}
	}
	return e, nil
}

// Encode returns the bus bytes of one frame, which stay valid until the next
// call. levels holds each LED's channels in wire order, from 0 to 65535. It
// panics if that is not LEDs × len(Chip.Order) values.
func (e *Encoder) Encode(levels []uint16) []byte {
	if len(levels) != e.strip.LEDs*len(e.strip.Chip.Order) {
		panic("driver: Encode needs one level for each channel of each LED")
	}
	if e.direct {
		roundToBytes(e.wire, levels)
		if e.limit(levels) {
			dimToBytes(e.wire, levels, e.scale)
		}
		return e.wire
	}
	e.quantize(levels, nearest)
	if e.limit(levels) {
		e.quantize(e.dim(levels), down)
	}
	e.format.pack(e.body, e.steps)
	for led, gain := range e.gains {
		e.body[led*e.format.ledBytes] = gainMark | gain
	}
	return e.wire
}

// Current returns the estimate for the last frame, and whether MaxAmps dimmed it.
func (e *Encoder) Current() (amps float64, limited bool) { return e.stepAmps(), e.limited }

// DimmedTo returns the share of the last frame's light that MaxAmps left, from 0 to 1.
func (e *Encoder) DimmedTo() float64 {
	if !e.limited {
		return 1
	}
	return float64(e.scale) / undimmed
}

// Decode reads a frame as the chips would, and returns the light of each
// channel in wire order, from 0 to 65535. It returns nil unless s is a strip
// that NewEncoder takes and wire is one frame of it.
func (s Strip) Decode(wire []byte) []uint16 {
	if s.validate() != nil || len(wire) != s.FrameBytes() {
		return nil
	}
	f, top := s.format(), uint64(1)<<s.Chip.Depth-1
	body := wire[f.head(s.LEDs):]
	levels := make([]uint16, s.LEDs*len(s.Chip.Order))
	f.unpack(levels, body)
	for i, step := range levels {
		gain := uint64(fullGain)
		if s.Chip.HasHDR() {
			gain = uint64(body[i/3*f.ledBytes] &^ gainMark)
		}
		levels[i] = uint16((uint64(step)*gain*full + top*fullGain/2) / (top * fullGain))
	}
	return levels
}
