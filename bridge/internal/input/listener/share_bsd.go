//go:build !linux && !windows

package listener

import "golang.org/x/sys/unix"

func prepare(fd uintptr, shared bool) error {
	if !shared {
		return nil
	}
	return unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_REUSEPORT, 1)
}
