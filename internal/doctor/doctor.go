// Package doctor checks a host against a configuration, and gives the line to add for each fault.
package doctor

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/pixelbridge/pixelbridge/bridge"
	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/driver"
)

// A Finding is a fault of the host, or something that cannot be seen from here.
type Finding struct {
	bridge.Problem
	Unseen bool
}

func fault(output, message, fix string) Finding {
	return Finding{Problem: bridge.Problem{Message: message, Fix: fix, Output: output}}
}

// unseen has a fix only if the user should act without knowing.
func unseen(message, fix string) Finding {
	return Finding{bridge.Problem{Message: message, Fix: fix}, true}
}

// A Host is the machine's files, from its root.
type Host struct{ FS fs.FS }

func (h Host) read(paths ...string) (text string, found bool) {
	for _, path := range paths {
		if data, err := fs.ReadFile(h.FS, strings.TrimPrefix(path, "/")); err == nil {
			return strings.Trim(string(data), "\x00\n "), true
		}
	}
	return "", false
}

func (h Host) has(path string) bool {
	_, err := fs.Stat(h.FS, strings.TrimPrefix(path, "/"))
	return err == nil
}

// Check is for a host where cfg is not running: it tries the devices and the ports.
func (h Host) Check(cfg *config.Config) []Finding {
	var findings []Finding
	for _, o := range cfg.Outputs {
		device, err := driver.Open(o.Device, o.Strip)
		if err == nil {
			_ = device.Close()
		} else if !errors.Is(err, driver.ErrInUse) { // then a running pixelbridge shows that it works
			findings = appendDeviceFault(findings, o, err)
		}
	}
	findings = slices.Concat(findings, h.takenPorts(cfg), missingInterfaces(cfg))
	for _, f := range h.common(cfg, h.bufferLimit()) {
		if !slices.Contains(findings, f) {
			findings = append(findings, f)
		}
	}
	return findings
}

// CheckRunning gives the problems that a bridge cannot see by itself.
func (h Host) CheckRunning(cfg *config.Config, inputs []bridge.InputStatus) []bridge.Problem {
	buffer := 0
	for _, in := range inputs {
		buffer = max(buffer, in.ReceiveBuffer)
	}
	var problems []bridge.Problem
	for _, f := range append(h.sharedPorts(inputs), h.common(cfg, buffer)...) {
		if f.Fix != "" {
			problems = append(problems, f.Problem)
		}
	}
	return problems
}

func (h Host) common(cfg *config.Config, receiveBuffer int) []Finding {
	findings := bufsiz(cfg)
	findings = append(findings, h.board(cfg)...)
	findings = append(findings, smallBuffer(cfg, receiveBuffer)...)
	return append(findings, h.containerNetwork()...)
}

func appendDeviceFault(findings []Finding, o config.Output, err error) []Finding {
	if e, ok := errors.AsType[*driver.DeviceError](err); ok {
		return append(findings, fault(o.Name, fmt.Sprintf("Output %q: %s.", o.Name, e.Message), e.Fix))
	}
	return findings
}

// bufsiz also speaks while SPI is still off, so that one reboot mends both.
func bufsiz(cfg *config.Config) []Finding {
	var findings []Finding
	limit, known := driver.Bufsiz()
	for _, o := range cfg.Outputs {
		if o.Device == driver.Virtual {
			continue
		}
		for _, f := range appendDeviceFault(nil, o, o.Strip.Fits(limit)) {
			if !known {
				f.Unseen, f.Message = true, "Cannot see spidev's bufsiz from here. If it is the default: "+f.Message
			}
			findings = append(findings, f)
		}
	}
	return findings
}
