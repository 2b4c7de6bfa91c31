package input

import (
	"time"

	"github.com/pixelbridge/pixelbridge/bridge/internal/input/listener"
	"github.com/pixelbridge/pixelbridge/universe"
)

// A port is one protocol's socket, with a goroutine that reads it.
type port struct {
	inputs   *Inputs
	protocol universe.Protocol

	// These belong to whoever holds inputs.keeping.
	groups    *listener.Groups
	served    chan struct{} // closed when the socket's reader has ended; nil with no socket
	blockedAt time.Time     // zero unless the kernel is keeping a crowd out

	// These are guarded by inputs.mu.
	number     int              // 0 when disabled
	socket     *listener.Socket // nil when disabled or down
	err        error            // why it is down
	counts     [Verdicts]uint64
	buffer     int
	crowd      crowd
	overflow   uint64
	overflowAt time.Time
}

// listen opens the socket if it is not open yet. Number 0 turns the protocol off.
func (p *port) listen(number int) {
	if p.served != nil {
		return
	}
	var socket *listener.Socket
	var err error
	if number != 0 {
		// Desks bind the sACN and Art-Net ports too, so those are shared.
		socket, err = listener.Open(number, p.protocol != universe.DDP)
	}
	mu := &p.inputs.mu
	mu.Lock()
	p.number, p.socket, p.err = number, socket, err
	mu.Unlock()
	if socket == nil {
		return
	}
	served := make(chan struct{})
	p.groups, p.served = socket.Groups(), served
	go func() {
		defer close(served)
		err := socket.Serve(p)
		mu.Lock()
		defer mu.Unlock()
		p.err = err
	}()
}

// claimAddresses keeps unicast coming to us when a sender on this host binds the same port, as LedFx does.
// Art-Net to the host's other addresses is left alone, since a desk here needs it for the replies to its polls.
func (p *port) claimAddresses() {
	if p.served != nil && p.protocol != universe.DDP {
		p.socket.Claim(p.protocol == universe.SACN)
	}
}

// closeUnless closes the socket if it has failed, or has another number.
func (p *port) closeUnless(number int) {
	p.inputs.mu.Lock()
	sound := p.number == number && p.err == nil
	p.inputs.mu.Unlock()
	if !sound {
		p.close()
	}
}

func (p *port) close() {
	if p.served == nil {
		return
	}
	p.countDrops(time.Now())
	p.groups.Close()
	_ = p.socket.Close()
	<-p.served
	p.groups, p.served = nil, nil

	p.inputs.mu.Lock()
	defer p.inputs.mu.Unlock()
	p.socket, p.buffer = nil, 0
	p.inputs.receiver.Forget(p.protocol, time.Now())
}

// countDrops brings in what only the kernel saw.
func (p *port) countDrops(now time.Time) {
	mu := &p.inputs.mu
	mu.Lock()
	socket := p.socket
	mu.Unlock()
	if socket == nil {
		return
	}
	drops := socket.Drops()
	mu.Lock()
	defer mu.Unlock()
	p.buffer = drops.Buffer
	p.counts[universe.Unmapped] += uint64(drops.Blocked)
	if drops.Overflow > 0 {
		p.overflow += uint64(drops.Overflow)
		p.overflowAt = now
	}
}
