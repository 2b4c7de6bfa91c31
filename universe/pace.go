package universe

import "time"

const (
	pacedAfter  = 250 * time.Millisecond // of even cycles
	mostCredit  = time.Second            // so that a few lost packets do not undo it
	slowestPace = 100 * time.Millisecond // a longer cycle is not taken for a frame
)

// pace spots a sender that spreads its packets evenly. No gap shows where its
// frames begin, so if we joined in mid-frame, every frame would have all of its
// universes and yet be half of one and half of the next. Such a sender is aligned on its
// lowest universe, and a hiccup in its pace is not taken for the end of a frame.
type pace struct {
	position int64 // of the last packet: its universe or DDP offset
	packetAt time.Time

	current, previous cycle
	repeating         bool          // the last two cycles had the same packets
	credit            time.Duration // even cycles add to it, and others take from it
}

// A cycle is a run of rising positions.
type cycle struct {
	lowest       int64
	began        time.Time
	packets      int
	longestPause time.Duration
	pauseAfter   int // how many of its packets came before that pause
}

// observe notes a packet, and reports whether it starts a new cycle.
func (p *pace) observe(position int64, now time.Time, gap time.Duration) (wrapped bool) {
	c := &p.current
	if pause := now.Sub(p.packetAt); pause > c.longestPause {
		c.longestPause, c.pauseAfter = pause, c.packets
	}
	if wrapped = c.packets == 0 || position <= p.position; wrapped {
		p.judge(now.Sub(c.began), gap)
		p.previous, p.current = p.current, cycle{lowest: position, began: now}
	}
	p.position, p.packetAt = position, now
	c.packets++
	return wrapped
}

// judge weighs the cycle that has just ended.
func (p *pace) judge(period, gap time.Duration) {
	c, before := &p.current, &p.previous
	p.repeating = c.packets > 1 && c.packets == before.packets && c.lowest == before.lowest
	switch {
	case period > max(slowestPace, gap):
		p.credit = 0
	case !p.repeating:
		p.credit = max(p.credit-2*period, 0)
	case c.longestPause >= max(gap, period*3/2/time.Duration(c.packets)) && c.pauseAfter == before.pauseAfter:
		// A gap between frames stands out, and at the same place each time. Jitter wanders.
		p.credit = max(p.credit-period, 0)
	default:
		p.credit = min(p.credit+period, mostCredit)
	}
}

func (p *pace) paced() bool { return p.credit >= pacedAfter }

// cycleDone reports that a paced sender has sent all that it usually does, which may be only some of an output's universes.
func (p *pace) cycleDone() bool {
	return p.paced() && p.repeating && p.current.packets == p.previous.packets
}

// gap returns the pause that ends this sender's frame.
func (p *pace) gap(usual time.Duration) time.Duration {
	if p.paced() {
		return max(usual, slowestPace)
	}
	return usual
}
