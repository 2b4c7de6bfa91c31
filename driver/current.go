package driver

// undimmed is the scale that leaves a level as it is.
const undimmed = 1 << 16

// limit reports whether the frame just rounded is over MaxAmps, and if so sets e.scale, by which its levels are within it.
// They must then be rounded down, since rounding to the nearest step could pass the limit again.
func (e *Encoder) limit(levels []uint16) bool {
	e.limited = e.strip.MaxAmps > 0 && e.stepAmps() > e.strip.MaxAmps
	if e.limited {
		spare := e.strip.MaxAmps - e.strip.IdleAmps()
		wanted := float64(load(levels, e.strip.inSeries())) / full * e.strip.channelAmps()
		e.scale = 0
		if spare > 0 {
			e.scale = uint32(min(1, spare/wanted) * undimmed)
		}
	}
	return e.limited
}

// stepAmps estimates the current from the rounded values, which are what the LEDs will draw.
func (e *Encoder) stepAmps() float64 {
	inSeries := e.strip.inSeries()
	var channels float64
	switch {
	case e.direct:
		channels = float64(load(e.wire, inSeries)) / float64(e.top)
	case e.gains == nil:
		channels = float64(load(e.steps, inSeries)) / float64(e.top)
	default:
		var light uint64
		for led, gain := range e.gains {
			light += uint64(gain) * load(e.steps[3*led:3*led+3], inSeries)
		}
		channels = float64(light) / float64(e.top*fullGain)
	}
	return e.strip.IdleAmps() + channels*e.strip.channelAmps()
}

// load adds up the values that draw current.
func load[T byte | uint16](values []T, inSeries bool) (sum uint64) {
	if inSeries {
		for ; len(values) >= 3; values = values[3:] {
			sum += uint64(max(values[0], values[1], values[2]))
		}
		return sum
	}
	for ; len(values) >= 8; values = values[8:] { // at half the cost of one by one
		v := values[:8]
		sum += uint64(uint32(v[0]) + uint32(v[1]) + uint32(v[2]) + uint32(v[3]) + uint32(v[4]) + uint32(v[5]) + uint32(v[6]) + uint32(v[7]))
	}
	for _, v := range values {
		sum += uint64(v)
	}
	return sum
}

// dim scales every level by e.scale.
func (e *Encoder) dim(levels []uint16) []uint16 {
	for i, level := range levels {
		e.dimmed[i] = uint16(uint32(level) * e.scale / undimmed)
	}
	return e.dimmed
}
