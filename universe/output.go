package universe

import (
	"cmp"
	"slices"
	"time"
)

// A Span is a run of slots that an output uses.
type Span struct {
	Universe  int
	Slot      int // from 0
	Length    int // Slot + Length is at most Slots
	DDPOffset uint32
}

// State says whether a universe has a sender, and since when that is so. Before
// its first packet it has none, since the zero time.
type State struct {
	Live  bool
	Since time.Time
}

// A Frame is the merged levels of an output's universes, in the order of their numbers.
type Frame struct {
	Levels  []byte // Slots for each universe; one that is not live keeps its last
	States  []State
	ReadyAt time.Time
	Skipped int // frames that this one replaced before they were taken
}

// An Output is a set of universes that change together.
type Output struct {
	spans  []Span
	taps   []*tap
	frame  Frame
	fresh  int // frames since the last Take
	notify func()
}

// A tap is one universe as one output sees it.
type tap struct {
	output   *Output
	universe *universe
	needs    SlotSet
	parts    []*part
	perSlot  bool         // one of them has per-address priorities
	levels   *[Slots]byte // in the output's frame
	state    *State
}

// AddOutput starts gathering frames for spans. notify, if not nil, is called
// from within the Receiver's methods whenever a frame is ready.
//
// A universe that another output uses starts as that one sees it. So to
// change an output without a blink, add the new one before removing the old.
func (r *Receiver) AddOutput(spans []Span, notify func()) *Output {
	needs := map[int]*SlotSet{}
	var numbers []int
	for _, span := range spans {
		if span.Slot < 0 || span.Length < 1 || span.Slot+span.Length > Slots {
			panic("universe: a Span must be 1 to 512 slots within one universe")
		}
		if needs[span.Universe] == nil {
			needs[span.Universe], numbers = new(SlotSet), append(numbers, span.Universe)
		}
		slots := slotRange(span.Slot, span.Length)
		needs[span.Universe].add(&slots)
	}
	slices.Sort(numbers)

	o := &Output{spans: slices.Clone(spans), notify: notify}
	o.frame = Frame{Levels: make([]byte, len(numbers)*Slots), States: make([]State, len(numbers))}
	for i, number := range numbers {
		u := r.universes[number]
		if u == nil {
			u = &universe{number: number}
			r.universes[number], r.sorted = u, append(r.sorted, u)
		}
		t := &tap{output: o, universe: u, needs: *needs[number], levels: (*[Slots]byte)(o.frame.Levels[i*Slots:]), state: &o.frame.States[i]}
		if len(u.taps) > 0 {
			// Each output is up to date only on its own slots.
			r.inherit(t, slices.MaxFunc(u.taps, func(a, b *tap) int { return a.needs.shared(&t.needs) - b.needs.shared(&t.needs) }))
		}
		o.taps, u.taps = append(o.taps, t), append(u.taps, t)
	}
	r.outputs = append(r.outputs, o)
	r.index()
	return o
}

func (r *Receiver) inherit(t, from *tap) {
	*t.levels, *t.state = *from.levels, *from.state
	for _, old := range from.parts {
		if old.stream.ended {
			continue
		}
		p := attach(old.stream, t)
		p.look, p.shown, p.winning = old.look, old.shown, old.winning
		p.feed.syncState, p.feed.pace = old.feed.syncState, old.feed.pace
		if old.changedIn != nil {
			p.changedIn = new(*old.changedIn)
		}
		if old.dirty {
			p.arrive(&old.came)
			r.wait(p.feed, old.feed.lastAt)
		}
	}
	t.merge(r.rules.LTP, t.universe.lastPacket)
}

// RemoveOutput stops gathering frames for o, and forgets the universes that only it used.
func (r *Receiver) RemoveOutput(o *Output) {
	for _, t := range o.taps {
		for _, p := range t.parts {
			p.feed.pending = false
			p.stream.parts = without(p.stream.parts, p)
			p.stream.sender.feeds = without(p.stream.sender.feeds, p.feed)
		}
		u := t.universe
		if u.taps = without(u.taps, t); len(u.taps) == 0 {
			for len(u.streams) > 0 {
				r.forget(u.streams[0])
			}
			delete(r.universes, u.number)
		}
	}
	o.taps, r.outputs = nil, without(r.outputs, o)
	r.index()
}

func (r *Receiver) index() {
	r.sorted = slices.DeleteFunc(r.sorted, func(u *universe) bool { return len(u.taps) == 0 })
	slices.SortFunc(r.sorted, func(a, b *universe) int { return cmp.Compare(a.number, b.number) })

	r.ddpSpans = r.ddpSpans[:0]
	for _, o := range r.outputs {
		r.ddpSpans = append(r.ddpSpans, o.spans...)
	}
	slices.SortFunc(r.ddpSpans, func(a, b Span) int {
		return cmp.Or(cmp.Compare(a.DDPOffset, b.DDPOffset), a.Universe-b.Universe, a.Slot-b.Slot, a.Length-b.Length)
	})
	r.ddpSpans = slices.Compact(r.ddpSpans)
}

func (o *Output) publish(now time.Time) {
	o.frame.ReadyAt = now
	o.fresh++
	if o.notify != nil {
		o.notify()
	}
}

// Take copies the newest ready frame into f, reusing its slices, and reports
// whether one has become ready since the last call. An empty f is always filled.
func (o *Output) Take(f *Frame) bool {
	fresh := o.fresh > 0
	if fresh || len(f.Levels) == 0 {
		f.Levels, f.States = append(f.Levels[:0], o.frame.Levels...), append(f.States[:0], o.frame.States...)
		f.ReadyAt, f.Skipped, o.fresh = o.frame.ReadyAt, max(o.fresh-1, 0), 0
	}
	return fresh
}
