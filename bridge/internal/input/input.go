// Package input is where a packet is read. It owns the sockets of the three protocols, their multicast
// groups and the answers to discovery. It has each packet decoded, counts what became of it, and
// hands it to a universe.Receiver, which judges when a frame is whole. The outputs take their frames from here.
package input

import (
	"sync"
	"time"

	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/bridge/internal/input/listener"
	"github.com/pixelbridge/pixelbridge/universe"
)

// Inputs are the three protocols' ports, and the Receiver that they feed. Its methods are safe for concurrent use.
type Inputs struct {
	ports    [3]*port // by universe.Protocol
	polls    *responder
	keepSoon func()

	keeping sync.Mutex // held while sockets and groups change; taken before mu
	closed  bool
	agedAt  time.Time
	host    listener.Interfaces

	mu           sync.Mutex // guards the frame path, and is never held while waiting for a socket
	config       *config.Config
	configuredAt time.Time
	used         []int // the universes of the outputs
	receiver     *universe.Receiver
	sightings    sightings
	network      Network
	interfaces   []int    // the indexes to listen on, if the configuration names any
	syncGroups   []uint16 // the sync addresses that senders name
}

// New returns inputs that listen nowhere until Configure and Listen. version is for discovery.
// keepSoon is called, perhaps for every packet, when Keep should not wait for its second.
func New(version string, keepSoon func()) *Inputs {
	in := &Inputs{keepSoon: keepSoon, agedAt: time.Now(), receiver: universe.NewReceiver(universe.DefaultRules())}
	in.polls = startResponder(version, in.describeNode)
	for p := range in.ports {
		in.ports[p] = &port{inputs: in, protocol: universe.Protocol(p)}
	}
	return in
}

// Configure applies a configuration to the packets that follow.
func (in *Inputs) Configure(cfg *config.Config) {
	var used []int
	for _, o := range cfg.Outputs {
		used = append(used, o.Universes()...)
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	in.config, in.used = cfg, used
	in.configuredAt = time.Now()
	in.receiver.SetRules(rules(cfg.Inputs))
}

func rules(in config.Inputs) universe.Rules {
	return universe.Rules{
		LTP: in.Merge == "ltp", FrameGap: in.FrameGap, Delay: in.Delay,
		SyncUniverse: uint16(in.SACN.SyncUniverse), StrictSync: in.SACN.StrictSync,
		ArtNetOffset: in.ArtNet.Offset, ArtNetPriority: uint8(in.ArtNet.Priority), ArtNetTimeout: in.ArtNet.Timeout,
		DDPPriority: uint8(in.DDP.Priority), DDPTimeout: in.DDP.Timeout,
	}
}

// Close stops listening.
func (in *Inputs) Close() {
	in.keeping.Lock()
	defer in.keeping.Unlock()
	if in.closed {
		return
	}
	in.closed = true
	for _, p := range in.ports {
		p.close()
	}
	in.host.Close()
	in.polls.stop()
}

// AddOutput starts gathering frames for spans. holds says that the output keeps its picture when its sender is lost.
// ready, if not nil, is called for each frame, and must not wait.
func (in *Inputs) AddOutput(spans []universe.Span, holds bool, ready func()) *universe.Output {
	in.mu.Lock()
	defer in.mu.Unlock()
	o := in.receiver.AddOutput(spans, ready)
	o.HoldOnLoss(holds)
	return o
}

// RemoveOutput stops gathering frames for o.
func (in *Inputs) RemoveOutput(o *universe.Output) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.receiver.RemoveOutput(o)
}

// Take copies the newest frame of each output, all as of one moment, and notes which are fresh.
func (in *Inputs) Take(from []*universe.Output, into []*universe.Frame, fresh []bool) {
	in.mu.Lock()
	defer in.mu.Unlock()
	for i, o := range from {
		fresh[i] = o.Take(into[i])
	}
}

// Play takes one whole frame from the player.
func (in *Inputs) Play(name string, priority uint8, blocks []universe.Block) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.receiver.Play(name, priority, blocks, time.Now())
}

// StopPlaying ends the player as a sender.
func (in *Inputs) StopPlaying() {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.receiver.Forget(universe.Sequence, time.Now())
}
