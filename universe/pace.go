package universe

import "time"

const (
	pacedAfter  = 250 * time.Millisecond // of even cycles
	slowestPace = 100 * time.Millisecond // a longer cycle is not taken for a frame
)

// pace spots a sender that spreads its packets evenly. No gap shows where its
// frames begin, so if we joined in mid-frame, every frame would have all of its
// universes and yet be half of one and half of the next. Such a sender is aligned on its
// lowest universe, and a hiccup in its pace is not taken for the end of a frame.
type pace struct {
	position int64 // of the last packet: its universe or DDP offset
	packetAt time.Time

	// A cycle is a run of rising positions.
	lowest       int64
	began        time.Time
	packets      int
	longestPause time.Duration
	pauseAfter   int // how many of its packets came before that pause

	usualPackets, usualPauseAfter int // in the cycle before

	evenFor time.Duration
}

// observe notes a packet, and reports whether it starts a new cycle.
func (p *pace) observe(position int64, now time.Time, gap time.Duration) (wrapped bool) {
	if pause := now.Sub(p.packetAt); pause > p.longestPause {
		p.longestPause, p.pauseAfter = pause, p.packets
	}
	if wrapped = p.packets == 0 || position <= p.position; wrapped {
		p.judge(position, now.Sub(p.began), gap)
		*p = pace{lowest: position, began: now, usualPackets: p.packets, usualPauseAfter: p.pauseAfter, evenFor: p.evenFor}
	}
	p.position, p.packetAt = position, now
	p.packets++
	return wrapped
}

func (p *pace) judge(nextLowest int64, period, gap time.Duration) {
	switch {
	case p.packets < 2 || p.packets != p.usualPackets || nextLowest != p.lowest || period > max(slowestPace, gap):
		p.evenFor = 0
	case p.longestPause >= gap && p.longestPause >= period*3/2/time.Duration(p.packets) && p.pauseAfter == p.usualPauseAfter:
		// A gap between frames stands out, and at the same place each time. Jitter wanders.
		p.evenFor = max(p.evenFor-period, 0)
	default:
		p.evenFor = min(p.evenFor+period, 2*pacedAfter)
	}
}

func (p *pace) paced() bool { return p.evenFor >= pacedAfter }

// cycleDone reports that a paced sender has sent all that it usually does, which may be only some of an output's universes.
func (p *pace) cycleDone() bool { return p.paced() && p.packets == p.usualPackets }

// gap returns the pause that ends this sender's frame.
func (p *pace) gap(usual time.Duration) time.Duration {
	if p.paced() {
		return max(usual, slowestPace)
	}
	return usual
}
