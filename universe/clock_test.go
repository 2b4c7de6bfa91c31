package universe_test

import (
	"testing"
	"time"
	"unsafe"
)

// setWallClock moves t's wall clock and leaves its monotonic one, as when a Pi
// first hears from a time server. Package time has no way to make such a value.
func setWallClock(t *testing.T, now time.Time, by time.Duration) time.Time {
	set := now
	*(*int64)(unsafe.Pointer(&set)) += int64(by/time.Second) << 30
	if set.Sub(now) != 0 || set.Round(0).Sub(now.Round(0)) != by {
		t.Fatal("time.Time has a new layout; bring this function up to date")
	}
	return set
}

func TestSettingTheWallClockAffectsNoTimeout(t *testing.T) {
	for _, jump := range []time.Duration{-1000 * time.Hour, 1000 * time.Hour} {
		s := newStage(t, 2)
		s.now = time.Now()
		s.levels(1, desk, 1, 1)
		s.now = setWallClock(t, s.now, jump)
		s.levels(2, mainDesk, 2, 2) // has the Receiver look at the new time
		s.wait(4*ms - 1)
		s.shown("[]")
		s.wait(2496 * ms)
		s.live(true)
		s.wait(5 * ms)
		s.live(false)
	}
}
