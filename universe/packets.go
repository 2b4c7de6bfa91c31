package universe

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"github.com/pixelbridge/pixelbridge/universe/artnet"
	"github.com/pixelbridge/pixelbridge/universe/ddp"
	"github.com/pixelbridge/pixelbridge/universe/sacn"
)

const (
	startCodeLevels     = 0x00
	startCodePriorities = 0xDD // ETC's per-address priority
)

// SACN takes an E1.31 data or sync packet.
func (r *Receiver) SACN(p *sacn.Packet, from netip.Addr, now time.Time) Verdict {
	id := Sender{Protocol: SACN, Addr: from, CID: p.CID}
	if p.Sync {
		return r.sync(id, p.SyncAddress, p.Sequence, now)
	}
	u := r.universes[int(p.Universe)]
	switch {
	case u == nil:
		return Unmapped
	case p.Preview:
		return Preview
	case p.Terminated: // before the sequence check, so that it is never missed
		u.count(now)
		if s := u.find(id); s != nil {
			r.end(now, s)
		}
		return Accepted
	case p.StartCode != startCodeLevels && p.StartCode != startCodePriorities:
		return StartCode
	}
	s, verdict := r.admit(u, id, p.Priority, p.Sequence, now)
	if s == nil {
		return verdict
	}
	s.sender.nameSize = copy(s.sender.name[:], p.Name)
	s.syncAddress = cmp.Or(p.SyncAddress, r.rules.SyncUniverse)
	if p.StartCode == startCodePriorities {
		r.setPriorities(s, p.Slots, now)
		return Accepted
	}
	for _, part := range s.parts {
		part.feed.nameSync(s.syncAddress, p.ForceSync)
	}
	r.deliverUniverse(s, p.Slots, now)
	return Accepted
}

// ArtNet takes an ArtDmx or ArtSync packet.
func (r *Receiver) ArtNet(p *artnet.Packet, from netip.Addr, now time.Time) Verdict {
	id := Sender{Protocol: ArtNet, Addr: from}
	switch p.Op {
	case artnet.OpDmx:
	case artnet.OpSync:
		return r.sync(id, 0, 0, now)
	case artnet.OpNzs:
		return StartCode
	default:
		return Unsupported
	}
	u := r.universes[int(p.PortAddress)+r.rules.ArtNetOffset]
	if u == nil {
		return Unmapped
	}
	s, verdict := r.admit(u, id, r.rules.ArtNetPriority, p.Sequence, now)
	if s != nil {
		r.deliverUniverse(s, p.Slots, now)
	}
	return verdict
}

// DDP takes a block of pixels, a push, or both. The block lands on the slots of every Span that it covers.
func (r *Receiver) DDP(p *ddp.Packet, from netip.Addr, now time.Time) Verdict {
	if !p.IsPixels() {
		return Unsupported
	}
	id, verdict := Sender{Protocol: DDP, Addr: from}, Accepted
	if len(p.Data) > 0 {
		verdict = r.ddpBlock(id, int64(p.Offset), p.Data, now)
	}
	if p.Push {
		r.sync(id, 0, 0, now)
	}
	return verdict
}

// A Block is a run of channels.
type Block struct {
	Offset uint32 // as in DDP, from 0
	Data   []byte
}

// Play shows blocks at once, as one whole frame from a sender of the protocol Sequence.
// That sender is never delayed and never times out: end it with Forget.
func (r *Receiver) Play(name string, priority uint8, blocks []Block, now time.Time) {
	id := Sender{Protocol: Sequence}
	r.writes = r.writes[:0]
	for _, block := range blocks {
		r.addWrites(id, priority, int64(block.Offset), block.Data, now)
	}
	player := r.senders[id]
	if player == nil {
		return
	}
	player.nameSize = copy(player.name[:], name)
	for i := range r.writes {
		w := &r.writes[i]
		copy(w.stream.levels[w.slot:], w.levels)
		w.stream.written.add(&w.covers)
		w.stream.hasLevels, w.stream.seenAt = true, now
		for _, p := range w.stream.parts {
			p.dirty, p.feed.pending = true, true
		}
	}
	for _, f := range player.feeds {
		r.show(f, now)
	}
}

func (r *Receiver) addWrites(id Sender, priority uint8, offset int64, data []byte, now time.Time) Verdict {
	verdict, end := Unmapped, offset+int64(len(data))
	first, _ := slices.BinarySearchFunc(r.ddpSpans, offset-Slots, func(s Span, at int64) int { return cmp.Compare(int64(s.DDPOffset), at) })
	for _, span := range r.ddpSpans[first:] {
		start := int64(span.DDPOffset)
		if start >= end {
			break
		}
		from, to := max(start, offset), min(start+int64(span.Length), end)
		if from >= to {
			continue
		}
		u := r.universes[span.Universe]
		// A block counts once for each universe, however many spans it has there.
		var s *stream
		if i := slices.IndexFunc(r.writes, func(w write) bool { return w.stream.universe == u }); i >= 0 {
			s = r.writes[i].stream
		} else if s, verdict = r.admit(u, id, priority, 0, now); s == nil {
			continue
		}
		slot := span.Slot + int(from-start)
		r.writes = append(r.writes, write{s, slot, data[from-offset : to-offset], slotRange(slot, int(to-from))})
	}
	return verdict
}

func (r *Receiver) ddpBlock(id Sender, offset int64, data []byte, now time.Time) Verdict {
	r.writes = r.writes[:0]
	verdict := r.addWrites(id, r.rules.DDPPriority, offset, data, now)
	if sender := r.senders[id]; sender != nil {
		sender.lastBlock = now
	}
	if len(r.writes) == 0 {
		return verdict
	}
	r.deliver(offset, now)
	return Accepted
}

// sync shows the frames that a sender has waiting for this address, and holds its next ones for the next sync.
func (r *Receiver) sync(id Sender, address uint16, sequence uint8, now time.Time) Verdict {
	sender, verdict := r.senders[id], Accepted
	if sender == nil {
		return verdict
	}
	for _, f := range sender.feeds {
		if f.syncAddress != address {
			continue
		}
		// After a break any new number will do, since the sender may have restarted.
		late := f.syncing && !inSequence(f.syncSequence, sequence) || !f.syncedAt.IsZero() && sequence == f.syncSequence
		if id.Protocol == SACN && late {
			verdict = OutOfSequence
			continue
		}
		f.syncing, f.frozen, f.syncedAt, f.syncSequence = true, false, now, sequence
		r.agendas[id.Protocol].checkAt(now.Add(syncTimeout(id.Protocol)))
		r.show(f, now)
	}
	return verdict
}
