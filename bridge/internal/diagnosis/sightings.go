package diagnosis

import (
	"fmt"
	"slices"

	"github.com/pixelbridge/pixelbridge/bridge/internal/input"
	"github.com/pixelbridge/pixelbridge/universe"
)

// A sighting is a host whose packets were of no use.
type sighting input.Sighting

func sightingProblems(s Snapshot) (problems []Problem) {
	for _, seen := range s.Sightings {
		if p := sighting(seen).explain(s); p.Message != "" {
			p.Message = sighting(seen).who(s) + " " + p.Message
			problems = append(problems, p)
		}
	}
	return problems
}

// explain leaves the sender's name off the front of the message, which is empty if there is nothing to tell.
func (seen sighting) explain(s Snapshot) Problem {
	protocol := protocolTitles[seen.Protocol]
	switch seen.Verdict {
	case universe.Unmapped:
		return seen.explainUnmapped(s)
	case universe.StuckSequence:
		return Problem{
			Message: fmt.Sprintf("sends %s with a sequence number that never moves, so its packets are dropped as repeats.", seen.what()),
			Fix:     "Have the sender count its packets up, or update it. In Art-Net, a sequence of 0 turns the check off.",
			Cause:   "A sequence number never moves",
		}
	case universe.TooManySenders:
		return Problem{
			Message: fmt.Sprintf("is not heard on %s, because 8 other senders were there first.", seen.what()),
			Fix:     "Stop some of the others, or raise this sender's priority.",
			Cause:   "A universe has too many senders",
		}
	case universe.Preview:
		return Problem{
			Message: fmt.Sprintf("marks %s as preview data, which is never shown.", seen.what()),
			Fix:     "If it should light the strip, turn off preview or blind mode in the sender.",
			Cause:   "A sender sends only a preview",
		}
	case input.Malformed:
		return Problem{
			Message: fmt.Sprintf("sends packets to the %s port that are not valid %[1]s.", protocol),
			Fix: fmt.Sprintf("Set the sender's protocol to %s, or have it send to the port of its own protocol. This is UDP port %d.",
				protocol, s.Inputs.Ports[seen.Protocol].Number),
			Cause: "Packets are not valid",
		}
	case input.OtherInterface:
		return Problem{
			Message: fmt.Sprintf("sends %s by a network interface that is not in `inputs.interfaces`.", protocol),
			Fix: fmt.Sprintf("If it should be heard, add that interface to the list: `ip route get %s` names it.",
				seen.From.WithZone("")),
			Cause: "A sender is on another interface",
		}
	}
	return Problem{}
}

func (seen sighting) is(sender universe.Sender) bool {
	return sender.Protocol == seen.Protocol && sender.Addr == seen.From
}

// senderTo returns the host's sender to u, if it has one.
func (seen sighting) senderTo(u *universe.Info) *universe.SenderInfo {
	i := slices.IndexFunc(u.Senders, func(s universe.SenderInfo) bool { return seen.is(s.Sender) })
	if i < 0 {
		return nil
	}
	return &u.Senders[i]
}

func (seen sighting) who(s Snapshot) string {
	for i := range s.Universes {
		if sender := seen.senderTo(&s.Universes[i]); sender != nil {
			return title(*sender)
		}
	}
	return seen.From.String()
}

func (seen sighting) what() string {
	switch {
	case seen.Protocol != universe.DDP:
		return protocolTitles[seen.Protocol] + " " + universeList(seen.Universes)
	case seen.Lowest == seen.Highest:
		return fmt.Sprintf("DDP offset %d", seen.Lowest)
	}
	return fmt.Sprintf("DDP offsets %d to %d", seen.Lowest, seen.Highest)
}
