// Package doctor checks a host against a configuration, gives the line to add for each fault,
// and works out the changes to a Raspberry Pi's boot files.
package doctor

import (
	"io/fs"
	"slices"
	"strings"

	"github.com/pixelbridge/pixelbridge/bridge"
	"github.com/pixelbridge/pixelbridge/bridge/config"
)

// A Kind says how much a Finding matters.
type Kind int

// The kinds of Finding.
const (
	Fault   Kind = iota
	Reboot       // a fault that the boot files already mend
	Warning      // the strips work, but maybe not well
	Note         // does no harm as it is
	Unseen       // cannot be seen from here
)

// A Finding is something to tell the host's owner.
type Finding struct {
	bridge.Problem
	Kind Kind
}

func finding(kind Kind, message, fix string) Finding {
	return Finding{bridge.Problem{Message: message, Fix: fix}, kind}
}

func fault(output, message, fix string) Finding {
	return Finding{bridge.Problem{Message: message, Fix: fix, Output: output}, Fault}
}

// unseen has a fix only if the user should act without knowing.
func unseen(message, fix string) Finding { return finding(Unseen, message, fix) }

// A Host is the machine's files, from its root.
type Host struct{ FS fs.FS }

func (h Host) read(path string) (text string, found bool) {
	data, err := fs.ReadFile(h.FS, strings.TrimPrefix(path, "/"))
	return strings.Trim(string(data), "\x00\n "), err == nil
}

func (h Host) has(path string) bool {
	_, err := fs.Lstat(h.FS, strings.TrimPrefix(path, "/"))
	return err == nil
}

func (h Host) inContainer() bool { return h.has("/.dockerenv") || h.has("/run/.containerenv") }

// Check is for a program other than the one that runs cfg. It asks that one, if
// there is one, and tries the devices and the ports that it does not have.
func (h Host) Check(cfg *config.Config) []Finding {
	running := askNode(cfg.HTTP.Listen)
	plan := h.Plan(cfg)
	buffer := receiveBuffer(running.Inputs)
	if buffer == 0 {
		buffer = h.bufferLimit()
	}
	findings := slices.Concat(
		h.common(cfg, plan, buffer),
		h.tryDevices(cfg, plan, running),
		h.takenPorts(cfg, running),
		missingInterfaces(cfg),
	)
	return append(findings, running.otherProblems(cfg, findings)...)
}

// CheckRunning gives the problems that a bridge cannot see by itself.
func (h Host) CheckRunning(cfg *config.Config, inputs []bridge.InputStatus) []bridge.Problem {
	var problems []bridge.Problem
	for _, f := range append(h.sharedPorts(inputs), h.common(cfg, h.Plan(cfg), receiveBuffer(inputs))...) {
		if f.Fix != "" && f.Kind != Note {
			problems = append(problems, f.Problem)
		}
	}
	return problems
}

func (h Host) common(cfg *config.Config, plan *Plan, receiveBuffer int) []Finding {
	return slices.Concat(
		plan.mended,
		plan.Left,
		h.wifi(cfg),
		smallBuffer(cfg, receiveBuffer),
		h.containerNetwork(),
	)
}

func receiveBuffer(inputs []bridge.InputStatus) (bytes int) {
	for _, in := range inputs {
		bytes = max(bytes, in.ReceiveBuffer)
	}
	return bytes
}
