package diagnosis

import (
	"fmt"
	"slices"

	"github.com/pixelbridge/pixelbridge/bridge/internal/input"
	"github.com/pixelbridge/pixelbridge/universe"
)

// maxPerCause keeps a flood of senders with one fault from burying the rest.
const maxPerCause = 4

// Traffic lists the problems that come from what senders do.
func Traffic(s Snapshot) []Problem {
	return slices.Concat(overflows(s), sightingProblems(s), senderProblems(s))
}

// universe describes one of the universes in use. During a reload, the file's may not all be.
func (s *Snapshot) universe(number int) (*universe.Info, bool) {
	i, ok := slices.BinarySearchFunc(s.Universes, number, func(u universe.Info, number int) int { return u.Number - number })
	if !ok {
		return &universe.Info{Number: number}, false
	}
	return &s.Universes[i], true
}

func (s *Snapshot) overflowed(p input.PortState) bool {
	return s.Now.Sub(p.OverflowAt) < 2*input.SightingAge
}

func overflows(s Snapshot) (problems []Problem) {
	for _, p := range s.Inputs.Ports {
		if !s.overflowed(p) {
			continue
		}
		problems = append(problems, Problem{
			Message: fmt.Sprintf("The kernel dropped %s packets, because its receive buffer of %d bytes was full.",
				protocolTitles[p.Protocol], p.Buffer),
			Fix: fmt.Sprintf("Send this host only the universes that it uses, or fewer frames. "+
				"If the buffer is under %d, run `sudo sysctl -w net.core.rmem_max=%[1]d` and restart.", input.WantedBuffer),
			Cause: "The receive buffer overflows",
		})
	}
	return problems
}
