// Package tick is a fixed tick that does not drift. On Linux it is the
// kernel's timer, which is many times steadier than a time.Ticker.
package tick

import "time"

func portable(period time.Duration) (ticks <-chan time.Time, stop func()) {
	t := time.NewTicker(period)
	return t.C, t.Stop
}
