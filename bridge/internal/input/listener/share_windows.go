package listener

import "syscall"

func prepare(fd uintptr, shared bool) error {
	if !shared {
		return nil
	}
	return syscall.SetsockoptInt(syscall.Handle(fd), syscall.SOL_SOCKET, syscall.SO_REUSEADDR, 1)
}
