package bridge

import (
	"errors"
	"slices"
	"time"

	"github.com/pixelbridge/pixelbridge/bridge/internal/listener"
	"github.com/pixelbridge/pixelbridge/universe"
	"github.com/pixelbridge/pixelbridge/universe/artnet"
	"github.com/pixelbridge/pixelbridge/universe/ddp"
	"github.com/pixelbridge/pixelbridge/universe/sacn"
)

// What can become of a packet, beyond the Receiver's verdicts, which leaves room for more of those.
const (
	malformed universe.Verdict = 16 + iota
	otherInterface
	verdicts
)

// An input takes one protocol's packets from its socket to the Receiver.
type input struct {
	bridge   *Bridge
	protocol universe.Protocol

	// These belong to whoever holds bridge.changing.
	groups    *listener.Groups
	served    chan struct{} // closed when the socket's reader has ended
	blockedAt time.Time     // zero unless the kernel is keeping a crowd out

	// These are guarded by bridge.mu.
	port       int              // 0 when disabled
	socket     *listener.Socket // nil when disabled or down
	err        error            // why it is down
	counts     [verdicts]uint64
	buffer     int
	crowd      crowd
	overflow   uint64
	overflowAt time.Time
}

// Packets implements listener.Handler.
func (in *input) Packets(batch []listener.Packet, now time.Time) {
	b := in.bridge
	b.mu.Lock()
	defer b.mu.Unlock()
	for i := range batch {
		p := &batch[i]
		verdict, address := in.take(p, now)
		in.counts[verdict]++
		if verdict == universe.Accepted || address == notWorthTelling {
			continue
		}
		b.sightings.note(sightingKey{verdict, in.protocol, p.From.Addr()}, address)
		if verdict == universe.Unmapped && in.protocol != universe.DDP && in.crowd.note(address) {
			poke(b.kick)
		}
	}
}

// Drained implements listener.Handler.
func (in *input) Drained(asOf time.Time) time.Time {
	in.bridge.mu.Lock()
	defer in.bridge.mu.Unlock()
	return in.bridge.receiver.Advance(in.protocol, asOf)
}

const notWorthTelling = -1

// take returns what became of a packet, and the universe or DDP offset that it named.
func (in *input) take(p *listener.Packet, now time.Time) (verdict universe.Verdict, address int64) {
	b := in.bridge
	if len(b.config.Inputs.Interfaces) > 0 && p.Interface != 0 && !slices.Contains(b.interfaces, p.Interface) {
		return otherInterface, 0
	}
	switch in.protocol {
	case universe.SACN:
		return in.takeSACN(p, now)
	case universe.ArtNet:
		return in.takeArtNet(p, now)
	}
	return in.takeDDP(p, now)
}

func (in *input) takeSACN(p *listener.Packet, now time.Time) (universe.Verdict, int64) {
	var packet sacn.Packet
	if err := packet.Unmarshal(p.Data); err != nil {
		return refusal(err), 0
	}
	b := in.bridge
	verdict := b.receiver.SACN(&packet, p.From.Addr(), now)
	if packet.Sync || packet.Terminated {
		return verdict, notWorthTelling
	}
	if verdict == universe.Accepted && packet.SyncAddress != 0 && len(b.syncGroups) < maxSyncGroups && !slices.Contains(b.syncGroups, packet.SyncAddress) {
		poke(b.kick) // to join its group
	}
	return verdict, int64(packet.Universe)
}

func (in *input) takeArtNet(p *listener.Packet, now time.Time) (universe.Verdict, int64) {
	var packet artnet.Packet
	if err := packet.Unmarshal(p.Data); err != nil {
		return refusal(err), 0
	}
	if packet.Op == artnet.OpPoll || packet.Op == artnet.OpAddress {
		in.bridge.polls.ask(question{socket: in.socket, origin: *p, artnet: packet}, now)
		return universe.Accepted, 0
	}
	return in.bridge.receiver.ArtNet(&packet, p.From.Addr(), now), int64(packet.PortAddress)
}

func (in *input) takeDDP(p *listener.Packet, now time.Time) (universe.Verdict, int64) {
	var packet ddp.Packet
	if err := packet.Unmarshal(p.Data); err != nil {
		return refusal(err), 0
	}
	if packet.Query && !packet.Reply {
		in.bridge.polls.ask(question{socket: in.socket, origin: *p, ddp: packet}, now)
		return universe.Accepted, 0
	}
	return in.bridge.receiver.DDP(&packet, p.From.Addr(), now), int64(packet.Offset)
}

func refusal(err error) universe.Verdict {
	if errors.Is(err, sacn.ErrUnsupported) || errors.Is(err, artnet.ErrUnsupported) {
		return universe.Unsupported
	}
	return malformed
}

// listen opens port if it is not open yet. Port 0 turns the input off.
func (in *input) listen(port int) {
	var socket *listener.Socket
	var err error
	if in.served != nil {
		return
	}
	if port != 0 {
		// Desks bind the sACN and Art-Net ports too, so those are shared.
		socket, err = listener.Open(port, in.protocol != universe.DDP)
	}
	b := in.bridge
	b.mu.Lock()
	in.port, in.socket, in.err = port, socket, err
	b.mu.Unlock()
	if socket == nil {
		return
	}
	served := make(chan struct{})
	in.groups, in.served = socket.Groups(), served
	go func() {
		defer close(served)
		err := socket.Serve(in)
		b.mu.Lock()
		defer b.mu.Unlock()
		in.err = err
	}()
}

// closeUnless closes the socket if it has failed, or is not on port.
func (in *input) closeUnless(port int) {
	in.bridge.mu.Lock()
	sound := in.port == port && in.err == nil
	in.bridge.mu.Unlock()
	if !sound {
		in.close()
	}
}

func (in *input) close() {
	if in.served == nil {
		return
	}
	in.countDrops(time.Now())
	in.groups.Close()
	_ = in.socket.Close()
	<-in.served
	in.groups, in.served = nil, nil

	b := in.bridge
	b.mu.Lock()
	defer b.mu.Unlock()
	in.socket, in.buffer = nil, 0
	b.receiver.Forget(in.protocol, time.Now())
}

// countDrops brings in what only the kernel saw.
func (in *input) countDrops(now time.Time) {
	b := in.bridge
	b.mu.Lock()
	socket := in.socket
	b.mu.Unlock()
	if socket == nil {
		return
	}
	drops := socket.Drops()
	b.mu.Lock()
	defer b.mu.Unlock()
	in.buffer = drops.Buffer
	in.counts[universe.Unmapped] += uint64(drops.Blocked)
	if in.overflow += uint64(drops.Overflow); drops.Overflow > 0 {
		in.overflowAt = now
	}
}
