//go:build linux || darwin

package player

import (
	"math"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// freeSpace is of the disk that a folder is on, or will be on once it is made.
func freeSpace(path string) int64 {
	var disk unix.Statfs_t
	for unix.Statfs(path, &disk) != nil {
		if path == filepath.Dir(path) {
			return math.MaxInt64
		}
		path = filepath.Dir(path)
	}
	return int64(disk.Bavail) * int64(disk.Bsize)
}
