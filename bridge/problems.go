package bridge

import (
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/driver"
)

const (
	maxPerTopic = 64 // problems; one for each output

	logStateEvery   = time.Minute      // for one problem that comes and goes
	logTrafficEvery = 10 * time.Minute // for each kind, whoever the senders are
)

// protocolTitles are by universe.Protocol.
var protocolTitles = [...]string{"sACN", "Art-Net", "DDP"}

// A problemLog keeps the problems that were reported, and logs problems sparingly.
type problemLog struct {
	log *slog.Logger

	mu       sync.Mutex
	reported map[string][]Problem // by topic

	// These belong to housekeeping.
	loggedAt map[string]time.Time // by message or, for traffic, by kind
	standing map[string]bool      // the messages that were logged and still hold
}

func newProblemLog(log *slog.Logger) *problemLog {
	return &problemLog{log: log, reported: map[string][]Problem{}, loggedAt: map[string]time.Time{}, standing: map[string]bool{}}
}

// Report puts problems from outside the bridge into Status and the log, in place of the topic's earlier ones.
func (b *Bridge) Report(topic string, problems []Problem) {
	problems = slices.Clone(problems[:min(len(problems), maxPerTopic)])
	l := b.problems
	l.mu.Lock()
	defer l.mu.Unlock()
	if !slices.Equal(l.reported[topic], problems) {
		l.reported[topic] = problems
		poke(b.kick)
	}
}

// stateProblems lists what is down, and then what was reported. It is never nil.
func (b *Bridge) stateProblems(now time.Time) []Problem {
	problems := []Problem{}
	for _, o := range b.currentOutputs() {
		if fault := o.health(now).fault; fault != nil {
			p := deviceProblem(fault)
			problems = append(problems, Problem{fmt.Sprintf("Output %q is down: %s.", o.config.Name, p.Message), p.Fix, o.config.Name})
		}
	}
	b.mu.Lock()
	for _, in := range b.inputs {
		if in.err != nil {
			problems = append(problems, Problem{
				Message: fmt.Sprintf("%s is down, as UDP port %d cannot be used: %v.", protocolTitles[in.protocol], in.port, in.err),
				Fix: fmt.Sprintf("Stop the program that has the port (`sudo ss -lunp sport = %d` names it), or change `inputs.%s.port`. It is tried again every second.",
					in.port, in.protocol),
			})
		}
	}
	b.mu.Unlock()

	l, own := b.problems, len(problems)
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, topic := range slices.Sorted(maps.Keys(l.reported)) {
		for _, p := range l.reported[topic] {
			if !slices.ContainsFunc(problems[:own], func(told Problem) bool { return told.Output == p.Output && told.Fix == p.Fix }) {
				problems = append(problems, p)
			}
		}
	}
	return problems
}

func deviceProblem(err error) Problem {
	if e, ok := errors.AsType[*driver.DeviceError](err); ok {
		return Problem{Message: e.Message, Fix: e.Fix}
	}
	return Problem{Message: err.Error(), Fix: "Check the device. It is tried again every second."}
}

func faultProblems(lead string, faults config.Faults) []Problem {
	var problems []Problem
	for _, f := range faults {
		first := min(len(f.Fix), 1)
		problems = append(problems, Problem{Message: lead + strings.TrimSuffix(f.Error(), "; "+f.Fix) + ".", Fix: strings.ToUpper(f.Fix[:first]) + f.Fix[first:]})
	}
	return problems
}

// logState logs each problem when it begins and when it ends.
func (l *problemLog) logState(problems []Problem, now time.Time) {
	for message := range l.standing {
		if !slices.ContainsFunc(problems, func(p Problem) bool { return p.Message == message }) {
			delete(l.standing, message)
			l.log.Info("A problem has cleared.", "was", message)
		}
	}
	for _, p := range problems {
		if !l.standing[p.Message] && l.warn(p.Message, p, now, logStateEvery) {
			l.standing[p.Message] = true
		}
	}
	maps.DeleteFunc(l.loggedAt, func(_ string, at time.Time) bool { return now.Sub(at) > logTrafficEvery })
}

func (l *problemLog) logTraffic(problems []trafficProblem, now time.Time) {
	for _, p := range problems {
		l.warn(p.kind, p.Problem, now, logTrafficEvery)
	}
}

func (l *problemLog) warn(key string, p Problem, now time.Time, every time.Duration) (logged bool) {
	if at, ok := l.loggedAt[key]; ok && now.Sub(at) < every {
		return false
	}
	l.loggedAt[key] = now
	l.log.Warn(p.Message, "fix", p.Fix)
	return true
}
