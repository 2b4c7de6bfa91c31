package player

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/pixelbridge/pixelbridge/bridge"
)

// Topics of problems.
const (
	topicChannels  = "sequence channels"
	topicFailure   = "sequence failure"
	topicIdle      = "sequence idle list"
	topicMultiSync = "sequence multisync"
)

// checkIdleEvery bounds how long a change that was made on the host goes unnoticed.
const checkIdleEvery = 2 * time.Second

// cannotPlay makes a problem of an error that reads "what is wrong; what to do".
func cannotPlay(lead string, err error) bridge.Problem {
	message, fix := err.Error(), "check the file"
	if i := strings.LastIndex(message, "; "); i >= 0 {
		message, fix = message[:i], message[i+2:]
	}
	return bridge.Problem{Cause: "A sequence cannot play", Message: lead + message + ".", Fix: strings.ToUpper(fix[:1]) + fix[1:] + "."}
}

// setFailure reports why a file stopped, or with no error clears that. The caller holds p.mu.
func (p *Player) setFailure(name string, err error) {
	var problems []bridge.Problem
	if err != nil {
		problems = append(problems, cannotPlay("A sequence stopped: ", err))
	}
	p.failed = name
	p.bridge.Report(topicFailure, problems)
}

// checkIdle reports each file of the idle list that cannot play, without waiting for its turn.
func (p *Player) checkIdle() {
	cfg, f := p.settings()
	var problems []bridge.Problem
	for _, name := range slices.Compact(slices.Sorted(slices.Values(cfg.Sequences.Idle))) {
		if _, err := f.describe(name); err != nil {
			problems = append(problems, cannotPlay("A file of `sequences.idle` is left out: ", err))
		}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.config == cfg {
		p.bridge.Report(topicIdle, problems)
	}
}

func (p *Player) watchIdle(ctx context.Context) {
	for ticks := time.Tick(checkIdleEvery); ; {
		select {
		case <-ticks:
			p.checkIdle()
		case <-ctx.Done():
			return
		}
	}
}
