package diagnosis

import (
	"slices"
	"strings"

	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/universe"
)

// universesOf names the universes of runs as a sender of protocol p numbers them. DDP has none, so it names the channels.
func (t *traffic) universesOf(runs []config.Run, p universe.Protocol) string {
	if !byUniverse(p) {
		return t.channelsOf(runs, p)
	}
	var numbers []int
	for _, run := range runs {
		numbers = append(numbers, run.Universe-t.offset(p))
	}
	slices.Sort(numbers)
	return protocolTitles[p] + " " + universeList(slices.Compact(numbers))
}

// channelsOf names the channels of runs as a sender of protocol p numbers them.
func (t *traffic) channelsOf(runs []config.Run, p universe.Protocol) string {
	const mostUniverses = 4
	if !byUniverse(p) {
		noun, shift := "DDP channel", 0
		if p == universe.Sequence {
			noun, shift = "channel", t.Config.Sequences.FirstChannel-1
		}
		var channels ranges
		for _, run := range runs {
			channels.add(run.DDPChannel+shift, run.DDPChannel+shift+run.Length-1)
		}
		return channels.of(noun)
	}
	var parts []string
	for rest := runs; len(rest) > 0; {
		if len(parts) == mostUniverses {
			parts = append(parts, "more in "+t.universesOf(rest, p))
			break
		}
		var together []config.Run
		together, rest = split(rest, func(run config.Run) bool { return run.Universe == rest[0].Universe })
		var channels ranges
		for _, run := range together {
			channels.add(run.Channel, run.Channel+run.Length-1)
		}
		parts = append(parts, channels.of("channel")+" of "+t.universesOf(together, p))
	}
	return strings.Join(parts, " and ")
}
