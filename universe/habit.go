package universe

import (
	"maps"
	"time"
)

const (
	// longestPause is the most that a link holds back the rest of a frame. After it the sender has stopped.
	longestPause = 120 * time.Millisecond
	burstGap     = 3 * time.Millisecond // what comes closer than this came together
	slowestFrame = 110 * time.Millisecond

	// Packets that come evenly, but this slowly, are a chase: each is a frame of its own.
	chaseStep  = 16 * time.Millisecond
	chaseRound = 60 * time.Millisecond

	reviewAfter  = 400 * time.Millisecond // of sending, and
	reviewRounds = 8

	awaitedFor = 2 // rounds that wait for a member after it last came: the frames that a cue costs
	memberFor  = 4 // rounds that it stays a member

	changesFor = 5 * time.Second // a sender that left something out is expected to do so again
	busyCues   = 2 * time.Second // cues closer than this would cost too many frames

	longestLoss   = 20 // frames; a longer jump in the numbers is a restart
	jumpsBelieved = 4  // running, before a number is taken to count something else
)

// A habit is what has been learnt of how a sender makes its frames.
//
// Its packets are cut into rounds, in which no piece comes twice. A piece that comes in two rounds
// running is a member. While the sender is steady a round is a frame, and whole once its members have come.
type habit struct {
	pieces  map[int64]*piece   // by address
	full    bool               // some did not fit
	spare   piece              // stands for those
	members [memberFor + 1]int // by how many rounds ago they last came
	round   int64
	frame   int64 // counts like round, and also the frames that were lost whole
	closed  bool  // a sync has ended the round

	last    *piece
	lastAt  time.Time
	counter sharedCounter
	order   order
	losses  losses

	// Since the last review.
	elapsed  time.Duration
	rounds   int
	packets  int
	absences int // of members that came back

	period  time.Duration // of a round; 0 until the first review
	even    bool          // no pause marks where its frames begin
	regular bool          // its rounds are quick and full enough to be frames
	hopeful bool          // presume so even before a round is seen to be in step

	pausedUntil  int64 // the round in which a long pause is over
	changesUntil time.Time
	leftOutAt    time.Time
	leftOutIn    int64 // the round
	cueAt        time.Time
	came, missed float64 // members' packets of late
}

// A piece is one packet of each frame: a universe, or a DDP block.
type piece struct {
	address int64
	member  bool
	round   int64 // when it last came
	frame   int64
	breaks  int // of the shared counter, when it last came
	rank    int // in the sender's order, from 1; 0 if unknown

	number   uint8
	moves    bool // its number does
	countsUp int  // above 0 if its number lately went up by one
}

// An arrival is a packet of levels, as a habit sees it.
type arrival struct {
	protocol Protocol
	address  int64 // its universe, or its DDP offset
	number   uint8
	changed  bool
}

// steady reports that rounds can be taken for frames, and a missing member for late or lost.
func (h *habit) steady(now time.Time) bool {
	return (h.regular || h.presumed()) && h.round >= h.pausedUntil && !now.Before(h.changesUntil)
}

// presumed stands in for regular until the first review, for as long as no member has missed a round.
func (h *habit) presumed() bool {
	if h.period > 0 || h.absences > 0 {
		return false
	}
	return h.order.inStep || h.hopeful && h.round > 1 && h.elapsed < reviewAfter+longestPause
}

// whole reports that the round lacks no member.
func (h *habit) whole() bool {
	for _, count := range h.members[1 : awaitedFor+1] {
		if count > 0 {
			return false
		}
	}
	return true
}

// isCopy spots a packet that was sent twice, or heard on two interfaces.
func (h *habit) isCopy(p *piece, a arrival) bool {
	if a.changed || a.number != p.number || p.round == 0 {
		return false
	}
	return p == h.last && len(h.pieces) > 1 || p.moves && a.protocol != DDP
}

// piece returns the piece at an address. Past limit, which only odd DDP senders reach, it is not remembered.
func (h *habit) piece(address int64, limit int) *piece {
	if p := h.pieces[address]; p != nil {
		return p
	}
	if len(h.pieces) >= limit {
		h.full = true
		h.spare = piece{address: address}
		return &h.spare
	}
	if h.pieces == nil {
		h.pieces = map[int64]*piece{}
	}
	h.pieces[address] = &piece{address: address}
	return h.pieces[address]
}

// forget stops waiting for a piece.
func (h *habit) forget(address int64) {
	if p := h.pieces[address]; p != nil {
		h.dismiss(p)
		delete(h.pieces, address)
	}
}

// dismiss takes p out of the members, and reports whether it was one.
func (h *habit) dismiss(p *piece) bool {
	age := h.round - p.round
	was := p.member && age <= memberFor
	if was {
		h.members[age]--
	}
	p.member = false
	return was
}

// observe notes a packet. It reports whether the packet opens a round and, if so, whether the one before was whole.
func (h *habit) observe(p *piece, a arrival, now time.Time) (opens, wasWhole bool) {
	if h.round == 0 {
		h.lastAt = now
	}
	pause := now.Sub(h.lastAt)
	step := p.step(a)
	follows := h.counter.count(a)
	if step > 1 && follows && h.counter.inUse() {
		step = 0 // other universes took the numbers between
	}
	opens = h.round == 0 || h.opens(p, step, pause)
	wasWhole = h.whole()
	if opens {
		h.nextRound(p, now)
	}
	if lost := h.overshoot(p, step); p.member && lost > 0 {
		h.frame += lost
		if h.round > reviewRounds {
			h.losses.addWholeFrames(int(lost))
		}
	}
	if pause > longestPause {
		h.pausedUntil = h.round + 2
		pause = 0
	}
	p.number = a.number
	h.attend(p, step, now)
	h.order.add(p, pause)
	h.elapsed += pause
	h.packets++
	h.last, h.lastAt = p, now
	return opens, wasWhole
}

// overshoot is how many frames past this one p's number puts it.
func (h *habit) overshoot(p *piece, step int) int64 { return p.frame + int64(step) - h.frame }

// opens reports that p belongs to the next round. step is how far its own number has moved, or 0 if that tells nothing.
func (h *habit) opens(p *piece, step int, pause time.Duration) bool {
	switch {
	case h.closed, p.round == h.round, p == h.order.trueFirst:
		return true
	case !p.member || h.round-p.round > memberFor:
		// It starts to move, at a cue. Is it the end of this frame or the start of the next?
		startsNext := pause > h.period*3/5 || h.even && p.address < h.last.address
		return h.period > 0 && h.members[0] > 0 && h.whole() && startsNext
	case h.overshoot(p, step) > 0:
		return true // the packet that this round lacks was lost
	case step > 0 && pause < burstGap:
		return false // it has only been overtaken
	}
	return h.order.stepsBack(p, step > 0)
}

// nextRound ends the round, before first comes.
func (h *habit) nextRound(first *piece, now time.Time) {
	realigns := first == h.order.trueFirst
	h.order.endRound(h.whole())
	if realigns {
		h.realign()
	}
	if h.members[memberFor] > 0 { // they have stopped moving
		if now.Sub(h.cueAt) < busyCues && !h.even {
			h.changesUntil = now.Add(changesFor)
		}
		h.cueAt = now
	}
	copy(h.members[1:], h.members[:])
	h.members[0] = 0
	h.round++
	h.frame++
	h.closed = false
	h.losses.addFrame(now)
	if h.elapsed >= reviewAfter && h.rounds >= reviewRounds {
		h.review()
	}
	h.rounds++
}

// realign lets a round end early, and blames nobody for the members that it lacks.
func (h *habit) realign() {
	for _, p := range h.pieces {
		if h.dismiss(p) {
			h.enrol(p)
		}
		p.rank, p.countsUp = 0, 0
	}
	h.order.trueFirst = nil
}

func (h *habit) enrol(p *piece) {
	p.member, p.round, p.frame = true, h.round, h.frame
	h.members[0]++
}

// attend notes that p has come in this round.
func (h *habit) attend(p *piece, step int, now time.Time) {
	absent := h.round - p.round - 1
	wasMember := h.dismiss(p)
	if wasMember && absent > 0 {
		h.absences += int(absent)
		h.explain(p, int(absent), step, now)
	}
	if wasMember || absent == 0 && p != &h.spare { // so everything in the first round is one
		h.enrol(p)
		h.came++
	}
	p.round, p.frame, p.breaks = h.round, h.frame, h.counter.breaks
}

// explain decides whether a member that is back after some rounds was lost, or left out because it had not changed.
func (h *habit) explain(p *piece, absent, step int, now time.Time) {
	if h.round <= reviewRounds {
		return // the first rounds may be out of step with the frames
	}
	switch {
	case step == 1, h.counter.inUse() && p.breaks == h.counter.breaks:
		// No number is missing. Once may be a slip.
		if h.round != h.leftOutIn && now.Sub(h.leftOutAt) < changesFor {
			h.changesUntil = now.Add(changesFor)
		}
		h.leftOutIn, h.leftOutAt = h.round, now
		return
	case step > 1, h.counter.inUse():
		h.losses.markIncomplete(absent)
		h.missed += float64(absent) / 2 // the numbers bear it out, so twice as much is believed
	default:
		if h.steady(now) {
			h.losses.markIncomplete(absent)
		}
		h.missed += float64(absent)
	}
	// This much is more likely left out than lost, and to skip it all would leave little.
	if h.missed > h.came/20+4 {
		h.changesUntil = now.Add(changesFor)
	}
}

// review sums up the rounds since the last one.
func (h *habit) review() {
	h.period = h.elapsed / time.Duration(h.rounds)
	if first := h.order.trueFirst; first != nil && h.round-first.round > memberFor {
		h.order.trueFirst = nil // it has stopped
	}
	h.even = h.order.review(h.elapsed)
	spacing := h.elapsed / time.Duration(h.packets)
	chase := h.even && spacing > chaseStep && spacing*time.Duration(len(h.order.previous)) > chaseRound
	h.regular = h.period <= slowestFrame && !chase && h.absences <= h.packets/8+2
	h.elapsed, h.rounds, h.packets, h.absences = 0, 0, 0, 0
	h.came, h.missed = h.came*7/8, h.missed*7/8
	if h.full {
		h.full = false
		maps.DeleteFunc(h.pieces, func(_ int64, p *piece) bool { return h.round-p.round > memberFor })
	}
}

// step returns how many frames p's number has moved on by, or 0 if it does not count frames.
func (p *piece) step(a arrival) int {
	last := p.number
	step := int(a.number - last)
	p.moves = p.round > 0 && step != 0
	switch {
	case a.protocol == DDP:
		return 0
	case p.round == 0:
		if a.protocol == SACN {
			p.countsUp = jumpsBelieved // as E1.31 asks
		}
		return 0
	case step == 1:
		p.countsUp = jumpsBelieved
		return 1
	case p.countsUp == 0:
		return 0
	}
	p.countsUp--
	if a.number < last && a.number > 0 || step > longestLoss { // some senders leave out 0
		return 0
	}
	return step
}
