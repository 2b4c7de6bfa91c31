package bridge

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/universe"
)

// Status returns a snapshot that the caller may keep.
func (b *Bridge) Status() Status {
	now := time.Now()
	s := Status{Version: b.options.Version, UptimeSeconds: rounded(now.Sub(b.started).Seconds(), 1), Ready: b.Ready()}
	for _, in := range b.inputs {
		in.countDrops(now)
	}
	b.mu.Lock()
	s.Name, s.ReloadOK = b.config.Name, !b.reloadFailed
	for _, in := range b.inputs {
		s.Inputs = append(s.Inputs, in.status())
	}
	b.mu.Unlock()
	for _, o := range b.currentOutputs() {
		s.Outputs = append(s.Outputs, o.status(now))
	}
	universes := b.universes(now)
	for _, u := range universes {
		s.Universes = append(s.Universes, universeStatus(u, now))
	}
	s.Problems = b.stateProblems(now)
	for _, p := range b.trafficProblems(universes, now) {
		s.Problems = append(s.Problems, p.Problem)
	}
	return s
}

func (b *Bridge) universes(now time.Time) []universe.Info {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.receiver.Universes(now)
}

func (b *Bridge) currentConfig() *config.Config {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.config
}

func rounded(value float64, decimals int) float64 {
	return math.Round(value*math.Pow10(decimals)) / math.Pow10(decimals)
}

// status is for the holder of bridge.mu.
func (in *input) status() InputStatus {
	c := &in.counts
	s := InputStatus{
		Protocol: in.protocol.String(), Enabled: in.port != 0, Up: in.socket != nil && in.err == nil, Port: in.port, ReceiveBuffer: in.buffer,
		Dropped: map[string]uint64{
			"malformed": c[malformed], "out_of_sequence": c[universe.OutOfSequence] + c[universe.StuckSequence],
			"too_many_senders": c[universe.TooManySenders], "overflow": in.overflow,
		},
		Ignored: map[string]uint64{
			"unmapped": c[universe.Unmapped], "preview": c[universe.Preview], "start_code": c[universe.StartCode],
			"unsupported": c[universe.Unsupported],
		},
	}
	settings := in.bridge.config.Inputs
	if len(settings.Interfaces) > 0 || c[otherInterface] > 0 {
		s.Ignored["interface"] = c[otherInterface]
	}
	if in.protocol == universe.ArtNet {
		s.Offset = settings.ArtNet.Offset
	}
	for _, count := range c {
		s.Packets += count
	}
	return s
}

func (o *output) status(now time.Time) OutputStatus {
	c, h := o.config, o.health(now)
	s := OutputStatus{
		Name: c.Name, Device: c.Device, Chip: c.Strip.Chip.Name, LEDs: c.Strip.LEDs, Up: h.up,
		OnLoss: c.OnLoss, Flush: c.Flush, TargetFPS: c.FPS, MaxAmps: c.Strip.MaxAmps, Segments: Segments(c),
	}
	if h.fault != nil {
		s.Error = deviceProblem(h.fault).Message
	}
	if t := o.record.activeTest(now); t != nil {
		s.Test = &Test{t.Pattern, t.Brightness, math.Ceil(t.ends.Sub(now).Seconds())}
	}
	o.mu.Lock()
	s.Amps, s.Limited = o.encoder.Current()
	s.Showing = o.showing
	o.mu.Unlock()

	r := o.record
	r.mu.Lock()
	defer r.mu.Unlock()
	s.Frames, s.FramesSkipped, s.Errors = r.frames, r.skipped, r.errors
	s.Latency, s.TickLateness = r.latency.clone(), r.lateness.clone()
	if s.Up {
		s.FPS = rounded(r.fps, 1)
	}
	return s
}

// Segments describes an output's segments, as Status does.
func Segments(o config.Output) []SegmentStatus {
	segments := make([]SegmentStatus, len(o.Segments))
	led := 0
	for i, s := range o.Segments {
		lastUniverse, lastChannel := s.Address(s.Channels() - 1)
		segments[i] = SegmentStatus{
			Name: s.Name, Pixels: s.Pixels, FirstLED: led, LEDs: s.LEDs(), NullsBefore: s.NullsBefore, NullsAfter: s.NullsAfter,
			Group: s.Group, Zigzag: s.Zigzag, Reverse: s.Reverse, Order: s.Order, Channels: s.Channels(),
			Universe: s.Universe, Channel: s.Channel, LastUniverse: lastUniverse, LastChannel: lastChannel,
			UniverseSize: s.UniverseSize, DDPChannel: s.DDPChannel,
		}
		led += s.LEDs()
	}
	return segments
}

func universeStatus(u universe.Info, now time.Time) UniverseStatus {
	s := UniverseStatus{Universe: u.Number, Packets: u.Packets, Senders: make([]SenderStatus, len(u.Senders))}
	if !u.LastPacket.IsZero() {
		s.LastPacket = now.Add(u.LastPacket.Sub(now)) // by its age, in case the wall clock was set since
	}
	for i, from := range u.Senders {
		s.Senders[i] = SenderStatus{
			Name: from.Name, Address: from.Addr.String(), Protocol: from.Protocol.String(), Priority: int(from.Priority),
			Rate: rounded(from.Rate, 1), Winning: from.Winning, Syncing: from.Syncing,
		}
		if id := from.CID; from.Protocol == universe.SACN {
			s.Senders[i].CID = fmt.Sprintf("%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:])
		}
	}
	return s
}

func winners(u universe.Info) []universe.SenderInfo {
	return slices.DeleteFunc(slices.Clone(u.Senders), func(s universe.SenderInfo) bool { return !s.Winning })
}
