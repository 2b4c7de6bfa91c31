package bridge

import (
	"context"
	"io"
	"sync"
	"time"

	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/bridge/internal/tick"
	"github.com/pixelbridge/pixelbridge/driver"
	"github.com/pixelbridge/pixelbridge/universe"
)

const (
	retryEvery   = time.Second // a device that is down
	refreshEvery = time.Second // an unchanged frame, under `flush: frame`
	hungAfter    = time.Second // beyond the frame's time on the wire
)

// An output drives one strip from a goroutine of its own, so that a slow or hung bus delays nothing else.
type output struct {
	bridge    *Bridge
	config    config.Output
	universes []int
	source    *universe.Output // guarded by bridge.mu
	record    *record

	wake     chan struct{} // `flush: frame`: there is something new to show
	stopping context.Context
	cancel   context.CancelFunc
	keepLit  int           // how many LEDs stay lit once it has stopped
	tried    chan struct{} // closed after the first write, good or bad
	done     chan struct{} // closed when the bus is free again

	// These belong to the goroutine.
	picture
	device  io.WriteCloser
	retryAt time.Time

	mu        sync.Mutex // guards the encoder, which holds wire, and the rest
	encoder   *driver.Encoder
	wire      []byte
	showing   string
	up        bool
	fault     error     // why it is down
	busySince time.Time // zero unless it is waiting for the bus
	hangSeen  bool
	loopedAt  time.Time
}

// newOutput takes over the counters, the test pattern and the state of old, which may be nil.
func newOutput(b *Bridge, c config.Output, old *output) *output {
	encoder, err := driver.NewEncoder(c.Strip)
	if err != nil {
		panic("bridge: the configuration is not from config.Parse: " + err.Error())
	}
	o := &output{
		bridge: b, config: c, universes: c.Universes(), record: newRecord(), picture: newPicture(c), encoder: encoder,
		wake: make(chan struct{}, 1), tried: make(chan struct{}), done: make(chan struct{}), loopedAt: time.Now(),
	}
	o.stopping, o.cancel = context.WithCancel(context.Background())
	if old != nil {
		old.mu.Lock()
		defer old.mu.Unlock()
		o.record, o.up, o.fault = old.record, old.up, old.fault
	}
	return o
}

// connect has the Receiver gather frames for the output. The caller holds bridge.mu.
func (o *output) connect() {
	var spans []universe.Span
	for _, s := range o.config.Segments {
		for r := range s.Runs() {
			spans = append(spans, universe.Span{Universe: r.Universe, Slot: r.Channel - 1, Length: r.Length, DDPOffset: uint32(r.DDPChannel - 1)})
		}
	}
	var notify func()
	if o.config.Flush == config.FlushFrame {
		notify = func() { poke(o.wake) }
	}
	o.source = o.bridge.receiver.AddOutput(spans, notify)
}

// run flushes frames until stop.
func (o *output) run(earlier []*output) {
	defer close(o.done)
	o.takeOver(earlier)
	close(o.tried)
	if o.config.Flush == config.FlushFrame {
		o.flushOnFrames()
	} else {
		o.flushOnTicks()
	}
	o.leave()
}

func (o *output) period() time.Duration { return time.Duration(float64(time.Second) / o.config.FPS) }

func (o *output) flushOnTicks() {
	ticks, stop := tick.Every(o.period())
	defer stop()
	for o.stopping.Err() == nil {
		select {
		case <-o.stopping.Done():
		case due := <-ticks:
			o.record.tick(time.Since(due))
			o.flush()
		}
	}
}

// flushOnFrames ticks only while the picture moves by itself.
func (o *output) flushOnFrames() {
	timer := time.NewTimer(0)
	defer timer.Stop()
	for o.stopping.Err() == nil {
		due := o.renderedAt.Add(refreshEvery)
		if o.moving || o.config.Strip.Dither {
			due = o.renderedAt.Add(o.period())
		}
		timer.Reset(time.Until(due))
		select {
		case <-o.stopping.Done():
			return
		case <-o.wake:
		case <-timer.C:
			o.record.tick(time.Since(due))
		}
		o.flush()
	}
}

// flush writes the newest picture. A device that is down still gets it drawn, for the preview.
func (o *output) flush() {
	now := time.Now()
	fresh := o.render(now)
	if o.device == nil && now.Before(o.retryAt) {
		return
	}
	began := time.Now()
	o.setBusy(began)
	err := o.write()
	if err != nil {
		o.retryAt = now.Add(retryEvery)
		o.record.fail()
	} else {
		o.record.write(began, fresh, began.Sub(o.frame.ReadyAt))
	}

	o.mu.Lock()
	changed := o.up != (err == nil) || o.hangSeen
	o.up, o.fault, o.busySince, o.hangSeen, o.loopedAt = err == nil, err, time.Time{}, false, time.Now()
	o.mu.Unlock()
	if changed {
		poke(o.bridge.kick) // to log it
	}
}

func (o *output) write() error {
	if o.device == nil {
		device, err := o.bridge.options.Open(o.config.Device, o.config.Strip)
		if err != nil {
			return err
		}
		o.device = device
	}
	_, err := o.device.Write(o.wire)
	if err != nil {
		_ = o.device.Close()
		o.device = nil
	}
	return err
}

func (o *output) setBusy(since time.Time) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.busySince = since
}
