package driver

// stepAmps estimates the current from the rounded values, which are what the LEDs will draw.
func (e *Encoder) stepAmps() float64 {
	var channels float64
	if e.gains == nil {
		channels = float64(e.load(e.steps)) / float64(e.top)
	} else {
		var light uint64
		for led, gain := range e.gains {
			light += uint64(gain) * e.load(e.steps[3*led:3*led+3])
		}
		channels = float64(light) / float64(e.top*fullGain)
	}
	return e.strip.IdleAmps() + channels*e.strip.channelAmps()
}

// load adds up the values that draw current.
func (e *Encoder) load(values []uint16) (sum uint64) {
	if e.strip.inSeries() {
		for ; len(values) >= 3; values = values[3:] {
			sum += uint64(max(values[0], values[1], values[2]))
		}
		return sum
	}
	for _, v := range values {
		sum += uint64(v)
	}
	return sum
}

// dim scales every level by the same factor, so that their current is within MaxAmps.
func (e *Encoder) dim(levels []uint16) []uint16 {
	spare := e.strip.MaxAmps - e.strip.IdleAmps()
	wanted := float64(e.load(levels)) / full * e.strip.channelAmps()
	var scale uint32
	if spare > 0 {
		scale = uint32(min(1, spare/wanted) * (1 << 16))
	}
	e.scale = scale
	for i, level := range levels {
		e.dimmed[i] = uint16(uint32(level) * scale >> 16)
	}
	return e.dimmed
}
