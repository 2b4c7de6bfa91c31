//go:build !linux

package tick

import "time"

// Every sends the time at which each tick was due, until stop. At most one tick waits for its reader.
func Every(period time.Duration) (ticks <-chan time.Time, stop func()) { return portable(period) }
