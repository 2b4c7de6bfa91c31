package tick

import (
	"encoding/binary"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// Every sends the time at which each tick was due, until stop. At most one tick waits for its reader.
func Every(period time.Duration) (ticks <-chan time.Time, stop func()) {
	fd, timer, err := newTimer()
	if err != nil {
		return portable(period) // a less steady tick is better than a dark strip
	}
	every, due := unix.NsecToTimespec(period.Nanoseconds()), time.Now()
	stop = func() { _ = timer.Close() }
	if err := unix.TimerfdSettime(fd, 0, &unix.ItimerSpec{Interval: every, Value: every}, nil); err != nil {
		stop()
		return portable(period)
	}
	// The reader must not wait on the timer itself. It would then run on the thread that
	// polls the network, and while it was blocked on its bus no socket would be read.
	c := make(chan time.Time, 1)
	go watch(timer, func(count uint64) {
		select {
		case c <- due.Add(period):
		default:
		}
		due = due.Add(time.Duration(count) * period)
	})
	return c, stop
}

func newTimer() (fd int, timer *os.File, err error) {
	if fd, err = unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC); err != nil {
		return 0, nil, os.NewSyscallError("timerfd_create", err)
	}
	return fd, os.NewFile(uintptr(fd), "timerfd"), nil
}

// watch calls expired with the number of expiries since the last call, until the timer is closed.
func watch(timer *os.File, expired func(count uint64)) {
	for count := make([]byte, 8); ; {
		if _, err := timer.Read(count); err != nil {
			return
		}
		expired(binary.NativeEndian.Uint64(count))
	}
}
