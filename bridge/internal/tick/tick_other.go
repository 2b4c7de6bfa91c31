//go:build !linux

package tick

import "time"

// New starts a Ticker.
func New(period time.Duration) Ticker { return newPortable(period) }
