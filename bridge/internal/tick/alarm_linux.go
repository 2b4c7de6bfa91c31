package tick

import (
	"os"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// An Alarm is a timer that is cheap to put off. A Go timer that has been put
// off still wakes the runtime at its old time, a dozen times over.
type Alarm struct {
	fd    int
	timer *os.File
	due   time.Time
}

// NewAlarm returns an alarm that is not set. ring is called from a goroutine of its own.
func NewAlarm(ring func()) (*Alarm, error) {
	fd, timer, err := newTimer()
	if err != nil {
		return nil, err
	}
	go watch(timer, func(uint64) { ring() })
	return &Alarm{fd: fd, timer: timer}, nil
}

// Set has it ring at due, or never for the zero time. To save system calls it may ring a little early.
func (a *Alarm) Set(due time.Time) {
	const mostEarly = time.Millisecond
	now := time.Now()
	if later := due.Sub(a.due); later == 0 && due.IsZero() || a.due.After(now) && later >= 0 && later < mostEarly {
		return
	}
	var spec unix.ItimerSpec
	if a.due = due; !due.IsZero() {
		spec.Value = unix.NsecToTimespec(max(due.Sub(now).Nanoseconds(), 1))
	}
	// It never blocks, so it can skip the scheduler. It cannot fail on an open timer.
	_, _, _ = unix.RawSyscall6(unix.SYS_TIMERFD_SETTIME, uintptr(a.fd), 0, uintptr(unsafe.Pointer(&spec)), 0, 0, 0)
}

// Close must not be called beside Set.
func (a *Alarm) Close() { _ = a.timer.Close() }
