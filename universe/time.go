package universe

import (
	"slices"
	"time"
)

const (
	sacnTimeout    = 2500 * time.Millisecond // of levels, of priorities and of sync; also of DDP's push
	artSyncTimeout = 4 * time.Second

	// An idle sACN sender repeats itself every second, so after this long it is probably gone.
	doubtfulAfter = 1250 * time.Millisecond
	doubtRecheck  = 20 * time.Millisecond
)

func (r *Receiver) timeout(p Protocol) time.Duration {
	return [...]time.Duration{SACN: sacnTimeout, ArtNet: r.rules.ArtNetTimeout, DDP: r.rules.DDPTimeout}[p]
}

func syncTimeout(p Protocol) time.Duration {
	if p == ArtNet {
		return artSyncTimeout
	}
	return sacnTimeout
}

// An agenda is what one protocol's senders are waiting for.
type agenda struct {
	waiting []*feed   // may have a frame that only a gap will end
	check   time.Time // nothing times out before this; zero with no senders
	stale   bool      // the rules changed since check was worked out
}

func (a *agenda) checkAt(t time.Time) { a.check = earlier(a.check, t) }

func earlier(a, b time.Time) time.Time {
	if a.IsZero() || b.Before(a) {
		return b
	}
	return a
}

// Advance acts on the gaps and timeouts of one protocol's senders. Call it when
// every packet that arrived before now has been passed in: a pause is then the
// sender's, and not the caller's. It returns when to call again if no packet
// comes first, or the zero time if nothing is waiting.
func (r *Receiver) Advance(p Protocol, now time.Time) (next time.Time) {
	if p == Sequence {
		return time.Time{}
	}
	a := &r.agendas[p]
	if a.stale || !a.check.IsZero() && !now.Before(a.check) {
		a.check, a.stale = time.Time{}, false
		r.expire(p, now)
	}
	next = a.check
	a.waiting = slices.DeleteFunc(a.waiting, func(f *feed) bool {
		if f.pending && !f.waitsForSync() {
			if due := f.lastAt.Add(f.gap(r.rules.FrameGap)); now.Before(due) {
				next = earlier(next, due)
			} else {
				r.show(f, now)
			}
		}
		f.onAgenda = f.pending
		return !f.onAgenda
	})
	return next
}

// Forget ends every stream of a protocol, for when its listener closes.
func (r *Receiver) Forget(p Protocol, now time.Time) {
	var all []*stream
	r.eachStream(p, func(s *stream) { all = append(all, s) })
	r.end(now, all...)
}

func (r *Receiver) eachStream(p Protocol, visit func(*stream)) {
	for _, u := range r.sorted {
		for _, s := range u.streams {
			if s.sender.id.Protocol == p {
				visit(s)
			}
		}
	}
}

func (r *Receiver) expire(p Protocol, now time.Time) {
	a := &r.agendas[p]
	passed := func(due time.Time) bool {
		if now.Before(due) {
			a.checkAt(due)
			return false
		}
		return true
	}
	var lost []*stream
	r.eachStream(p, func(s *stream) {
		for _, part := range s.parts {
			if f := part.feed; f.syncing && passed(f.syncedAt.Add(syncTimeout(p))) {
				f.syncing, f.frozen = false, p == SACN && r.rules.StrictSync && !f.force
			}
		}
		seenAt := s.seenAt
		if p == DDP {
			seenAt = s.sender.lastBlock
		}
		switch {
		case !passed(seenAt.Add(r.timeout(p))):
			if s.perSlot && passed(s.prioritiesAt.Add(sacnTimeout)) {
				s.perSlot = false
				r.nudge(s, now)
			}
		case s.othersInDoubt(now):
			a.checkAt(now.Add(doubtRecheck))
		default:
			lost = append(lost, s)
		}
	})
	r.end(now, lost...)
}

// othersInDoubt holds a lost sACN stream while every other sender to its universe is silent too, until one
// is heard or all are lost. When a cable is pulled, whoever is lost last must not flash up alone and be held.
func (s *stream) othersInDoubt(now time.Time) (inDoubt bool) {
	for _, other := range s.universe.streams {
		silent := now.Sub(other.seenAt)
		if other.sender.id.Protocol != SACN || silent < doubtfulAfter {
			return false
		}
		inDoubt = inDoubt || silent < sacnTimeout
	}
	return inDoubt
}
