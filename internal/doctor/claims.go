package doctor

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pixelbridge/pixelbridge/internal/doctor/bootfile"
)

// A claim is something in config.txt that takes pins of the header.
type claim struct {
	what     string
	pins     []int    // nil if they depend on the model or on parameters
	switches []string // the names of one parameter of the board
	overlays []string
	off      string // the line that says it is off
}

var claims = []claim{
	{what: "I2C", pins: gpios(2, 3), switches: []string{"dtparam=i2c_arm", "dtparam=i2c", "dtparam=i2c1"}, off: "dtparam=i2c_arm=off"},
	{what: "I2C bus 0", pins: gpios(0, 1), switches: []string{"dtparam=i2c_vc", "dtparam=i2c0"}},
	{what: "SPI", switches: []string{"dtparam=spi"}, off: "dtparam=spi=off"},
	{what: "I2S audio", pins: gpios(18, 21), switches: []string{"dtparam=i2s"}},
	{what: "an SPI bus", overlays: []string{"dtoverlay=spi[0-6]", "dtoverlay=spi[0-6]-*"}},
	{what: "an I2C bus or device", overlays: []string{"dtoverlay=i2c[0-6]*", "dtoverlay=i2c-*"}},
	{what: "a serial port", overlays: []string{"dtoverlay=uart[0-5]*"}},
	{what: "the 1-Wire sensor bus", overlays: []string{"dtoverlay=w1-gpio*"}},
	{what: "PWM", overlays: []string{"dtoverlay=pwm", "dtoverlay=pwm-2chan"}},
	{what: "the network adapter on SPI", overlays: []string{"dtoverlay=enc28j60", "dtoverlay=w5500"}},
	{what: "another display", overlays: otherDisplays},
}

var (
	headerPins = gpios(0, 27)
	uartPins   = gpios(14, 15)

	// uartSwitches put a Pi 5's serial port on the header.
	uartSwitches = []string{"dtparam=uart0", "dtparam=uart0_console"}
	// movesBluetooth are the overlays that give the full UART to the header.
	movesBluetooth = []string{"dtoverlay=*disable-bt", "dtoverlay=*miniuart-bt"}
	serialConsoles = []string{"console=serial0*", "console=ttyAMA0*", "console=ttyS0*"}
)

func overlap(a, b []int) bool {
	return slices.ContainsFunc(a, func(pin int) bool { return slices.Contains(b, pin) })
}

// free turns off what has any of the pins that user needs.
func (p *Plan) free(pins []int, user string) {
	for _, c := range claims {
		if !overlap(c.pins, pins) && len(pins) < len(headerPins) {
			continue
		}
		var on []bootfile.Setting
		if s := p.files.Last(c.switches...); s.On() {
			on = append(on, s)
		}
		on = append(on, p.files.All(c.overlays...)...)
		if len(on) == 0 {
			p.settle(need{})
			continue
		}
		p.files.Remove(slices.Concat(c.switches, c.overlays)...)
		if c.off != "" {
			p.files.Add("", c.off)
		}
		p.settle(need{
			message: fmt.Sprintf("Pins that %s needs are taken by %s, on %s.", user, c.what, on[0].Place()),
			cost:    fmt.Sprintf("%s stops working: %s takes its pins.", capital(c.what), user),
		})
	}
	if overlap(uartPins, pins) {
		p.freeUART(user)
	}
}

func capital(text string) string { return strings.ToUpper(text[:1]) + text[1:] }

func (p *Plan) freeUART(user string) {
	n := need{
		message: fmt.Sprintf("The serial console has GPIO 14 and 15, which %s needs.", user),
		cost:    fmt.Sprintf("The serial console stops working: %s takes its pins.", user),
	}
	switchedOn := slices.ContainsFunc(uartSwitches, func(name string) bool { return p.files.Last(name).On() })
	enable := p.files.Last("enable_uart")
	switch {
	case switchedOn, enable.On(), enable.Name == "" && p.uartIsOnByDefault():
		p.files.Remove(uartSwitches...)
		p.set("", "enable_uart=0")
	default:
		n.state = met
		n.message = fmt.Sprintf("%s asks for a serial console, on pins that %s needs. That does no harm while their UART is off.",
			p.files.CmdlinePath(), user)
	}
	p.files.RemoveWords(serialConsoles...)
	p.settle(n)
}

// uartIsOnByDefault is about the header. A Pi 5 has its console on a connector of its own.
func (p *Plan) uartIsOnByDefault() bool {
	return !slices.Contains(p.board.Models, "pi5") && !p.hasMiniUART()
}

func (p *Plan) hasMiniUART() bool {
	return p.board.miniUART && len(p.files.All(movesBluetooth...)) == 0
}

// set makes each line the one that holds, unless it is. The lines are for one model's filter, or with "" for all.
func (p *Plan) set(model string, lines ...string) {
	var missing []string
	for _, line := range lines {
		i := strings.LastIndex(line, "=")
		if name, value := line[:i], line[i+1:]; p.files.Last(name).Value != value {
			p.files.Remove(name)
			missing = append(missing, line)
		}
	}
	if len(missing) > 0 {
		p.files.Add(model, missing...)
	}
}
