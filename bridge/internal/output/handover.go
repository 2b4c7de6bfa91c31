package output

import (
	"slices"
	"time"

	"github.com/pixelbridge/pixelbridge/bridge/config"
)

// assign gives the device its outputs, without waiting for it: one that hangs takes only the
// last that it was given. With none it stops. The channel is closed once they have been written.
func (d *device) assign(outputs []*output) (written <-chan struct{}) {
	d.assigned = outputs
	next := newLoad(outputs)
	select {
	case <-d.loads:
	default:
	}
	d.loads <- next
	return next.written
}

// takeOver goes from one load to the next, and writes its first frame.
func (d *device) takeOver(next *load) {
	defer close(next.written)
	old := d.load
	d.leave(old, next)
	d.link.carry(next.configs())
	d.load = next
	d.retryAt = time.Time{}
	d.flush()
	if !d.retryAt.IsZero() && !d.scans && len(old.outputs) > 0 {
		// The old strip was left lit for its successor, which the bus will not take.
		d.link.carry(old.configs())
		d.leave(old, newLoad(nil))
		d.link.carry(next.configs())
		d.setBusy(time.Time{})
	}
}

// leave writes old once more, if it has lit LEDs that next will not reach and that should go dark.
func (d *device) leave(old, next *load) {
	changed := false
	for _, o := range old.outputs {
		if lit, all := o.staysLit(next), o.config.Strip.LEDs; lit < all {
			o.darken(lit, all)
			o.encode(o.showing, time.Now())
			changed = true
		}
	}
	if changed {
		d.setBusy(time.Now())
		_, _ = d.link.send(old.wires) // its failure has been told, or there is nobody left to tell
	}
}

// staysLit returns how many of the output's LEDs keep their picture. A successor on the same wire takes it over.
func (o *output) staysLit(next *load) int {
	old := o.config.Strip
	if i := slices.IndexFunc(next.outputs, func(n *output) bool { return n.config.Strip.Pin == old.Pin }); i >= 0 {
		if successor := next.outputs[i].config.Strip; successor.Chip.Name == old.Chip.Name || successor.LEDs >= old.LEDs {
			return successor.LEDs
		}
	}
	if o.config.OnExit == config.Hold {
		return old.LEDs
	}
	return 0
}

func (d *device) finished() bool {
	select {
	case <-d.done:
		return true
	default:
		return false
	}
}
