package universe

import "time"

// ignorePushFor is how long a push means nothing, after one came in mid-frame.
const ignorePushFor = time.Second

// syncState is where a framer stands with sACN sync, ArtSync or DDP's push.
type syncState struct {
	address  uint16 // sACN only
	force    bool   // run on if sync is lost
	syncing  bool
	frozen   bool // sync is lost, and StrictSync waits for it
	released bool // no levels have come since the last sync, so what is pending need not wait for the next
	syncedAt time.Time
	sequence sequenceCheck

	// DDP only.
	pushedAt    time.Time // zero unless the last block had a push
	pushedEnd   int64     // where that block ended
	ignoreUntil time.Time
}

// holds reports that frames wait for a sync.
func (s *syncState) holds() bool { return s.syncing || s.frozen }

// sacnSync takes an sACN sync packet.
func (r *Receiver) sacnSync(id Sender, address uint16, number uint8, now time.Time) Verdict {
	from := r.senders[id]
	if from == nil {
		return Accepted
	}
	if from.streams[0].syncAddress == address {
		r.separate(from, now)
	}
	for _, f := range r.framers[host{SACN, id.Addr}] {
		if f.owner != from || f.sync.address != address {
			continue
		}
		if !f.sync.syncing && number != f.sync.sequence.last {
			f.sync.sequence = sequenceCheck{} // after a break the sender may have restarted
		}
		if !f.sync.sequence.accept(number, false, now) {
			return OutOfSequence
		}
		r.sync(f, now)
		break
	}
	return Accepted
}

// syncHost takes an ArtSync or a push, which are for all that their host sends.
func (r *Receiver) syncHost(h host, now time.Time) {
	framers := r.framers[h]
	for i := len(framers) - 1; i >= 0; i-- { // backwards, as showing a frame may retire its framer
		r.sync(framers[i], now)
	}
}

// sync shows f's frame, and holds its next one for the next sync.
func (r *Receiver) sync(f *framer, now time.Time) {
	f.sync.syncing, f.sync.frozen = true, false
	f.sync.syncedAt, f.sync.released = now, true
	f.habit.closed = true
	r.agendas[f.host.protocol].checkAt(now.Add(syncTimeout(f.host.protocol)))
	if (f.gathering || f.skipped) && f.lacksPackets(now) {
		f.skip()
		return
	}
	r.show(f, now)
}

// weighPush notes a DDP block, and reports whether its push ends a frame.
// OpenRGB pushes every block, which shows when the same frame carries on after a push.
func (s *syncState) weighPush(offset, end int64, push bool, now time.Time) bool {
	pause := now.Sub(s.pushedAt)
	inBurst := offset >= s.pushedEnd && pause < burstGap
	paced := offset == s.pushedEnd && push && pause < chaseRound
	if inBurst || paced {
		s.syncing = false
		s.ignoreUntil = now.Add(ignorePushFor)
	}
	s.pushedAt = time.Time{}
	if push {
		s.pushedAt, s.pushedEnd = now, end
	}
	return push && !now.Before(s.ignoreUntil)
}
