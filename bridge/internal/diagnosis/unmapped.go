package diagnosis

import (
	"fmt"
	"math"
	"slices"

	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/universe"
)

const (
	causeUnmapped     = "A sender sends what no output uses"
	causeMisaddressed = "A sender and the outputs start at different addresses"

	lastPortAddress = 32767
)

// offset is what to add to a number in the protocol's packets, to get a universe of the file.
func (s *Snapshot) offset(p universe.Protocol) int {
	if p == universe.ArtNet {
		return s.Config.Inputs.ArtNet.Offset
	}
	return 0
}

func (seen sighting) explainUnmapped(s Snapshot) Problem {
	if len(s.Universes) == 0 {
		return Problem{} // with no outputs, the file is the problem
	}
	if seen.Protocol == universe.DDP {
		return seen.explainUnmappedDDP(s)
	}
	// From here on, universes are numbered as the sender does.
	offset := s.offset(seen.Protocol)
	seen.Universes = slices.DeleteFunc(slices.Clone(seen.Universes), func(number int) bool {
		_, used := s.universe(number + offset) // since a reload
		return used
	})
	if len(seen.Universes) == 0 {
		return Problem{}
	}
	used, sent := []int{}, slices.Clone(seen.Universes)
	for i := range s.Universes {
		u := &s.Universes[i]
		used = append(used, u.Number-offset)
		if seen.senderTo(u) != nil {
			sent = append(sent, u.Number-offset)
		}
	}
	slices.Sort(sent)

	p := Problem{
		Message: fmt.Sprintf("sends %s, which no output uses.", seen.what()),
		Fix:     fmt.Sprintf("If it is meant for this node, send to %s, or set an output's `universe` to match.", universeList(used)),
		Cause:   causeUnmapped,
	}
	shift := likelyShift(seen.Protocol, used, sent)
	if shift == 0 || seen.hasRival(s) {
		return p
	}
	p.Cause = causeMisaddressed
	p.Message += fmt.Sprintf(" It starts at universe %d, and the outputs at %d.", sent[0], used[0])
	if seen.Protocol == universe.ArtNet {
		p.Fix, p.Change = shiftArtNet(offset, shift, used[0])
	} else {
		p.Fix, p.Change = shiftSACN(s.Config, shift, used)
	}
	return p
}

// likelyShift is how far the sender's universes seem to lie above those in use, or 0 if it seems to mean other nodes.
func likelyShift(p universe.Protocol, used, sent []int) int {
	fedAt := func(shift int) (fed int) {
		for _, number := range used {
			if _, found := slices.BinarySearch(sent, number+shift); found {
				fed++
			}
		}
		return fed
	}
	shift := sent[0] - used[0]
	offByOne := (shift == 1 || shift == -1) && fedAt(shift) > fedAt(0)
	countsFromZero := p == universe.ArtNet && sent[0] == 0 && shift == -1 && fedAt(shift) == fedAt(0)
	sameShape := len(sent) == len(used) && fedAt(shift) == len(used)
	if offByOne || countsFromZero || sameShape {
		return shift
	}
	return 0
}

// hasRival reports that another sender is heard, which a change of address for this one would cut off.
func (seen sighting) hasRival(s Snapshot) bool {
	isRival := func(other universe.SenderInfo) bool {
		// sACN is cured by moving the outputs' universes, which Art-Net shares.
		moves := other.Protocol == seen.Protocol || seen.Protocol == universe.SACN && other.Protocol == universe.ArtNet
		return moves && !seen.is(other.Sender)
	}
	return slices.ContainsFunc(s.Universes, func(u universe.Info) bool { return slices.ContainsFunc(u.Senders, isRival) })
}

func shiftArtNet(offset, shift, firstUsed int) (fix string, change *config.Change) {
	lead := "If it is meant for this node, set"
	if shift == 1 || shift == -1 {
		lead = "Art-Net is probably off by one: QLC+ and others count its universes from 0. Set"
	}
	fix = fmt.Sprintf("%s `inputs.artnet.offset: %d`", lead, offset-shift)
	if firstUsed >= 0 && firstUsed <= lastPortAddress {
		fix += fmt.Sprintf(", or start the sender at universe %d", firstUsed)
	}
	return fix + ".", setKey(offset-shift, "inputs", "artnet", "offset")
}

func shiftSACN(cfg *config.Config, shift int, used []int) (fix string, change *config.Change) {
	lead := "If it is meant for this node, send"
	if shift == 1 || shift == -1 {
		lead = "sACN is probably off by one. Send"
	}
	first := cfg.Outputs[0]
	fix = fmt.Sprintf("%s to %s, or set `universe: %d` on %q and move any other `universe` by as much.",
		lead, universeList(used), first.Segments[0].Universe+shift, first.Name)
	label := fmt.Sprintf("Start the outputs at universe %d, not %d", used[0]+shift, used[0])
	return fix, cfg.Rewrite(label, func(_, _ int, s *config.Segment) { s.Universe += shift })
}

func (seen sighting) explainUnmappedDDP(s Snapshot) Problem {
	if takesDDP(s.Config, seen.Lowest) && takesDDP(s.Config, seen.Highest) {
		return Problem{} // since a reload
	}
	p := Problem{
		Message: fmt.Sprintf("sends %s, which no output uses.", seen.what()),
		Fix:     "Match the sender's number of channels to what `pixelbridge check` prints, or raise `pixels` here.",
		Cause:   causeUnmapped,
	}
	firstUsed, firstSent := firstDDP(s, seen.senderTo)
	if firstSent == firstUsed || seen.hasRival(s) {
		return p
	}
	p.Cause = causeMisaddressed
	p.Fix, p.Change = shiftDDP(s.Config, firstUsed, int(min(seen.Lowest+1, int64(firstSent))))
	return p
}

func takesDDP(cfg *config.Config, offset int64) bool {
	return slices.ContainsFunc(cfg.Outputs, func(o config.Output) bool {
		return slices.ContainsFunc(o.Segments, func(s config.Segment) bool {
			at := offset - int64(s.DDPChannel-1)
			return at >= 0 && at < int64(s.Channels())
		})
	})
}

// firstDDP returns the lowest DDP channel in use, and the lowest of them that a sender has sent, or else math.MaxInt32.
func firstDDP(s Snapshot, senderTo func(*universe.Info) *universe.SenderInfo) (used, sent int) {
	used, sent = math.MaxInt32, math.MaxInt32
	for _, o := range s.Config.Outputs {
		for _, segment := range o.Segments {
			used = min(used, segment.DDPChannel)
			for run := range segment.Runs() {
				u, _ := s.universe(run.Universe)
				sender := senderTo(u)
				for i := 0; sender != nil && i < run.Length && run.DDPChannel+i < sent; i++ {
					if sender.Sent.Has(run.Channel - 1 + i) {
						sent = run.DDPChannel + i
					}
				}
			}
		}
	}
	return used, sent
}

// shiftDDP has the outputs start at another DDP channel.
func shiftDDP(cfg *config.Config, from, to int) (fix string, change *config.Change) {
	fix = fmt.Sprintf("Set `ddp_channel: %d` on the first segment here, and move any other `ddp_channel` by as much.", to)
	if from == 1 {
		fix += " Or in xLights, untick Keep Channel Numbers for this controller."
	}
	label := fmt.Sprintf("Start the outputs at DDP channel %d, not %d", to, from)
	change = cfg.Rewrite(label, func(_, _ int, s *config.Segment) { s.DDPChannel += to - from })

	// Sequences are placed by DDP channel too. A first_channel of 1 already counts as such a sender does.
	if first := cfg.Sequences.FirstChannel; change != nil && first != 1 {
		follow := setKey(max(first-(to-from), 1), "sequences", "first_channel")
		change.Label += ". " + follow.Label
		change.Edits = append(change.Edits, follow.Edits...)
	}
	return fix, change
}
