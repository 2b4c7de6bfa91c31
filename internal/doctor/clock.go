package doctor

import (
	"cmp"
	"fmt"
	"slices"
)

func (p *Plan) needSteadyClock() {
	b := p.board
	if b.core == 0 {
		return
	}
	n := need{
		assume: true,
		message: "On this " + b.name + " the core clock slows down when it is idle, which stretches the pulses, " +
			"so one-wire strips turn white.",
	}
	if p.clockScales() {
		lines := []string{fmt.Sprint("core_freq=", b.steady)}
		core, idle := p.clockRange()
		if min(idle, b.idle) < b.steady {
			lines = append(lines, fmt.Sprint("core_freq_min=", b.steady))
		}
		if core > b.steady {
			n.cost = fmt.Sprintf("The core clock (not the processor's) is held at %d MHz, in place of up to %d.", b.steady, core)
		}
		p.set(b.Models[0], lines...) // on another model, these could keep the card from booting
	}
	p.settle(n)
}

// clockRange gives the core clock under load and at rest, in MHz.
func (p *Plan) clockRange() (core, idle int) {
	number := func(name string) int { return p.files.Last(name).Number() }
	usual := p.board.core
	if slices.Contains(p.board.Models, "pi4") && number("hdmi_enable_4kp60") != 0 {
		usual = 550
	}
	return cmp.Or(number("core_freq"), number("gpu_freq"), usual), cmp.Or(number("core_freq_min"), number("gpu_freq_min"), p.board.idle)
}

func (p *Plan) clockScales() bool {
	on := func(name string) bool { return p.files.Last(name).Number() != 0 }
	if on("force_turbo") || on("core_freq_fixed") {
		return false
	}
	core, idle := p.clockRange()
	if idle >= core {
		return false
	}
	// The mini UART takes its baud rate from the core clock, so the firmware holds that, unless it is told a speed.
	heldForUART := p.board.uartHolds && on("enable_uart") && p.hasMiniUART() && !on("core_freq") && !on("gpu_freq")
	return !heldForUART
}
