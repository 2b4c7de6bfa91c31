// Package bridge is the running server. It joins the stages that a frame goes
// through, ticks the outputs, takes a new configuration without a restart, and
// reports status. docs/architecture.md follows a frame from socket to bus.
package bridge

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/driver"
	"github.com/pixelbridge/pixelbridge/universe"
)

// Options are what a Bridge needs beside its configuration. Each may be left out.
type Options struct {
	Log     *slog.Logger
	Version string // for status and discovery
	// Open stands in for driver.Open, to send frames somewhere other than an SPI bus.
	Open func(device string, strip driver.Strip) (io.WriteCloser, error)
}

// A Bridge carries frames from the network to the strips. Its methods are safe for concurrent use.
type Bridge struct {
	options  Options
	started  time.Time
	inputs   [3]*input // by universe.Protocol
	polls    *responder
	problems *problemLog
	kick     chan struct{} // has housekeeping run now
	stop     context.CancelFunc
	tasks    []chan struct{} // each is closed when its goroutine ends

	changing sync.Mutex // held throughout Apply, Close and a round of housekeeping
	closed   bool
	retiring []*output // stopped, but perhaps still on their bus

	// mu guards the frame path. It is never held while waiting for a socket or a bus.
	mu           sync.Mutex
	config       *config.Config
	receiver     *universe.Receiver
	outputs      []*output
	sightings    sightings
	interfaces   []int    // the indexes to listen on, if the configuration names any
	syncGroups   []uint16 // the sync addresses that senders name
	reloadFailed bool
}

// Start runs cfg until Close. It cannot fail: an output or input that cannot
// be opened is down, says why in Status, and is tried again every second.
func Start(cfg *config.Config, o Options) *Bridge {
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	if o.Open == nil {
		o.Open = driver.Open
	}
	b := &Bridge{
		options: o, started: time.Now(), problems: newProblemLog(o.Log), kick: make(chan struct{}, 1),
		receiver: universe.NewReceiver(rules(cfg.Inputs)),
	}
	b.polls = newResponder(b)
	for p := range b.inputs {
		b.inputs[p] = &input{bridge: b, protocol: universe.Protocol(p)}
	}
	b.Apply(cfg)

	var ctx context.Context
	ctx, b.stop = context.WithCancel(context.Background())
	for _, task := range []func(context.Context){b.polls.run, b.keepHouse} {
		done := make(chan struct{})
		b.tasks = append(b.tasks, done)
		go func() {
			defer close(done)
			task(ctx)
		}()
	}
	return b
}

func rules(in config.Inputs) universe.Rules {
	return universe.Rules{
		LTP: in.Merge == "ltp", FrameGap: in.FrameGap,
		SyncUniverse: uint16(in.SACN.SyncUniverse), StrictSync: in.SACN.StrictSync,
		ArtNetOffset: in.ArtNet.Offset, ArtNetPriority: uint8(in.ArtNet.Priority), ArtNetTimeout: in.ArtNet.Timeout,
		DDPPriority: uint8(in.DDP.Priority), DDPTimeout: in.DDP.Timeout,
	}
}

// Apply swaps in a configuration from config.Parse, which must not be changed
// afterwards. Outputs that are the same as before miss no tick, and the others carry on from the same picture.
func (b *Bridge) Apply(cfg *config.Config) {
	b.changing.Lock()
	defer b.changing.Unlock()
	if b.closed {
		return
	}
	var outputs, added []*output
	var firstWrites []chan struct{}
	for _, c := range cfg.Outputs {
		o, _ := b.output(c.Name)
		if o == nil || !reflect.DeepEqual(o.config, c) {
			o = newOutput(b, c, o)
			added, firstWrites = append(added, o), append(firstWrites, o.tried)
		}
		outputs = append(outputs, o)
	}
	removed := slices.DeleteFunc(slices.Clone(b.outputs), func(o *output) bool { return slices.Contains(outputs, o) })

	b.mu.Lock()
	b.receiver.SetRules(rules(cfg.Inputs))
	for _, o := range added {
		o.connect()
	}
	b.mu.Unlock()
	for _, o := range added {
		o.render(time.Now()) // so that it has a picture before anyone can ask for one
	}
	b.mu.Lock()
	for _, o := range removed {
		b.receiver.RemoveOutput(o.source)
	}
	b.config, b.outputs, b.reloadFailed = cfg, outputs, false
	b.mu.Unlock()

	b.swap(removed, added)
	b.Report("reload", nil)
	b.Report("configuration", faultProblems("", cfg.Warnings))
	for _, in := range b.inputs {
		in.letCrowdIn() // some of it may be ours now
		if in.served != nil {
			in.socket.Wake() // for the new timeouts
		}
	}
	b.keepInputs(time.Now())
	const firstFrame = 250 * time.Millisecond // long enough to know whether a bus opens
	waitFor(firstWrites, firstFrame)
}

// Reload applies what load returns. If that is an error, the running
// configuration stays, and Status says so until one is applied.
func (b *Bridge) Reload(load func() (*config.Config, error)) error {
	cfg, err := load()
	if err == nil {
		b.Apply(cfg)
		return nil
	}
	b.mu.Lock()
	b.reloadFailed = true
	b.mu.Unlock()
	const refused = "The reload failed, so the configuration from before still runs: "
	problems := []Problem{{Message: refused + err.Error(), Fix: "Correct the file, and reload again."}}
	if faults, ok := errors.AsType[config.Faults](err); ok {
		problems = faultProblems(refused, faults)
	}
	b.Report("reload", problems)
	return err
}

// Close stops listening, and leaves each strip as its on_exit says. It gives up on a bus or a log that hangs.
func (b *Bridge) Close() {
	b.stop()
	b.changing.Lock()
	if !b.closed {
		b.closed = true
		b.swap(b.outputs, nil)
	}
	for _, in := range b.inputs {
		in.close()
	}
	events := slices.Clone(b.tasks)
	for _, o := range b.retiring {
		events = append(events, o.done)
	}
	b.changing.Unlock()
	const lastFrame = 700 * time.Millisecond
	waitFor(events, lastFrame)
}

// waitFor waits until all of events are closed, or for longest.
func waitFor(events []chan struct{}, longest time.Duration) {
	timeout := time.NewTimer(longest)
	defer timeout.Stop()
	for _, event := range events {
		select {
		case <-event:
		case <-timeout.C:
			return
		}
	}
}

// ErrNoOutput is the error for a name that no output has.
var ErrNoOutput = errors.New("there is no such output")

func (b *Bridge) output(name string) (*output, error) {
	for _, o := range b.currentOutputs() {
		if o.config.Name == name {
			return o, nil
		}
	}
	return nil, fmt.Errorf("%w as %.60q; /api/v1/status lists their names", ErrNoOutput, name)
}

// currentOutputs returns a slice that is replaced, never changed.
func (b *Bridge) currentOutputs() []*output {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.outputs
}

// poke wakes the reader of a channel with room for one, unless it is already due to wake.
func poke(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
