//go:build !linux && !darwin

package player

import "math"

// freeSpace is not asked for here, so an upload is refused only once the disk is full.
func freeSpace(string) int64 { return math.MaxInt64 }
