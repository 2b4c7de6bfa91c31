package player

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pixelbridge/pixelbridge/bridge"
	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/internal/importer"
)

// Topics of problems.
const (
	topicChannels  = "sequence channels"
	topicFailure   = "sequence failure"
	topicFolder    = "sequence folder"
	topicMultiSync = "sequence multisync"
)

// checkEvery bounds how long a change that was made on the host goes unnoticed.
const checkEvery = 2 * time.Second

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

// firstChannelProblem is for a configuration that was imported before sequences were in use. Otherwise it is nil.
func firstChannelProblem(configText []byte) *bridge.Problem {
	channel, missing := importer.MissingFirstChannel(configText)
	if !missing {
		return nil
	}
	return &bridge.Problem{
		Cause:   "Sequences play the wrong channels",
		Message: fmt.Sprintf("Sequences play from channel 1, but in the imported show this controller starts at channel %d.", channel),
		Fix:     fmt.Sprintf("Set `sequences.first_channel` to %d.", channel),
		Change: &config.Change{
			Label: fmt.Sprintf("Set sequences.first_channel to %d", channel),
			Edits: []config.Edit{{Path: []string{"sequences", "first_channel"}, Value: channel}},
		},
	}
}

// checkFolder reports what will go wrong with the stored files, without waiting for their turn.
func (p *Player) checkFolder() {
	p.mu.Lock()
	cfg, f, firstChannel := p.config, p.folder, p.firstChannel
	p.mu.Unlock()
	var problems []bridge.Problem
	if firstChannel != nil {
		if names, _ := f.names(); len(names) > 0 {
			problems = append(problems, *firstChannel)
		}
	}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(cfg.Sequences.Idle))) {
		if _, err := f.describe(name); err != nil {
			problems = append(problems, cannotPlay("A file of `sequences.idle` is left out: ", err))
		}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.config == cfg {
		p.bridge.Report(topicFolder, problems)
	}
}

func (p *Player) watchIdle(ctx context.Context) {
	for ticks := time.Tick(checkEvery); ; {
		select {
		case <-ticks:
			p.checkFolder()
		case <-ctx.Done():
			return
		}
	}
}
