package universe

import (
	"slices"
	"time"
)

const (
	maxSenders  = 8 // to one universe
	maxPriority = 200
	stuckAfter  = 4 // repeats of one sequence number; fewer may be copies heard on several interfaces
)

type universe struct {
	number     int
	streams    []*stream
	taps       []*tap // one for each output that uses it
	packets    uint64
	lastPacket time.Time
}

type sender struct {
	id        Sender
	name      [64]byte
	nameSize  int
	streams   int
	feeds     []*feed   // one for each output that it reaches
	lastBlock time.Time // DDP: any block keeps all of its streams alive
}

// A look is what one sender asks of one universe.
type look struct {
	levels   [Slots]byte
	written  SlotSet // the slots that it has ever sent
	priority uint8

	perSlot    bool        // priorities holds, in place of priority
	priorities [Slots]byte // 0 leaves the slot to others
}

// A stream is one sender's packets to one universe, as they arrive.
type stream struct {
	look
	sender   *sender
	universe *universe
	parts    []*part // one for each of the universe's taps
	ended    bool

	sequence    uint8
	repeats     int
	syncAddress uint16

	hasLevels    bool
	since        time.Time
	seenAt       time.Time // its last levels or, before the first, its last packet
	prioritiesAt time.Time
	tailAt       time.Time // when channel 511 or 512 was last above 0
	rate         meter
}

func (u *universe) count(now time.Time) {
	u.packets++
	u.lastPacket = now
}

func (u *universe) find(id Sender) *stream {
	for _, s := range u.streams {
		if s.sender.id == id {
			return s
		}
	}
	return nil
}

// inSequence is E1.31's rule: a number up to 19 behind is late, and one further behind is a restart.
func inSequence(last, next uint8) bool {
	ahead := int8(next - last)
	return ahead > 0 || ahead <= -20
}

// admit returns the stream that a packet belongs to, or nil and the reason to drop the packet.
func (r *Receiver) admit(u *universe, id Sender, priority, sequence uint8, now time.Time) (*stream, Verdict) {
	s := u.find(id)
	if s == nil {
		if !r.makeRoom(u, priority, now) {
			return nil, TooManySenders
		}
		s = r.begin(u, id, now)
	} else if verdict := s.check(sequence); verdict != Accepted {
		return nil, verdict
	}
	s.sequence, s.repeats, s.priority = sequence, 0, priority
	s.rate.count(now)
	u.count(now)
	return s, Accepted
}

func (s *stream) check(sequence uint8) Verdict {
	unnumbered := s.sender.id.Protocol != SACN && (sequence == 0 || s.sequence == 0)
	if unnumbered || inSequence(s.sequence, sequence) {
		return Accepted
	}
	if sequence == s.sequence {
		if s.repeats++; s.repeats >= stuckAfter {
			return StuckSequence
		}
	}
	return OutOfSequence
}

// makeRoom ends the weakest stream of a full universe, if the newcomer outranks it.
func (r *Receiver) makeRoom(u *universe, priority uint8, now time.Time) bool {
	if len(u.streams) < maxSenders {
		return true
	}
	weakest := slices.MinFunc(u.streams, func(a, b *stream) int { return int(a.priority) - int(b.priority) })
	if priority <= weakest.priority {
		return false
	}
	r.end(now, weakest)
	r.showEnded(u, weakest.sender.id, now) // at once, even if its sender is waiting for sync
	return true
}

func (r *Receiver) begin(u *universe, id Sender, now time.Time) *stream {
	r.showEnded(u, id, now)
	from := r.senders[id]
	if from == nil {
		from = &sender{id: id}
		r.senders[id] = from
	}
	from.streams++
	s := &stream{sender: from, universe: u, since: now, seenAt: now}
	u.streams = append(u.streams, s)
	for _, t := range u.taps {
		attach(s, t)
	}
	if id.Protocol != Sequence {
		r.agendas[id.Protocol].checkAt(now.Add(r.timeout(id.Protocol)))
	}
	return s
}

// end takes streams away, as one step. Like levels, that shows with their sender's next ready frame.
func (r *Receiver) end(now time.Time, streams ...*stream) {
	for _, s := range streams {
		for _, p := range s.parts {
			if p.dirty && !p.feed.frozen {
				r.show(p.feed, now) // what was held is shown before any loss
			}
		}
	}
	for _, s := range streams {
		r.forget(s)
		for _, p := range s.parts {
			p.feed.streams--
			p.arrive(&allSlots)
		}
	}
	for _, s := range streams {
		for _, p := range s.parts {
			if p.dirty { // else its frame has just been shown
				r.settle(p.feed, now)
			}
		}
	}
}

func (r *Receiver) forget(s *stream) {
	s.ended = true
	s.universe.streams = without(s.universe.streams, s)
	if s.sender.streams--; s.sender.streams == 0 {
		delete(r.senders, s.sender.id)
	}
}

// showEnded stops waiting for the rest of the frame in which a sender left u.
func (r *Receiver) showEnded(u *universe, id Sender, now time.Time) {
	for _, t := range u.taps {
		if i := slices.IndexFunc(t.parts, func(p *part) bool { return p.stream.ended && p.stream.sender.id == id }); i >= 0 {
			r.show(t.parts[i].feed, now)
		}
	}
}

// setPriorities takes a 0xDD packet. It is no part of a frame, but shows with the next one.
func (r *Receiver) setPriorities(s *stream, priorities []byte, now time.Time) {
	clear(s.priorities[copy(s.priorities[:], priorities):])
	s.perSlot, s.prioritiesAt = true, now
	if !s.hasLevels {
		s.seenAt = now
	}
	r.nudge(s, now)
}

func without[T comparable](list []T, item T) []T {
	return slices.DeleteFunc(list, func(other T) bool { return other == item })
}
