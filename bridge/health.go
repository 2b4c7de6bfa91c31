package bridge

import (
	"slices"
	"time"

	"github.com/pixelbridge/pixelbridge/driver"
)

// stuckAfter is far longer than an output ever rests between frames.
const stuckAfter = 10 * time.Second

// Ready reports whether every output and every enabled input is up.
func (b *Bridge) Ready() bool {
	now := time.Now()
	b.mu.Lock()
	inputDown := slices.ContainsFunc(b.inputs[:], func(in *input) bool { return in.err != nil })
	b.mu.Unlock()
	return !inputDown && !slices.ContainsFunc(b.currentOutputs(), func(o *output) bool { return !o.health(now).up })
}

// Healthy reports whether the program itself works: every output ticks, unless its bus holds it up.
func (b *Bridge) Healthy() bool {
	now := time.Now()
	return !slices.ContainsFunc(b.currentOutputs(), func(o *output) bool { return o.health(now).stuck })
}

// Ticking reports whether the bridge is Healthy and some bus is not hung. It is what a watchdog should ask.
func (b *Bridge) Ticking() bool {
	now := time.Now()
	return b.Healthy() && slices.ContainsFunc(b.currentOutputs(), func(o *output) bool { return !o.health(now).hung })
}

type health struct {
	up    bool
	hung  bool  // in a call to the bus
	stuck bool  // anywhere else
	fault error // why it is down; nil before its first write
}

func (o *output) health(now time.Time) health {
	o.mu.Lock()
	h, busySince, loopedAt := health{up: o.up, fault: o.fault}, o.busySince, o.loopedAt
	o.mu.Unlock()
	switch busy := now.Sub(busySince); {
	case busySince.IsZero():
		h.stuck = now.Sub(loopedAt) > stuckAfter+o.period()
	case busy > hungAfter && busy > hungAfter+o.config.Strip.FrameTime():
		h.up, h.hung, h.fault = false, true, &driver.DeviceError{
			Message: o.config.Device + " hangs: a transfer has not ended after a second",
			Fix:     "Look at `dmesg` for SPI or DMA timeouts, and update the kernel or reboot. The output resumes when the bus does.",
		}
	}
	return h
}

// countHang counts a transfer that hangs as one error, since it may never return with one.
func (o *output) countHang(now time.Time) {
	if !o.health(now).hung {
		return
	}
	o.mu.Lock()
	seen := o.hangSeen
	o.hangSeen = true
	o.mu.Unlock()
	if !seen {
		o.record.fail()
	}
}
