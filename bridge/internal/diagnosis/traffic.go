package diagnosis

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pixelbridge/pixelbridge/bridge/internal/input"
	"github.com/pixelbridge/pixelbridge/universe"
)

// A TrafficProblem comes from what senders do, so there is a bound on each kind.
type TrafficProblem struct {
	Problem
	Kind string
}

// maxPerKind keeps a flood of one kind from burying the rest.
const maxPerKind = 4

type seen input.Sighting

// explanations put the verdicts that are worth telling into a user's words.
var explanations = [input.Verdicts]func(seen, Snapshot) (message, fix string){
	universe.Unmapped: explainUnmapped,
	universe.StuckSequence: func(s seen, _ Snapshot) (string, string) {
		return fmt.Sprintf("sends %s with a sequence number that never moves, so its packets are dropped as repeats", s.what()),
			"Have the sender count its packets up, or update it. In Art-Net, a sequence of 0 turns the check off."
	},
	universe.TooManySenders: func(s seen, _ Snapshot) (string, string) {
		return fmt.Sprintf("is not heard on %s, because 8 other senders were there first", s.what()), "Stop some of the others, or raise this sender's priority."
	},
	universe.Preview: func(s seen, _ Snapshot) (string, string) {
		return fmt.Sprintf("marks %s as preview data, which is never shown", s.what()), "If it should light the strip, turn off preview or blind mode in the sender."
	},
	input.Malformed: func(s seen, _ Snapshot) (string, string) {
		return fmt.Sprintf("sends packets to the %s port that are not valid %[1]s", protocolTitles[s.Protocol]), "Check the sender's protocol and port."
	},
	input.OtherInterface: func(s seen, _ Snapshot) (string, string) {
		return fmt.Sprintf("sends %s by a network interface that is not in `inputs.interfaces`", protocolTitles[s.Protocol]), "If it should be heard, add that interface to the list."
	},
}

// Traffic lists the problems that come from what senders do.
func Traffic(sc Snapshot) []TrafficProblem {
	var problems []TrafficProblem
	add := func(kind, message, fix string) {
		problems = append(problems, TrafficProblem{Problem{Message: message + ".", Fix: fix}, kind})
	}
	for _, p := range sc.Inputs.Ports {
		if sc.Now.Sub(p.OverflowAt) < 2*input.SightingAge {
			add("overflow", fmt.Sprintf("The kernel dropped %s packets, because its receive buffer of %d bytes was full", protocolTitles[p.Protocol], p.Buffer),
				fmt.Sprintf("Send this host only the universes that it uses, or fewer frames. If the buffer is under %d, run `sudo sysctl -w net.core.rmem_max=%[1]d` and restart.", input.WantedBuffer))
		}
	}
	for _, sighting := range sc.Sightings {
		s := seen(sighting)
		if explain := explanations[s.Verdict]; explain != nil {
			message, fix := explain(s, sc)
			add(fmt.Sprint("verdict ", s.Verdict), sc.who(s)+" "+message, fix)
		}
	}
	for _, rule := range senderRules {
		// Universes with the same senders make one problem.
		var texts []string
		where := map[string][]int{}
		for _, u := range sc.Universes {
			if text := rule.find(u, sc); text != "" && (where[text] != nil || len(texts) < maxPerKind) {
				if where[text] == nil {
					texts = append(texts, text)
				}
				where[text] = append(where[text], u.Number)
			}
		}
		for _, text := range texts {
			add(rule.fix, "On "+universeList(where[text])+", "+text, rule.fix)
		}
	}
	return problems
}

var senderRules = []struct {
	find func(universe.Info, Snapshot) string
	fix  string
}{
	{explainMerged, "If that is not meant, stop one sender. To keep one as a backup, give it a lower priority."},
	{explainHidden, "For a backup, that is as it should be. To see a hidden sender, stop the other or raise its priority."},
	{
		about(func(s universe.SenderInfo) bool { return s.Overruns }, "has levels in channels 511-512, which are ignored, as the pixels here use 510 a universe"),
		"If pixels are shifted or have wrong colours, set the sender to 510 channels a universe, or set `universe_size: 512` here.",
	},
	{
		about(func(s universe.SenderInfo) bool { return s.Frozen }, "has stopped sending sync, and `strict_sync` holds its frames back"),
		"Turn its sync on again, or set `inputs.sacn.strict_sync: false`.",
	},
}

func about(applies func(universe.SenderInfo) bool, text string) func(universe.Info, Snapshot) string {
	return func(u universe.Info, _ Snapshot) string {
		if i := slices.IndexFunc(u.Senders, applies); i >= 0 {
			return title(u.Senders[i]) + " " + text
		}
		return ""
	}
}

func explainMerged(u universe.Info, sc Snapshot) string {
	if len(input.Winners(u)) < 2 {
		return ""
	}
	return fmt.Sprintf("%s. Their levels are merged (%s), which can flicker", rivals(u), strings.ToUpper(sc.Config.Inputs.Merge))
}

func explainHidden(u universe.Info, _ Snapshot) string {
	won := input.Winners(u)
	if len(won) != 1 || len(u.Senders) < 2 {
		return ""
	}
	return fmt.Sprintf("%s. Only %s is shown", rivals(u), title(won[0]))
}

func rivals(u universe.Info) string {
	var all []string
	for _, s := range u.Senders {
		all = append(all, fmt.Sprintf("%s (%s, priority %d)", title(s), protocolTitles[s.Protocol], s.Priority))
	}
	slices.Sort(all)
	count := "two"
	if len(all) > 2 {
		count = fmt.Sprint(len(all))
	}
	return fmt.Sprintf("there are %s senders: %s", count, strings.Join(all, " and "))
}

func explainUnmapped(s seen, sc Snapshot) (message, fix string) {
	message = fmt.Sprintf("sends %s, which no output uses", s.what())
	if s.Protocol == universe.DDP {
		if s.Lowest > 0 && !slices.ContainsFunc(sc.Universes, s.reaches) {
			return message, fmt.Sprintf("In xLights, untick Keep Channel Numbers for this controller. Or set `ddp_channel: %d` on the first segment here.", s.Lowest+1)
		}
		return message, "Match the sender's number of channels to what `pixelbridge check` prints, or add the pixels here."
	}
	var used []int
	for _, u := range sc.Universes {
		used = append(used, u.Number)
	}
	if s.Protocol == universe.ArtNet {
		offset := sc.Config.Inputs.ArtNet.Offset
		const offByOne = "Art-Net is probably off by one: QLC+ and others count its universes from 0. Set `inputs.artnet.offset: %d`, or start the sender at universe %d."
		switch first := used[0] - offset; {
		case slices.Contains(s.Universes, first-1):
			return message, fmt.Sprintf(offByOne, offset+1, first)
		case slices.Contains(s.Universes, used[len(used)-1]-offset+1) && !s.reaches(sc.Universes[0]):
			return message, fmt.Sprintf(offByOne, offset-1, first)
		}
		for i := range used {
			used[i] -= offset
		}
	}
	return message, fmt.Sprintf("If it is meant for this node, send to %s, or set an output's `universe` to match.", universeList(used))
}

// reaches reports whether the sender also has a stream to u.
func (s seen) reaches(u universe.Info) bool { return slices.ContainsFunc(u.Senders, s.is) }

func (s seen) is(sender universe.SenderInfo) bool {
	return sender.Protocol == s.Protocol && sender.Addr == s.From
}

func (s seen) what() string {
	switch {
	case s.Protocol != universe.DDP:
		return protocolTitles[s.Protocol] + " " + universeList(s.Universes)
	case s.Lowest == s.Highest:
		return fmt.Sprintf("DDP offset %d", s.Lowest)
	}
	return fmt.Sprintf("DDP offsets %d to %d", s.Lowest, s.Highest)
}

func (sc Snapshot) who(s seen) string {
	for _, u := range sc.Universes {
		if i := slices.IndexFunc(u.Senders, s.is); i >= 0 {
			return title(u.Senders[i])
		}
	}
	return s.From.String()
}

func title(s universe.SenderInfo) string {
	if s.Name == "" {
		return s.Addr.String()
	}
	return fmt.Sprintf("%q at %s", s.Name, s.Addr)
}

// universeList writes sorted numbers as "universes 1-3, 7".
func universeList(numbers []int) string {
	if len(numbers) == 1 {
		return fmt.Sprint("universe ", numbers[0])
	}
	const mostRuns = 8
	var parts []string
	for i, run := range input.Runs(numbers) {
		if i == mostRuns {
			parts = append(parts, fmt.Sprint("and more up to ", numbers[len(numbers)-1]))
			break
		}
		if parts = append(parts, fmt.Sprint(run[0])); run[1] > run[0] {
			parts[i] += fmt.Sprint("-", run[1])
		}
	}
	return "universes " + strings.Join(parts, ", ")
}
