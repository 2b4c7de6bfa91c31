// Package player keeps a folder of sequences, and plays them into the bridge as one more sender.
//
// A cue is an order to play, with how far it has got. There are at most three, and the first of them plays:
// the song of a MultiSync leader, the sequence that was asked for, and the idle list. Whatever changes,
// playback starts afresh from the cue, which the clock brings back to the same frame.
//
// While there is no cue and MultiSync is off, nothing here runs.
package player

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/pixelbridge/pixelbridge/bridge"
	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/internal/fseq"
	"github.com/pixelbridge/pixelbridge/universe"
)

// Bridge is what a Player uses of a bridge.Bridge.
type Bridge interface {
	Play(name string, priority int, blocks []universe.Block)
	StopPlaying()
	SetIdle(pattern string) error
	Report(topic string, problems []bridge.Problem)
}

// Values of State.Mode.
const (
	Stopped   = "stopped"
	Idle      = "idle"
	Requested = "requested"
	MultiSync = "multisync"
)

// State is what a Player is doing.
type State struct {
	Mode     string   `json:"mode"`
	Sequence string   `json:"sequence"`
	Loop     bool     `json:"loop"`
	Frame    int      `json:"frame"` // from 0
	Frames   int      `json:"frames"`
	IdleList []string `json:"idle_list"`
	Pattern  string   `json:"pattern"` // what stands in for the idle list, if anything
}

type cue struct {
	mode  string
	names []string
	loop  bool
	index int
	start time.Time // when frame 0 of names[index] is due; zero for at once

	// A cue with no names holds the picture for a while.
	hold time.Duration
	dark bool
}

func (c *cue) name() string {
	if c == nil || len(c.names) == 0 {
		return ""
	}
	return c.names[c.index]
}

// A Player's methods are safe for concurrent use. Call Apply before the others.
type Player struct {
	bridge  Bridge
	running context.Context // ends at Close
	stop    context.CancelFunc
	tasks   sync.WaitGroup

	storing sync.Mutex // held while an upload is checked and named

	decoding sync.Mutex // held throughout a playback
	decoder  fseq.Decoder

	mu            sync.Mutex
	config        *config.Config
	folder        folder
	firstChannel  *bridge.Problem // to report while files are stored
	song          *cue
	request       *cue
	idle          *cue
	idleStopped   bool
	pattern       string
	playing       *cue
	frame, frames int    // of the file that playing has shown last
	failed        string // the file whose failure is reported
	playback      task
	following     task
	watching      task
}

// A task ends a goroutine. It is nil while there is none.
type task context.CancelFunc

// keep starts or ends a goroutine, so that it runs just if it is wanted. The caller holds p.mu.
func (p *Player) keep(t *task, wanted bool, run func(context.Context)) {
	switch {
	case wanted && *t == nil && p.running.Err() == nil:
		ctx, cancel := context.WithCancel(p.running)
		*t = task(cancel)
		p.tasks.Go(func() { run(ctx) })
	case !wanted && *t != nil:
		(*t)()
		*t = nil
	}
}

// New returns a player that does nothing yet.
func New(b Bridge) *Player {
	p := &Player{bridge: b}
	p.running, p.stop = context.WithCancel(context.Background())
	return p
}

// Close ends all playing. It leaves the last frame with the bridge, for on_exit to act on.
func (p *Player) Close() {
	p.mu.Lock()
	p.stop()
	p.mu.Unlock()
	p.tasks.Wait()
}

// Apply takes a configuration, with its file's folder and text. What plays carries on, unless its own settings changed.
func (p *Player) Apply(cfg *config.Config, dir string, text []byte) {
	settings := cfg.Sequences
	f := folder(settings.Folder)
	if !filepath.IsAbs(settings.Folder) {
		f = folder(filepath.Join(dir, settings.Folder))
	}
	if f != p.currentFolder() {
		f.removeParts()
	}
	firstChannel := firstChannelProblem(text)
	defer p.checkFolder()
	p.mu.Lock()
	defer p.mu.Unlock()
	p.config = cfg
	p.folder = f
	p.firstChannel = firstChannel
	p.idleStopped = false
	switch {
	case len(settings.Idle) == 0:
		p.idle = nil
	case p.idle == nil || !slices.Equal(p.idle.names, settings.Idle):
		p.idle = &cue{mode: Idle, names: settings.Idle, loop: true}
	}
	if !settings.MultiSync {
		p.song = nil
	}
	p.keep(&p.following, settings.MultiSync, p.follow)
	p.keep(&p.watching, p.idle != nil, p.watchIdle)
	p.setFailure("", nil)
	p.restart()
}

func (p *Player) currentFolder() folder {
	_, f := p.settings()
	return f
}

func (p *Player) settings() (*config.Config, folder) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.config, p.folder
}

// Play plays a sequence from its start. When it ends, the idle list returns.
func (p *Player) Play(name string, loop bool) error {
	entry, err := p.currentFolder().describe(name)
	if err != nil {
		return err
	}
	defer p.checkFolder() // the file may have been copied in on the host
	p.command(func() {
		p.request = &cue{mode: Requested, names: []string{entry.Name}, loop: loop}
		p.idleStopped = false
	})
	return nil
}

// Stop stops what plays. The idle list stays off until the next Play, SetPattern or Apply.
func (p *Player) Stop() {
	p.command(func() {
		p.song, p.request = nil, nil
		p.idleStopped = true
	})
}

// SetPattern has a pattern or "#rrggbb" show while nobody sends, in place of the idle list and
// of a sequence that was asked for. "" returns to the configuration's own settings.
func (p *Player) SetPattern(pattern string) (err error) {
	p.command(func() {
		if err = p.bridge.SetIdle(pattern); err == nil {
			p.pattern = pattern
			p.request = nil
			p.idleStopped = false
		}
	})
	return err
}

func (p *Player) command(change func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	change()
	p.setFailure("", nil)
	p.settle()
}

// State tells what plays.
func (p *Player) State() State {
	p.mu.Lock()
	defer p.mu.Unlock()
	s := State{Mode: Stopped, IdleList: append([]string{}, p.config.Sequences.Idle...), Pattern: p.pattern}
	if c := p.playing; c != nil {
		s.Mode, s.Loop = c.mode, c.loop
		s.Frame, s.Frames = p.frame, p.frames
		if c.mode != Idle || p.frames > 0 { // it may be that no file of the list can play
			s.Sequence = c.name()
		}
	}
	return s
}

// fileChanged lets go of a file that was replaced or removed, and takes up the new one.
func (p *Player) fileChanged(name string, removed bool) {
	defer p.checkFolder()
	p.mu.Lock()
	defer p.mu.Unlock()
	if strings.EqualFold(p.failed, name) {
		p.setFailure("", nil)
	}
	if removed && strings.EqualFold(p.request.name(), name) {
		p.request = nil
	}
	if c := p.playing; strings.EqualFold(c.name(), name) {
		if c.mode != MultiSync {
			c.start = time.Time{}
		}
		p.restart()
	}
}

// wanted is the cue that should play. The caller holds p.mu, as for settle and restart.
func (p *Player) wanted() *cue {
	if p.idleStopped || p.pattern != "" {
		return cmp.Or(p.song, p.request)
	}
	return cmp.Or(p.song, p.request, p.idle)
}

// settle restarts playback if another cue is wanted.
func (p *Player) settle() {
	if p.wanted() != p.playing {
		p.restart()
	}
}

func (p *Player) restart() {
	p.keep(&p.playback, false, nil)
	c := p.wanted()
	if c != p.playing {
		if p.playing != nil {
			p.playing.start = time.Time{} // if it returns, its file starts over
		}
		if c == nil {
			p.bridge.StopPlaying()
		}
		p.playing = c
		p.frame, p.frames = 0, 0
		p.bridge.Report(topicChannels, nil)
	}
	cfg, f := p.config, p.folder
	p.keep(&p.playback, c != nil, func(ctx context.Context) { p.perform(ctx, c, cfg, f) })
}
