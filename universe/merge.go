package universe

import "time"

// merge works out the tap's levels from its parts. With no sender left they stay as they were, for the
// output to hold or fade. It reports a change that even a sender who wins nothing can cause.
func (t *tap) merge(ltp bool, now time.Time) (changed bool) {
	var top *part
	shown, live, tied, perSlot := 0, false, false, false
	for _, p := range t.parts {
		if p.winning = false; !p.shown {
			continue
		}
		shown++
		live, perSlot = live || !p.stream.ended, perSlot || p.perSlot
		if top == nil || p.priority > top.priority {
			top, tied = p, false
		} else if p.priority == top.priority {
			tied = true
		}
	}
	changed, t.perSlot = t.perSlot != perSlot, perSlot
	if t.state.Live != live {
		changed, *t.state = true, State{Live: live, Since: now}
	}
	switch {
	case !live:
	case !perSlot && !tied && (shown == 1 || !top.partial()):
		*t.levels, top.winning = top.levels, true
	default:
		t.mergeSlots(ltp)
	}
	return changed
}

// partial reports that the sender drives only the slots that it has written.
func (p *part) partial() bool { return p.stream.sender.id.Protocol >= DDP }

const notDriven = -1

// rank is the part's priority for one slot. Among per-address priorities 0
// means not driven, so there a packet priority of 0 counts as 1.
func (p *part) rank(slot int) int {
	switch {
	case !p.shown, p.perSlot && p.priorities[slot] == 0, p.partial() && !p.written.Has(slot):
		return notDriven
	case p.perSlot:
		return int(min(p.priorities[slot], maxPriority))
	case p.tap.perSlot:
		return int(max(p.priority, 1))
	}
	return int(p.priority)
}

func (t *tap) mergeSlots(ltp bool) {
	for slot := range t.levels {
		best := notDriven
		for _, p := range t.parts {
			best = max(best, p.rank(slot))
		}
		var level byte
		var latest uint64
		for _, p := range t.parts {
			if best == notDriven || p.rank(slot) != best {
				continue
			}
			p.winning = p.winning || t.needs.Has(slot)
			var changed uint64
			if ltp && p.changedIn != nil {
				changed = p.changedIn[slot]
			}
			if changed > latest || changed == latest && p.levels[slot] > level {
				level, latest = p.levels[slot], changed
			}
		}
		t.levels[slot] = level
	}
}
