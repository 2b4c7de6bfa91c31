package player

import (
	"context"
	"time"

	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/internal/fseq"
)

const (
	retryEvery = time.Second // an idle list of which nothing plays
	// betweenSongs holds a song's last frame, so that the idle list does not flash up before the leader's next.
	betweenSongs = 500 * time.Millisecond
)

// A playback plays one cue under one configuration, until its context ends.
type playback struct {
	*Player
	ctx      context.Context
	cue      *cue
	folder   folder
	priority int
	channels *channels
	timer    *time.Timer
}

func (p *Player) perform(ctx context.Context, c *cue, cfg *config.Config, f folder) {
	p.decoding.Lock()
	defer p.decoding.Unlock()
	if ctx.Err() == nil {
		b := &playback{p, ctx, c, f, cfg.Sequences.Priority, newChannels(cfg), time.NewTimer(0)}
		b.run()
		b.locked(b.finish)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.playing == nil {
		p.decoder = fseq.Decoder{} // its memory is not needed for now
	}
}

// locked calls do under the player's lock, unless this playback has been ended, and tells which.
func (b *playback) locked(do func()) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.ctx.Err() != nil {
		return false
	}
	do()
	return true
}

func (b *playback) sleepUntil(due time.Time) {
	b.timer.Reset(time.Until(due))
	select {
	case <-b.timer.C:
	case <-b.ctx.Done():
	}
}

func (b *playback) finish() {
	switch {
	case b.cue.mode == Requested:
		b.request = nil
	case len(b.cue.names) > 0:
		b.song = &cue{mode: MultiSync, hold: betweenSongs}
	default:
		b.song = nil
	}
	b.settle()
}

// run returns when the cue is over, which the idle list never is.
func (b *playback) run() {
	c := b.cue
	if len(c.names) == 0 {
		if c.dark {
			b.locked(func() { b.bridge.Play("MultiSync blank", b.priority, b.channels.blocks) })
		}
		b.sleepUntil(time.Now().Add(c.hold))
		return
	}
	var name string
	for failures := 0; b.locked(func() { name = c.name() }); {
		length, played := b.playFile(name)
		if !c.loop || !played && c.mode != Idle {
			return
		}
		// The next file is made ready while this one's last frame shows.
		b.locked(func() {
			c.start = c.start.Add(length)
			c.index = (c.index + 1) % len(c.names)
		})
		failures++
		if played {
			failures = 0
		} else if failures%len(c.names) == 0 {
			b.rest()
		}
	}
}

func (b *playback) rest() {
	b.locked(func() {
		b.bridge.StopPlaying()
		b.bridge.Report(topicChannels, nil)
		b.cue.start = time.Time{}
		b.frame, b.frames = 0, 0
	})
	b.sleepUntil(time.Now().Add(retryEvery))
}

// playFile returns the file's length, if it played to its end.
func (b *playback) playFile(name string) (length time.Duration, played bool) {
	s, err := b.folder.open(name)
	if err != nil {
		if b.cue.mode == Requested { // checkFolder and follow tell of the others
			b.locked(func() { b.setFailure(name, err) })
		}
		return 0, false
	}
	defer s.close()
	lacking := b.channels.lacking(s)
	b.locked(func() { b.bridge.Report(topicChannels, lacking) })
	if err := b.playFrames(s); err != nil {
		b.locked(func() {
			b.setFailure(name, refuse(ErrBadFile, s.name, "%v", err))
			b.cue.start = time.Time{}
		})
		return 0, false
	}
	return s.Duration(), b.locked(func() {
		if b.failed == name {
			b.setFailure("", nil)
		}
	})
}

// playFrames shows frame n at start + n × step, each decoded ahead of its time. When it is late it skips, and so never drifts.
func (b *playback) playFrames(s sequence) error {
	var start time.Time
	due := func(n int) time.Time { return start.Add(time.Duration(n) * s.Step) }
	for n := 0; b.locked(func() { start = b.cue.start }); n++ {
		if !start.IsZero() {
			n = max(n, int(min(time.Since(start), s.Duration())/s.Step))
		}
		if n == s.Frames {
			if !b.cue.loop {
				b.sleepUntil(due(n))
			}
			break
		}
		if err := b.decoder.Frame(s.File, n, b.channels.spans); err != nil {
			return err
		}
		if !start.IsZero() {
			b.sleepUntil(due(n))
		}
		b.locked(func() {
			if b.cue.start.IsZero() {
				b.cue.start = time.Now()
			}
			b.frame, b.frames = n, s.Frames
			b.bridge.Play(s.name, b.priority, b.channels.blocks)
		})
	}
	return nil
}
