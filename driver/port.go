package driver

// A Port is the display port.
type Port struct{}

// Carry names the strips.
func (p *Port) Carry(strips []Strip, fps float64) error { return validatePins(strips) }

// Show writes a frame.
func (p *Port) Show(frames [][]byte) (int, error) {
	return 0, &DeviceError{"this build cannot drive the display port", "Use an SPI bus."}
}

// Close frees the port.
func (p *Port) Close() error { return nil }
