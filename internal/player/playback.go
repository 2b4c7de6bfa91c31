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
		switch played := b.playFile(name); {
		case played:
			failures = 0
		case c.mode != Idle:
			return
		default:
			failures++
		}
		if !c.loop {
			return
		}
		b.locked(func() { c.index = (c.index + 1) % len(c.names) })
		if failures == len(c.names) {
			failures = 0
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

// playFile tells whether the file played to its end.
func (b *playback) playFile(name string) bool {
	s, err := b.folder.open(name)
	if err != nil {
		if b.cue.mode == Requested { // checkIdle and follow tell of the others
			b.locked(func() { b.setFailure(name, err) })
		}
		return false
	}
	defer s.close()
	lacking := b.channels.lacking(s)
	b.locked(func() { b.bridge.Report(topicChannels, lacking) })
	if err := b.playFrames(s); err != nil {
		b.locked(func() {
			b.setFailure(name, refuse(ErrBadFile, s.name, "%v", err))
			b.cue.start = time.Time{}
		})
		return false
	}
	return b.locked(func() {
		if b.failed == name {
			b.setFailure("", nil)
		}
		if b.cue.loop { // the next file is made ready while this one's last frame shows
			b.cue.start = b.cue.start.Add(s.Duration())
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
