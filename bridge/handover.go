package bridge

import (
	"slices"
	"time"

	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/driver"
)

// swap hands each bus from its old output to its new one, without waiting for a bus that hangs.
func (b *Bridge) swap(removed, added []*output) {
	for _, old := range removed {
		var successor *output
		if i := slices.IndexFunc(added, old.sharesBus); i >= 0 {
			successor = added[i]
		}
		old.stop(successor)
	}
	b.retiring = append(slices.DeleteFunc(b.retiring, (*output).finished), removed...)
	for _, o := range added {
		go o.run(slices.DeleteFunc(slices.Clone(b.retiring), func(old *output) bool { return !o.sharesBus(old) }))
	}
}

// takeOver writes the first frame, once the bus's earlier outputs have left it.
func (o *output) takeOver(earlier []*output) {
	o.setBusy(time.Now())
	for _, old := range earlier {
		<-old.done
	}
	if o.flush(); o.device == nil {
		for _, old := range earlier { // they left their picture for us, and we cannot take it over
			old.keepLit = old.litOnExit()
			old.leave()
		}
	}
}

// stop ends run. A successor on the same bus takes over the picture, so only the LEDs that it will not reach go dark.
func (o *output) stop(successor *output) {
	o.keepLit = o.litOnExit()
	if successor != nil {
		if next := successor.config.Strip; next.Chip.Name == o.config.Strip.Chip.Name || next.LEDs >= o.config.Strip.LEDs {
			o.keepLit = next.LEDs
		}
	}
	o.cancel()
}

func (o *output) litOnExit() int {
	if o.config.OnExit == config.Hold {
		return o.config.Strip.LEDs
	}
	return 0
}

func (o *output) leave() {
	if o.keepLit < o.config.Strip.LEDs {
		clear(o.levels[o.keepLit*len(o.config.Strip.Chip.Order):])
		o.encode()
		_ = o.write() // its failure has been told, or there is nobody left to tell
	}
	if o.device != nil {
		_ = o.device.Close()
		o.device = nil
	}
}

func (o *output) finished() bool {
	select {
	case <-o.done:
		return true
	default:
		return false
	}
}

func (o *output) sharesBus(other *output) bool {
	mine, _, ok := driver.ParseDevice(o.config.Device)
	theirs, _, otherOK := driver.ParseDevice(other.config.Device)
	return ok && otherOK && mine == theirs
}
