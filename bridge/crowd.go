package bridge

import (
	"time"

	"github.com/pixelbridge/pixelbridge/bridge/internal/listener"
	"github.com/pixelbridge/pixelbridge/universe"
)

// On a network where a whole show is broadcast, waking for other nodes'
// universes costs several times what our own do. So the kernel is asked to
// discard a busy crowd. Only universes that were seen are blocked, so a new one
// is still noticed at once, and all are let in again before their sighting ages.
const (
	crowdPackets = 1000 // of unused universes, within a second
	blockFor     = sightingAge - 2*time.Second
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

func (in *input) keepCrowdOut(now time.Time) {
	if !in.blockedAt.IsZero() {
		if now.Sub(in.blockedAt) >= blockFor {
			in.letCrowdIn()
		}
		return
	}
	var busy []int
	in.bridge.mu.Lock()
	if in.crowd.packets >= crowdPackets {
		busy = in.crowd.universes.list()
	}
	if busy != nil || now.Sub(in.crowd.since) >= time.Second {
		in.crowd = crowd{since: now}
	}
	in.bridge.mu.Unlock()
	// If the kernel refuses, the packets are only read and ignored as before.
	if busy != nil && in.served != nil && in.socket.Block(layouts[in.protocol], runs(busy)) == nil {
		in.blockedAt = now
	}
}

func (in *input) letCrowdIn() {
	if !in.blockedAt.IsZero() && in.served != nil {
		_ = in.socket.Block(listener.Layout{}, nil) // fails only if there is no filter to remove
	}
	in.blockedAt = time.Time{}
	in.bridge.mu.Lock()
	defer in.bridge.mu.Unlock()
	in.crowd = crowd{since: time.Now()}
}
