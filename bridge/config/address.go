package config

import "fmt"

// lastDDPChannel leaves room for every universe after it within a 32-bit int.
const lastDDPChannel = 2_000_000_000

// An addressBook gives each segment, in the order of the file, the addresses that it leaves out.
type addressBook struct {
	segments   int
	previous   *Segment
	highestDDP int
	ddp        map[int]*[slots]int32 // for each universe in use, the DDP channel of each slot, or 0
	full       bool
}

// place resolves d's universe, channel and DDP channel, and reports whether they are sound.
func (b *addressBook) place(r *reader, d *draft) bool {
	if b.full {
		return false
	}
	if d.Channel > d.UniverseSize {
		d.channelKey.refuse(fmt.Sprintf("is past the %d channels of its universe", d.UniverseSize), "start in the next universe, or raise `universe_size`")
		return false
	}
	if d.Universe == unset {
		b.follow(&d.Segment)
	}
	d.Channel = max(d.Channel, 1)
	last, _ := d.Address(d.Channels() - 1)
	if last > lastUniverse {
		r.fault(d.line, fmt.Sprintf("the segment runs from universe %d to %d, past the last, %d", d.Universe, last, lastUniverse), "start it at a lower `universe`")
		return false
	}
	if !b.claim(d.Universe, last) {
		r.fault(d.line, fmt.Sprintf("with universes %d to %d, the file uses more than the limit of %d universes", d.Universe, last, maxUniverses), "move some outputs to another Pi")
		b.full = true
		return false
	}
	b.placeDDP(r, d)
	if b.highestDDP > lastDDPChannel+maxPixels {
		r.fault(d.line, fmt.Sprintf("the segment's DDP channels run to %d, past the last, %d", b.highestDDP, lastDDPChannel+maxPixels), "use a lower `ddp_channel`")
		b.full = true
	}
	b.previous = &d.Segment
	return true
}

// follow starts s straight after the segment before it.
func (b *addressBook) follow(s *Segment) {
	universe, channel := 1, 1
	if b.previous != nil {
		universe, channel = b.previous.Address(b.previous.Channels())
	}
	if s.Channel != 0 {
		channel = s.Channel
	} else if channel > s.UniverseSize {
		universe, channel = universe+1, 1
	}
	s.Universe, s.Channel = universe, channel
}

func (b *addressBook) claim(first, last int) bool {
	if b.ddp == nil {
		b.ddp = map[int]*[slots]int32{}
	}
	for u := first; u <= last; u++ {
		if b.ddp[u] == nil {
			if len(b.ddp) == maxUniverses {
				return false
			}
			b.ddp[u] = new([slots]int32)
		}
	}
	return true
}

// nextDDP gives a segment that mirrors earlier channels their DDP channel, and any other the next free one.
func (b *addressBook) nextDDP(s Segment) int {
	if taken := b.ddp[s.Universe]; taken != nil && taken[s.Channel-1] != 0 {
		return int(taken[s.Channel-1])
	}
	return b.highestDDP + 1
}

func (b *addressBook) placeDDP(r *reader, s *draft) {
	given, clash := s.DDPChannel != 0, 0
	if !given {
		s.DDPChannel = b.nextDDP(s.Segment)
	}
	for run := range s.Runs() {
		taken := b.ddp[run.Universe][run.Channel-1:][:run.Length]
		for i := range taken {
			if taken[i] == 0 {
				if taken[i] = int32(run.DDPChannel + i); clash == 0 && !given && run.DDPChannel+i <= b.highestDDP {
					clash = run.DDPChannel + i
				}
			}
		}
	}
	if clash != 0 {
		r.warnings = append(r.warnings, Fault{
			File: r.file, Line: s.line, Key: "ddp_channel",
			Message: fmt.Sprintf("the segment mirrors earlier channels and then runs on, "+
				"so its DDP channels from %d may be another segment's", clash),
			Fix: "give it a `ddp_channel`, or put the longer of the two first",
		})
	}
	b.highestDDP = max(b.highestDDP, s.DDPChannel+s.Channels()-1)
}
