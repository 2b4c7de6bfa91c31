package tick

import (
	"os"
	"time"

	"golang.org/x/sys/unix"
)

type timerfd struct {
	schedule
	file  *os.File
	count [8]byte
}

// New starts a Ticker. If the kernel has no timer to give, a less steady tick is better than a dark strip.
func New(period time.Duration) Ticker {
	fd, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		return newPortable(period)
	}
	t := &timerfd{file: os.NewFile(uintptr(fd), "timerfd")}
	t.schedule = schedule{time.Now(), period}
	every := unix.NsecToTimespec(period.Nanoseconds())
	if err := unix.TimerfdSettime(fd, 0, &unix.ItimerSpec{Interval: every, Value: every}, nil); err != nil {
		t.Stop()
		return newPortable(period)
	}
	return t
}

func (t *timerfd) Wait() (time.Duration, bool) {
	if _, err := t.file.Read(t.count[:]); err != nil {
		return 0, false
	}
	return t.advance(), true
}

func (t *timerfd) Stop() { _ = t.file.Close() }
