// Package tick is a fixed tick that does not drift. On Linux it is the
// kernel's timer, which is some twenty times steadier than a time.Ticker.
package tick

import (
	"sync"
	"time"
)

// A Ticker ticks until it is stopped. Ticks that nobody waits for are lost, not queued.
type Ticker interface {
	// Wait blocks until the next tick, and returns how late it is. It returns false once stopped.
	Wait() (late time.Duration, ok bool)
	// Stop may be called from any goroutine.
	Stop()
}

// schedule is when the ticks are due.
type schedule struct {
	last   time.Time
	period time.Duration
}

// advance moves to the latest tick that is due, and returns how long ago the first one after the last was.
func (s *schedule) advance() (late time.Duration) {
	since := time.Since(s.last)
	s.last = s.last.Add(since.Truncate(s.period))
	return max(since-s.period, 0)
}

type portable struct {
	schedule
	ticker  *time.Ticker
	stopped chan struct{}
	once    sync.Once
}

func newPortable(period time.Duration) Ticker {
	return &portable{schedule: schedule{time.Now(), period}, ticker: time.NewTicker(period), stopped: make(chan struct{})}
}

func (t *portable) Wait() (time.Duration, bool) {
	select {
	case <-t.ticker.C:
		return t.advance(), true
	case <-t.stopped:
		return 0, false
	}
}

func (t *portable) Stop() {
	t.ticker.Stop()
	t.once.Do(func() { close(t.stopped) })
}
