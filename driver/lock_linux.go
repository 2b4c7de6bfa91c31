package driver

import (
	"errors"
	"io"
	"os"
	"syscall"
)

// lock keeps a second copy of the program off a device, where the two would take turns frame by frame.
func lock(device string) (io.Closer, error) {
	f, err := os.OpenFile(device, os.O_RDWR, 0) // periph does not give out its own descriptor
	if err != nil {
		return nil, err
	}
	if errors.Is(syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK) {
		_ = f.Close()
		return nil, ErrInUse
	}
	return f, nil
}
