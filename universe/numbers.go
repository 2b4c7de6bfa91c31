package universe

import "time"

const (
	stuckAfter = 4 // repeats of one number; fewer may be copies heard on several interfaces
	copyWithin = 2 * time.Millisecond
)

// A sequenceCheck drops late sACN packets as E1.31 says, but not those of a sender whose number never moves.
type sequenceCheck struct {
	last    uint8
	lastAt  time.Time // zero before the first packet
	moved   bool
	repeats int
}

// accept takes a packet's number. differs says that the packet cannot be a copy of the last.
func (c *sequenceCheck) accept(number uint8, differs bool, now time.Time) bool {
	ahead := int8(number - c.last)
	switch {
	case c.lastAt.IsZero():
	case ahead > 0 || ahead <= -20: // further behind is a restart
		c.moved, c.repeats = true, 0
	case ahead < 0:
		return false
	case !c.moved && (differs || now.Sub(c.lastAt) > copyWithin):
		c.repeats = stuckAfter
	default:
		c.repeats = min(c.repeats+1, stuckAfter)
		if c.repeats < stuckAfter {
			return false
		}
	}
	c.last, c.lastAt = number, now
	return true
}

// A sharedCounter follows a sender that may be numbering all its packets with one counter.
type sharedCounter struct {
	last     uint8
	usesZero bool
	breaks   int // packets that did not follow the one before
	trust    int
}

const mostTrust = 16

// count reports whether a packet's number follows the one before.
func (c *sharedCounter) count(a arrival) bool {
	highest := uint8(255)
	if a.protocol == DDP {
		highest = 15
	}
	c.usesZero = c.usesZero || a.number == 0
	next := (c.last + 1) & highest
	if next == 0 && !c.usesZero {
		next = 1
	}
	c.last = a.number
	if a.number == next {
		c.trust = min(c.trust+1, mostTrust)
		return true
	}
	c.breaks++
	c.trust = max(c.trust-2, 0)
	return false
}

func (c *sharedCounter) inUse() bool { return c.trust >= mostTrust/2 }
