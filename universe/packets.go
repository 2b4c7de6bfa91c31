package universe

import (
	"bytes"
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
		return r.sacnSync(id, p.SyncAddress, p.Sequence, now)
	}
	u := r.universes[int(p.Universe)]
	if u == nil {
		return Unmapped
	}
	s := u.find(id)
	switch {
	case p.Preview:
		return Preview
	case p.Terminated: // before the sequence check, so that it is never missed
		u.count(now)
		if s != nil {
			s.terminated = true
			r.end(now, s)
		}
		return Accepted
	case p.StartCode != startCodeLevels && p.StartCode != startCodePriorities:
		if s != nil {
			s.spendNumber(p.Sequence)
		}
		return StartCode
	}
	syncAddress := cmp.Or(p.SyncAddress, r.rules.SyncUniverse)
	if s == nil {
		s = r.begin(u, id, p.Priority, syncAddress, now)
	}
	if s == nil {
		return TooManySenders
	}
	differs := p.Sequence == s.sequence.last && p.StartCode == startCodeLevels && !bytes.HasPrefix(s.arriving.levels[:], p.Slots)
	if !s.sequence.accept(p.Sequence, differs, now) {
		return OutOfSequence
	}
	s.count(p.Priority, now)
	s.sender.nameSize = copy(s.sender.name[:], p.Name)
	if p.StartCode == startCodePriorities {
		s.spendNumber(p.Sequence)
		r.setPriorities(s, p.Slots, now)
		return Accepted
	}
	if syncAddress != s.syncAddress {
		s.syncAddress = syncAddress
		s.came = SlotSet{} // what was held for the old address is dropped
		r.place(s, now)
	}
	sync := &s.framer.sync
	sync.force = p.ForceSync
	sync.frozen = sync.frozen && !p.ForceSync
	r.deliverUniverse(s, p.Sequence, p.Slots, now)
	return Accepted
}

// ArtNet takes an ArtDmx or ArtSync packet. None is dropped for its number, since real senders repeat and jump.
func (r *Receiver) ArtNet(p *artnet.Packet, from netip.Addr, now time.Time) Verdict {
	switch p.Op {
	case artnet.OpDmx:
	case artnet.OpSync:
		r.syncHost(host{ArtNet, from}, now)
		return Accepted
	case artnet.OpNzs:
		return StartCode
	default:
		return Unsupported
	}
	u := r.universes[int(p.PortAddress)+r.rules.ArtNetOffset]
	if u == nil {
		return Unmapped
	}
	s := r.admit(u, Sender{Protocol: ArtNet, Addr: from, Physical: p.Physical}, r.rules.ArtNetPriority, now)
	if s == nil {
		return TooManySenders
	}
	r.deliverUniverse(s, p.Sequence, p.Slots, now)
	return Accepted
}

func (r *Receiver) deliverUniverse(s *stream, number uint8, levels []byte, now time.Time) {
	levels = levels[:min(len(levels), Slots)]
	if len(levels) > Slots-2 && slices.Max(levels[Slots-2:]) > 0 {
		s.tailAt = now
	}
	if len(levels) >= s.longest || now.Sub(s.longestAt) > ofLate {
		s.longest, s.longestAt = len(levels), now
	}
	r.writes = append(r.writes[:0], write{s, 0, levels, allSlots})
	r.deliver(arrival{protocol: s.sender.id.Protocol, address: int64(s.universe.number), number: number}, now)
}

// DDP takes a block of pixels, a push, or both. The block lands on the slots of every Span that it covers.
func (r *Receiver) DDP(p *ddp.Packet, from netip.Addr, now time.Time) Verdict {
	if !p.IsPixels() {
		return Unsupported
	}
	verdict, push := Accepted, p.Push
	if len(p.Data) > 0 {
		verdict, push = r.ddpBlock(p, Sender{Protocol: DDP, Addr: from}, now)
	}
	if push {
		r.syncHost(host{DDP, from}, now)
	}
	return verdict
}

// ddpBlock also reports whether the block ends a frame with its push.
func (r *Receiver) ddpBlock(p *ddp.Packet, id Sender, now time.Time) (verdict Verdict, push bool) {
	offset := int64(p.Offset)
	r.startWrites()
	verdict = r.addWrites(id, r.rules.DDPPriority, offset, p.Data, now)
	from := r.senders[id]
	if from == nil {
		return verdict, false
	}
	from.lastBlock = now
	push = from.streams[0].framer.sync.weighPush(offset, offset+int64(len(p.Data)), p.Push, now)
	if len(r.writes) == 0 {
		return verdict, push
	}
	r.deliver(arrival{protocol: DDP, address: offset, number: p.Sequence}, now)
	return Accepted, push
}

// A Block is a run of channels.
type Block struct {
	Offset uint32 // as in DDP, from 0
	Data   []byte
}

// Play shows blocks at once, as one whole frame from a sender of the protocol Sequence.
// That sender is never delayed and never times out: end it with Forget.
func (r *Receiver) Play(name string, priority uint8, blocks []Block, now time.Time) {
	r.startWrites()
	for _, block := range blocks {
		r.addWrites(Sender{Protocol: Sequence}, priority, int64(block.Offset), block.Data, now)
	}
	if len(r.writes) == 0 {
		return
	}
	s := r.writes[0].stream
	s.sender.nameSize = copy(s.sender.name[:], name)
	s.framer.habit.losses.addFrame(now)
	r.gather(s.framer)
	r.show(s.framer, now)
}

func (r *Receiver) startWrites() {
	r.writes = r.writes[:0]
	r.packets++
}

// addWrites adds a write for each Span that data covers. If there is none, it says why.
func (r *Receiver) addWrites(id Sender, priority uint8, offset int64, data []byte, now time.Time) Verdict {
	verdict := Unmapped
	end := offset + int64(len(data))
	first, _ := slices.BinarySearchFunc(r.ddpSpans, offset-Slots, func(s Span, at int64) int {
		return cmp.Compare(int64(s.DDPOffset), at)
	})
	for _, span := range r.ddpSpans[first:] {
		start := int64(span.DDPOffset)
		if start >= end {
			break
		}
		from, to := max(start, offset), min(start+int64(span.Length), end)
		if from >= to {
			continue
		}
		// A packet counts once for each universe, however many spans it has there.
		u := r.universes[span.Universe]
		s := u.find(id)
		if s == nil || s.packet != r.packets {
			s = r.admit(u, id, priority, now)
		}
		if s == nil {
			verdict = TooManySenders
			continue
		}
		s.packet = r.packets
		slot := span.Slot + int(from-start)
		r.writes = append(r.writes, write{s, slot, data[from-offset : to-offset], slotRange(slot, int(to-from))})
	}
	return verdict
}
