package diagnosis

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/bridge/internal/input"
	"github.com/pixelbridge/pixelbridge/bridge/internal/output"
	"github.com/pixelbridge/pixelbridge/driver"
)

// Standing lists the problems of the node itself: what is down, and then what was reported.
func Standing(s Snapshot) []Problem {
	var problems []Problem
	for _, o := range s.Outputs {
		if message, fix := Down(o); message != "" {
			name := o.Config.Name
			problems = append(problems, Problem{Message: fmt.Sprintf("Output %q is down: %s.", name, message), Fix: fix, Output: name})
		}
	}
	for _, p := range s.Inputs.Ports {
		if p.Err != nil {
			problems = append(problems, portDown(p))
		}
	}
	problems = append(problems, networkProblems(s.Inputs.Network)...)

	own := len(problems)
	for _, p := range s.Reported {
		if !slices.ContainsFunc(problems[:own], func(told Problem) bool { return told.Output == p.Output && told.Fix == p.Fix }) {
			problems = append(problems, p)
		}
	}
	return problems
}

// Down says why an output's device takes no frames, or nothing if it does or has not been tried.
func Down(o output.State) (message, fix string) {
	const resumes = "and update the kernel or reboot. The output resumes when the "
	switch {
	case o.Hung && o.Config.Strip.Pin != 0:
		return "the display port hangs: a call to it has not ended after a second", "Look at `dmesg` for DRM timeouts, " + resumes + "port does."
	case o.Hung:
		return o.Config.Device + " hangs: a transfer has not ended after a second", "Look at `dmesg` for SPI or DMA timeouts, " + resumes + "bus does."
	case o.Fault == nil:
		return "", ""
	}
	if e, ok := errors.AsType[*driver.DeviceError](o.Fault); ok {
		return e.Message, e.Fix
	}
	return o.Fault.Error(), "Check the device. It is tried again every second."
}

func portDown(p input.PortState) Problem {
	return Problem{
		Message: fmt.Sprintf("%s is down, as UDP port %d cannot be used: %v.", protocolTitles[p.Protocol], p.Number, p.Err),
		Fix: fmt.Sprintf("Stop the program that has the port (`sudo ss -lunp sport = %d` names it), or change `inputs.%s.port`. "+
			"It is tried again every second.", p.Number, p.Protocol),
	}
}

func networkProblems(n input.Network) (problems []Problem) {
	for _, name := range n.Missing {
		problems = append(problems, Problem{
			Message: fmt.Sprintf("The network interface %q does not exist, so nothing arrives by it.", name),
			Fix:     fmt.Sprintf("Plug it in, or set `inputs.interfaces` to some of %v.", n.Present),
		})
	}
	if n.MulticastErr != nil {
		problems = append(problems, Problem{
			Message: fmt.Sprintf("Multicast sACN may not arrive: %v.", n.MulticastErr),
			Fix:     "Send unicast to this host's address, or name only the show's network in `inputs.interfaces`.",
		})
	}
	return problems
}

// Warnings turns a file's warnings into problems.
func Warnings(warnings config.Faults) []Problem { return faultProblems("", warnings) }

// FailedReload explains the error of a configuration that was not applied.
func FailedReload(err error) []Problem {
	const refused = "The reload failed, so the configuration from before still runs: "
	if faults, ok := errors.AsType[config.Faults](err); ok {
		return faultProblems(refused, faults)
	}
	return []Problem{{Message: refused + err.Error(), Fix: "Correct the file, and reload again."}}
}

func faultProblems(lead string, faults config.Faults) []Problem {
	var problems []Problem
	for _, f := range faults {
		first := min(len(f.Fix), 1)
		problems = append(problems, Problem{
			Message: lead + strings.TrimSuffix(f.Error(), "; "+f.Fix) + ".",
			Fix:     strings.ToUpper(f.Fix[:first]) + f.Fix[first:],
		})
	}
	return problems
}
