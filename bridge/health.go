package bridge

import (
	"slices"
	"time"

	"github.com/pixelbridge/pixelbridge/bridge/internal/input"
	"github.com/pixelbridge/pixelbridge/bridge/internal/output"
)

// Ready reports whether there are outputs, and they and every enabled input are up.
func (b *Bridge) Ready() bool {
	ports, outputs := b.inputs.State().Ports, b.outputs.Health(time.Now())
	inputDown := slices.ContainsFunc(ports[:], func(p input.PortState) bool { return p.Err != nil })
	outputDown := slices.ContainsFunc(outputs, func(h output.Health) bool { return !h.Up })
	return len(outputs) > 0 && !inputDown && !outputDown
}

// Healthy reports whether the program itself works: every output ticks, unless its device holds it up.
func (b *Bridge) Healthy() bool {
	return !slices.ContainsFunc(b.outputs.Health(time.Now()), func(h output.Health) bool { return h.Stuck })
}

// Ticking reports whether the bridge is Healthy and its devices, if it has any, are not all hung. It is what a watchdog should ask.
func (b *Bridge) Ticking() bool {
	outputs := b.outputs.Health(time.Now())
	someRun := slices.ContainsFunc(outputs, func(h output.Health) bool { return !h.Hung })
	return b.Healthy() && (someRun || len(outputs) == 0)
}
