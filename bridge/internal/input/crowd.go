package input

import (
	"time"

	"github.com/pixelbridge/pixelbridge/bridge/internal/input/listener"
	"github.com/pixelbridge/pixelbridge/universe"
)

// On a network where a whole show is broadcast, waking for other nodes'
// universes costs several times what our own do. So the kernel is asked to
// discard a busy crowd. Only universes that were seen are blocked, so a new one
// is still noticed at once, and all are let in again before their sighting ages.
const (
	crowdPackets = 1000 // of unused universes, within a second
	blockFor     = SightingAge - 2*time.Second
)

var layouts = [...]listener.Layout{
	universe.SACN:   {MarkAt: 21, Mark: 4, HighAt: 113, LowAt: 114}, // the root vector of data
	universe.ArtNet: {MarkAt: 9, Mark: 0x50, HighAt: 15, LowAt: 14}, // ArtDmx
}

// A crowd is the universes that lately came for nobody here.
type crowd struct {
	universes universeSet
	packets   int
	since     time.Time
}

// note reports the packet that makes it a busy one.
func (c *crowd) note(universe int64) bool {
	c.universes.add(universe)
	c.packets++
	return c.packets == crowdPackets
}

func (p *port) keepCrowdOut(now time.Time) {
	if !p.blockedAt.IsZero() {
		if now.Sub(p.blockedAt) >= blockFor {
			p.letCrowdIn()
		}
		return
	}
	var busy []int
	p.inputs.mu.Lock()
	if p.crowd.packets >= crowdPackets {
		busy = p.crowd.universes.list()
	}
	if busy != nil || now.Sub(p.crowd.since) >= time.Second {
		p.crowd = crowd{since: now}
	}
	p.inputs.mu.Unlock()
	// If the kernel refuses, the packets are only read and ignored as before.
	if busy != nil && p.served != nil && p.socket.Block(layouts[p.protocol], Runs(busy)) == nil {
		p.blockedAt = now
	}
}

func (p *port) letCrowdIn() {
	if !p.blockedAt.IsZero() && p.served != nil {
		_ = p.socket.Block(listener.Layout{}, nil) // fails only if there is no filter to remove
	}
	p.blockedAt = time.Time{}
	p.inputs.mu.Lock()
	defer p.inputs.mu.Unlock()
	p.crowd = crowd{since: time.Now()}
}
