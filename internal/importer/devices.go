package importer

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/driver"
)

func (c *Config) readDeviceOptions() (err error) {
	for _, given := range c.options.Devices {
		device := strings.ToLower(strings.TrimSpace(given))
		if device == "" {
			continue
		}
		if wire(device) == "" && device != driver.Virtual {
			return fmt.Errorf("%.80q is not an SPI device or a pin; name /dev/spidevB.C, gpio4 to gpio27 or virtual with --devices", given)
		}
		c.devices = append(c.devices, device)
	}
	name := strings.TrimSpace(c.options.Hat)
	if name == "" {
		return nil
	}
	if len(c.devices) > 0 {
		return errors.New("both a hat and devices are named; give one or the other")
	}
	c.hat, err = findHat(name)
	return err
}

// wire names what only one output can have: the bus of an SPI device, or a pin. It is empty for any other device.
func wire(device string) string {
	if bus, _, ok := driver.ParseDevice(device); ok {
		return fmt.Sprint("bus ", bus)
	}
	if gpio, ok := driver.ParsePin(device); ok {
		return fmt.Sprint("pin ", gpio)
	}
	return ""
}

// chooseDevices takes each device from the options, else from the stored output, else from the stored hat,
// else the default.
func (c *Config) chooseDevices() {
	taken := map[string]bool{}
	for i, o := range c.outputs {
		if c.hat != nil {
			o.device = cmp.Or(c.hat.device(o, i), driver.Virtual)
			o.isOnHat = true
		} else if i < len(c.devices) {
			o.device = c.devices[i]
		}
		taken[wire(o.device)] = true
	}
	for _, o := range c.outputs {
		if o.device == "" && o.stored != nil && !taken[wire(o.stored.device())] {
			o.device = o.stored.device()
		}
	}
	c.fillFormerHat()
	rulesOutDefault := func(o *Output) bool {
		_, onPin := driver.ParsePin(o.device) // the display port takes the pins of the default bus
		return onPin || wire(o.device) == wire(config.DefaultDevice)
	}
	for i, o := range c.outputs {
		if o.device == "" && i == 0 && o.stored == nil && !slices.ContainsFunc(c.outputs, rulesOutDefault) {
			o.device = config.DefaultDevice
		}
		o.device = cmp.Or(o.device, driver.Virtual)
	}
}

// formerHat returns the hat of an earlier import, unless the options or the owner have since chosen other devices.
func (c *Config) formerHat() *hat {
	h := c.stored.hat
	if h == nil || c.hat != nil || len(c.devices) > 0 {
		return nil
	}
	isOnHat := func(stored *storedOutput) bool {
		gpio, _ := driver.ParsePin(stored.device())
		return slices.Contains(h.pins, gpio)
	}
	if !slices.ContainsFunc(c.stored.outputs, isOnHat) {
		return nil
	}
	return h
}

// fillFormerHat gives each new output its pin on that hat, if the pin is free.
func (c *Config) fillFormerHat() {
	h := c.formerHat()
	if h == nil {
		return
	}
	isTaken := func(device string) bool {
		return slices.ContainsFunc(c.outputs, func(o *Output) bool { return wire(o.device) == wire(device) })
	}
	for _, o := range c.outputs {
		for i := 0; o.device == "" && i < len(h.pins); i++ { // only `plain` has another pin to try
			if device := h.device(o, i); device != "" && !isTaken(device) {
				o.device = device
				o.isOnHat = true
			}
		}
	}
}

// finishDevices needs the chips. It puts a warning of the outputs that light nothing ahead of all others.
func (c *Config) finishDevices() {
	var virtual []string
	for i, o := range c.outputs {
		isNamed := i < len(c.devices)
		switch {
		case o.device == driver.Virtual && !isNamed:
			virtual = append(virtual, o.Name)
		case o.isOnHat && !o.Chip.OneWire():
			o.device = driver.Virtual
			c.Warnf("%s: %s needs a clock wire, which a hat's port lacks, so the device is virtual and lights nothing; "+
				"put it on an SPI bus with --devices", o.Name, o.Chip.Name)
		}
	}
	if c.hat != nil && c.hat.caveat != "" {
		c.Warnf("hat %s: %s", c.hat.name, c.hat.caveat)
	}
	if len(virtual) == 0 {
		return
	}
	why := "no SPI bus is left, so the device is virtual and lights nothing; " +
		"name a bus or pin for each output with --devices, or a board with --hat"
	if c.hat != nil {
		why = fmt.Sprintf("hat %s has no pin for this, so the device is virtual and lights nothing; "+
			"it has one strip on each of ports 1 to %d, so move the pixels to one of those", c.hat.name, len(c.hat.pins))
	}
	c.warnings = slices.Insert(c.warnings, 0, strings.Join(virtual, ", ")+": "+why)
}
