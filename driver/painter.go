package driver

import "slices"

// A painter draws strips' frames as one picture for the display port. Bit n of a pixel is the lane of GPIO n+4,
// and a data bit is a run of pixels. The start of each pulse is the same for a zero and a one, so it is
// drawn once, by prime. Each frame then costs only the pixels in which they differ:
//
//	a zero   ▀▀▀▄▄▄▄▄▄▄▄▄▄
//	a one    ▀▀▀▀▀▀▀▄▄▄▄▄▄
//	paint       ^^^^
//
// It never reads the picture, since a Pi does not cache that memory.
type painter struct {
	geometry
	stripOf   [lanes]int // or -1
	stretches []stretch

	columns [batch][8]uint32  // see gather
	bits    [8 * batch]uint32 // see transpose
	silent  [batch]byte       // the data of a lane with no strip, or past its end
}

// batch is how many bytes of each strip are worked at a time, which keeps them in a Pi Zero's cache. It is whole rows.
const batch = 144

// A stretch is a range of byte positions in which no strip ends.
type stretch struct {
	from, to int
	fixed    []uint32 // the pixels of a bit, if every strip sends a zero
	phases   []phase  // one, unless the chips differ
}

// A phase is a run of a bit's pixels that depend on the data in the same way.
type phase struct {
	first, length int
	always, ones  uint32 // the lanes that are high whatever the bit, and those that are for a one
}

func newPainter(plan pinPlan) *painter {
	p := &painter{geometry: plan.geometry}
	for lane := range p.stripOf {
		p.stripOf[lane] = slices.IndexFunc(plan.strips, func(s Strip) bool { return s.Pin == firstPin+lane })
	}
	ends := make([]int, len(plan.strips))
	for i, s := range plan.strips {
		ends[i] = s.FrameBytes()
	}
	from := 0
	for _, to := range slices.Compact(slices.Sorted(slices.Values(ends))) {
		st := stretch{from: from, to: to, fixed: make([]uint32, plan.bitClocks)}
		ones := make([]uint32, plan.bitClocks)
		for i, sym := range plan.symbols {
			if ends[i] < to {
				continue
			}
			lane := uint32(1) << (plan.strips[i].Pin - firstPin)
			for clock := range sym.zero {
				st.fixed[clock] |= lane
			}
			for clock := sym.zero; clock < sym.one; clock++ {
				ones[clock] |= lane
			}
		}
		st.phases = phasesOf(st.fixed, ones)
		p.stretches = append(p.stretches, st)
		from = to
	}
	return p
}

func phasesOf(always, ones []uint32) (phases []phase) {
	for clock := range ones {
		switch {
		case ones[clock] == 0:
		case clock > 0 && ones[clock] == ones[clock-1] && always[clock] == always[clock-1]:
			phases[len(phases)-1].length++
		default:
			phases = append(phases, phase{first: clock, length: 1, always: always[clock], ones: ones[clock]})
		}
	}
	return phases
}

// place returns where a byte position's first bit is in the picture, and how many positions are left in its row.
func (p *painter) place(position, pitch int) (at, left int) {
	row, column := position/p.bytesPerLine, position%p.bytesPerLine
	return (rowsBefore+row)*pitch + padPixels + column*8*p.bitClocks, p.bytesPerLine - column
}

// prime makes the picture a frame of zeros for every strip, and silence elsewhere.
func (p *painter) prime(pixels []uint32, pitch int) {
	clear(pixels)
	for _, st := range p.stretches {
		for position := st.from; position < st.to; position++ {
			at, _ := p.place(position, pitch)
			for bit := range 8 {
				copy(pixels[at+bit*p.bitClocks:], st.fixed)
			}
		}
	}
}

// paint draws a frame for each strip into a picture that this painter has primed.
func (p *painter) paint(pixels []uint32, pitch int, frames [][]byte) {
	for i := range p.stretches {
		st := &p.stretches[i]
		for from := st.from; from < st.to; from += batch {
			columns := p.columns[:min(batch, st.to-from)]
			p.gather(columns, frames, from)
			transpose(&p.bits, columns)
			for done := 0; done < len(columns); {
				at, left := p.place(from+done, pitch)
				end := min(done+left, len(columns))
				for j := range st.phases {
					st.phases[j].draw(pixels[at:], p.bitClocks, p.bits[8*done:8*end])
				}
				done = end
			}
		}
	}
}

// gather gives each byte position a column, whose word k holds the bytes of lanes k, 8+k and 16+k.
func (p *painter) gather(columns [][8]uint32, frames [][]byte, from int) {
	data := func(lane int) []byte {
		if i := p.stripOf[lane]; i >= 0 && len(frames[i]) > from {
			return frames[i][from:]
		}
		return p.silent[:]
	}
	for k := range 8 {
		interleave(columns, k, data(k), data(8+k), data(16+k))
	}
}

// The loops below are functions of their own, so that on 32-bit ARM each has all of the few registers.

//go:noinline
func interleave(columns [][8]uint32, k int, low, middle, high []byte) {
	low, middle, high = low[:len(columns)], middle[:len(columns)], high[:len(columns)]
	k &= 7 // spares the loop a check
	for i := range columns {
		columns[i][k] = uint32(low[i]) | uint32(middle[i])<<8 | uint32(high[i])<<16
	}
}

// transpose turns each column, as three squares of 8 x 8 bits side by side, into eight words that each hold one bit
// of all 24 lanes, in the order of sending. It trades ever larger blocks across the squares' diagonals.
//
//go:noinline
func transpose(bits *[8 * batch]uint32, columns [][8]uint32) {
	trade := func(a, b uint32, shift uint, mask uint32) (uint32, uint32) {
		differing := (a>>shift ^ b) & mask
		return a ^ differing<<shift, b ^ differing
	}
	for i := range columns {
		c := &columns[i]
		w0, w1 := trade(c[0], c[1], 1, 0x555555)
		w2, w3 := trade(c[2], c[3], 1, 0x555555)
		w0, w2 = trade(w0, w2, 2, 0x333333)
		w1, w3 = trade(w1, w3, 2, 0x333333)
		w4, w5 := trade(c[4], c[5], 1, 0x555555)
		w6, w7 := trade(c[6], c[7], 1, 0x555555)
		w4, w6 = trade(w4, w6, 2, 0x333333)
		w5, w7 = trade(w5, w7, 2, 0x333333)
		out := (*[8]uint32)(bits[8*i : 8*i+8 : 8*i+8])
		out[7], out[3] = trade(w0, w4, 4, 0x0F0F0F)
		out[6], out[2] = trade(w1, w5, 4, 0x0F0F0F)
		out[5], out[1] = trade(w2, w6, 4, 0x0F0F0F)
		out[4], out[0] = trade(w3, w7, 4, 0x0F0F0F)
	}
}

// draw writes the phase's pixels for a row's bits. Most chips have a phase of four or five.
func (ph *phase) draw(pixels []uint32, bitClocks int, bits []uint32) {
	pixels = pixels[ph.first:]
	switch ph.length {
	case 4:
		drawFour(pixels, bitClocks, bits, ph.always, ph.ones)
	case 5:
		drawFive(pixels, bitClocks, bits, ph.always, ph.ones)
	default:
		for x := range ph.length {
			drawOne(pixels[x:], bitClocks, bits, ph.always, ph.ones)
		}
	}
}

//go:noinline
func drawOne(pixels []uint32, bitClocks int, bits []uint32, always, ones uint32) {
	at := 0
	for _, lanes := range bits {
		pixels[at] = always | lanes&ones
		at += bitClocks
	}
}

//go:noinline
func drawFour(pixels []uint32, bitClocks int, bits []uint32, always, ones uint32) {
	at := 0
	for _, lanes := range bits {
		run, word := (*[4]uint32)(pixels[at:at+4:at+4]), always|lanes&ones
		run[0], run[1], run[2], run[3] = word, word, word, word
		at += bitClocks
	}
}

//go:noinline
func drawFive(pixels []uint32, bitClocks int, bits []uint32, always, ones uint32) {
	at := 0
	for _, lanes := range bits {
		run, word := (*[5]uint32)(pixels[at:at+5:at+5]), always|lanes&ones
		run[0], run[1], run[2], run[3], run[4] = word, word, word, word, word
		at += bitClocks
	}
}
