package universe

import "time"

const (
	orderedAfter = 5 // whole rounds in one order
	mostOrdered  = 8
	realignAfter = 5 // rounds that have their long pause before the same piece
)

// An order learns the order in which a sender's members come, and which of them starts a frame.
// Rounds start wherever we happened to join. If that was in mid-frame, each is whole and yet half of two frames.
type order struct {
	current  []*piece // the members of this round
	previous []*piece // of the last whole round
	shuffles bool     // it has been seen to
	kept     int      // rises with each round that keeps the order

	// The pauses of this round.
	packets          int
	opening, longest time.Duration // before its first packet, and before any other
	total            time.Duration
	afterLongest     *piece

	suspect   *piece // it follows the long pause, and yet does not open the round
	suspected int
	confirmed time.Duration // the long pauses that did open a round, since the last review
	inStep    bool          // a whole round has begun after the long pause
	trueFirst *piece        // to open the next round, whenever it comes
}

func (o *order) add(p *piece, pause time.Duration) {
	if o.packets == 0 {
		o.opening = pause
	} else if pause > o.longest {
		o.longest, o.afterLongest = pause, p
	}
	o.packets++
	o.total += pause
	if p.member {
		o.current = append(o.current, p)
	}
}

// stepsBack reports that p usually comes before the member that came last, so that it belongs to the next frame.
// Without numbers there is nothing else to go by, so an order is then presumed from the start.
func (o *order) stepsBack(p *piece, numbered bool) bool {
	known := o.kept >= orderedAfter || !numbered && !o.shuffles
	if !known || len(o.current) == 0 || p.rank == 0 || p.rank >= o.current[len(o.current)-1].rank {
		return false
	}
	// If the order has changed, no round is whole until it is given up.
	o.kept--
	o.shuffles = o.shuffles || o.kept < -2
	return true
}

func (o *order) endRound(whole bool) {
	o.weighPauses(whole)
	if whole {
		o.learn()
		o.current, o.previous = o.previous, o.current
	}
	o.current = o.current[:0]
	o.packets, o.longest, o.total = 0, 0, 0
}

func (o *order) learn() {
	kept, last := true, 0
	for _, p := range o.current {
		kept = kept && (p.rank == 0 || p.rank > last)
		last = max(last, p.rank)
	}
	for _, p := range o.previous {
		p.rank = 0
	}
	for i, p := range o.current {
		p.rank = i + 1
	}
	if kept {
		o.kept = min(o.kept+1, mostOrdered)
	} else {
		o.kept, o.shuffles = 0, true
	}
}

// weighPauses looks for the pause between frames. It stands out, and at the same place each time. Stalls wander.
func (o *order) weighPauses(whole bool) {
	pause := max(o.opening, o.longest)
	standsOut := pause >= time.Millisecond && pause*time.Duration(o.packets-1) >= 3*(o.total-pause)
	switch {
	case !standsOut:
	case o.longest <= 2*o.opening:
		o.confirmed += o.opening
		o.suspect = nil
		o.inStep = o.inStep || whole
	case o.suspect != o.afterLongest:
		o.suspect, o.suspected = o.afterLongest, 1
	default:
		o.suspected++
		if o.suspected >= realignAfter {
			o.trueFirst, o.suspect = o.suspect, nil
		}
	}
}

// review reports that no pause has marked the start of the rounds. It then goes by addresses and numbers instead.
func (o *order) review(elapsed time.Duration) (even bool) {
	even = o.confirmed < elapsed/4
	o.confirmed = 0
	if !even || o.kept < orderedAfter || o.trueFirst != nil || len(o.previous) < 2 {
		return even
	}
	first := o.onlyTurn(func(a, b *piece) bool { return b.address < a.address })
	if first == nil {
		// One number for each frame. Round the cycle it also falls back, which is no turn.
		first = o.onlyTurn(func(a, b *piece) bool { return b.number != a.number && b.number != a.number-1 })
	}
	if first != o.previous[0] {
		o.trueFirst = first
	}
	return even
}

// onlyTurn returns the piece at which the sender's cycle turns, if there is just one.
func (o *order) onlyTurn(turns func(before, p *piece) bool) (found *piece) {
	before := o.previous[len(o.previous)-1]
	for _, p := range o.previous {
		if turns(before, p) {
			if found != nil {
				return nil
			}
			found = p
		}
		before = p
	}
	return found
}
