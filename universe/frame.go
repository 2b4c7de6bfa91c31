package universe

import (
	"slices"
	"time"
)

// A feed gathers one sender's next frame for one output. It is kept for each
// sender, so that a hidden backup cannot tear the main desk's frame.
type feed struct {
	output  *Output
	sender  *sender
	parts   []*part
	streams int    // parts whose stream has not ended
	whole   int    // parts that have come in this frame
	left    []*tap // universes that the sender has left, and that no frame waits for

	pending  bool      // something is waiting to be shown
	lastAt   time.Time // when the last of it came
	onAgenda bool
	again    bool // the packet in hand repeats a part of this frame
	syncState
	pace
}

type syncState struct {
	syncAddress  uint16 // sACN only
	force        bool   // run on if sync is lost
	syncing      bool
	frozen       bool // sync is lost, and StrictSync waits for it
	syncedAt     time.Time
	syncSequence uint8
}

// nameSync takes the sync settings of a data packet. A new address drops what was held for the old.
func (f *feed) nameSync(address uint16, force bool) {
	if address != f.syncAddress {
		if f.waitsForSync() {
			f.restart()
		}
		f.syncState = syncState{syncAddress: address}
	}
	f.force, f.frozen = force, f.frozen && !force
}

func (s *syncState) waitsForSync() bool { return s.syncing || s.frozen }

// A part is one stream as one output sees it: its look at the last ready frame.
type part struct {
	feed   *feed
	tap    *tap
	stream *stream

	came  SlotSet // of the slots that the output needs, in the frame being gathered
	dirty bool    // the stream has news

	look
	shown     bool
	winning   bool
	changedIn *[Slots]uint64 // LTP: the frame in which each slot last changed
}

// attach makes s a part of its sender's frames for t's output.
func attach(s *stream, t *tap) *part {
	i := slices.IndexFunc(s.sender.feeds, func(f *feed) bool { return f.output == t.output })
	if i < 0 {
		i = len(s.sender.feeds)
		s.sender.feeds = append(s.sender.feeds, &feed{output: t.output, sender: s.sender})
	}
	f := s.sender.feeds[i]
	p := &part{feed: f, tap: t, stream: s}
	f.parts, f.left = append(f.parts, p), without(f.left, t)
	f.streams++
	s.parts, t.parts = append(s.parts, p), append(t.parts, p)
	return p
}

func (p *part) arrive(slots *SlotSet) {
	p.dirty = true
	if p.came != p.tap.needs {
		if p.came.addBoth(slots, &p.tap.needs); p.came == p.tap.needs {
			p.feed.whole++
		}
	}
}

// A write is levels for one stream. It stands for the slots in covers, which for a short DMX packet are more than it holds.
type write struct {
	stream *stream
	slot   int
	levels []byte
	covers SlotSet
}

func (r *Receiver) deliverUniverse(s *stream, levels []byte, now time.Time) {
	levels = levels[:min(len(levels), Slots)]
	if len(levels) > Slots-2 && slices.Max(levels[Slots-2:]) > 0 {
		s.tailAt = now
	}
	r.writes = append(r.writes[:0], write{s, 0, levels, allSlots})
	r.deliver(int64(s.universe.number), now)
}

// deliver applies r.writes, which are one packet. position orders it among its sender's packets.
func (r *Receiver) deliver(position int64, now time.Time) {
	r.findTouched()
	// A packet that opens the next frame must not overwrite this one before it is shown.
	for _, f := range r.touched {
		wrapped := f.observe(position, now, r.rules.FrameGap)
		switch opens := f.again || wrapped && f.paced(); {
		case opens && f.waitsForSync():
			f.restart()
		case opens:
			r.show(f, now)
		}
	}
	for i := range r.writes {
		w := &r.writes[i]
		s, written := w.stream, slotRange(w.slot, len(w.levels))
		copy(s.levels[w.slot:], w.levels)
		s.written.add(&written)
		s.hasLevels, s.seenAt = true, now
		for _, p := range s.parts {
			if w.covers.meets(&p.tap.needs) {
				p.arrive(&w.covers)
			} else if !p.shown {
				r.nudgePart(p, now) // the universe has a sender now, though it drives none of this output's slots
			}
		}
	}
	for _, f := range r.touched {
		r.settle(f, now)
		if f.cycleDone() && !f.waitsForSync() {
			r.show(f, now)
		}
	}
}

func (r *Receiver) findTouched() {
	r.touched = r.touched[:0]
	for i := range r.writes {
		w := &r.writes[i]
		for _, p := range w.stream.parts {
			if !w.covers.meets(&p.tap.needs) {
				continue
			}
			if !slices.Contains(r.touched, p.feed) {
				r.touched, p.feed.again = append(r.touched, p.feed), false
			}
			p.feed.again = p.feed.again || w.covers.meets(&p.came)
		}
	}
}

// settle shows f's frame if it is ready, and otherwise starts the wait for a gap.
func (r *Receiver) settle(f *feed, now time.Time) {
	r.wait(f, now)
	complete := f.whole+len(f.left) == len(f.output.taps)
	if f.streams == 0 || complete && !f.waitsForSync() {
		r.show(f, now)
	}
}

func (r *Receiver) wait(f *feed, now time.Time) {
	f.pending, f.lastAt = true, now
	if a := &r.agendas[f.sender.id.Protocol]; !f.onAgenda {
		a.waiting, f.onAgenda = append(a.waiting, f), true
	}
}

// nudge has a change that is no part of a frame shown with the next one, or after a gap if none comes.
func (r *Receiver) nudge(s *stream, now time.Time) {
	for _, p := range s.parts {
		r.nudgePart(p, now)
	}
}

func (r *Receiver) nudgePart(p *part, now time.Time) {
	p.dirty = true
	if !p.feed.pending {
		r.wait(p.feed, now)
	}
}

// restart begins a new frame. What has not been shown stays dirty.
func (f *feed) restart() {
	f.whole = 0
	for _, p := range f.parts {
		if p.came = (SlotSet{}); p.stream.ended {
			p.arrive(&allSlots)
		}
	}
}

// show makes f's frame the one that its output sees.
func (r *Receiver) show(f *feed, now time.Time) {
	if !f.pending {
		return
	}
	r.frames++
	visible := false
	for _, p := range f.parts {
		if !p.dirty {
			continue
		}
		won := p.winning
		if p.dirty = false; p.stream.ended {
			p.tap.parts, p.winning = without(p.tap.parts, p), false
			f.left = append(f.left, p.tap)
		} else if p.stream.hasLevels {
			p.latch(r.rules.LTP, r.frames)
		}
		changed := p.tap.merge(r.rules.LTP, now)
		visible = visible || changed || won || p.winning
	}
	f.parts = slices.DeleteFunc(f.parts, func(p *part) bool { return p.stream.ended })
	f.pending = false
	f.restart()
	if f.streams == 0 {
		f.sender.feeds = without(f.sender.feeds, f)
	}
	if visible {
		f.output.publish(now)
	}
}

func (p *part) latch(ltp bool, frame uint64) {
	s := p.stream
	if ltp {
		if p.changedIn == nil {
			p.changedIn = new([Slots]uint64)
		}
		for slot, level := range &s.levels {
			if level != p.levels[slot] || s.written.Has(slot) && !p.written.Has(slot) {
				p.changedIn[slot] = frame
			}
		}
	}
	p.shown, p.levels, p.written, p.priority = true, s.levels, s.written, s.priority
	if p.perSlot = s.perSlot; s.perSlot {
		p.priorities = s.priorities
	}
}
