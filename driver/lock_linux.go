package driver

import (
	"errors"
	"fmt"
	"io"
	"os"
	"syscall"
)

// lockBus keeps a second copy of the program off an SPI bus, where the two would take turns frame by frame.
// The lock on the file reaches a copy in another network namespace, and the one on the name a copy
// that has another node for the bus, as a container has.
func lockBus(device string, bus int) (io.Closer, error) {
	f, err := os.OpenFile(device, os.O_RDWR, 0) // periph does not give out its own descriptor
	if err != nil {
		return nil, err
	}
	if errors.Is(syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK) {
		_ = f.Close()
		return nil, ErrInUse
	}
	name, err := lockName(fmt.Sprint("spi", bus))
	if err != nil {
		_ = f.Close()
		return nil, err
	}
	return closeFunc(func() error { return errors.Join(name.Close(), f.Close()) }), nil
}

// lockName binds an abstract socket, which all who share the host's network see, and which goes when its program does.
// Its only error is ErrInUse: where such sockets are forbidden, a strip that works matters more than the lock.
func lockName(name string) (io.Closer, error) {
	fd, err := syscall.Socket(syscall.AF_UNIX, syscall.SOCK_STREAM|syscall.SOCK_CLOEXEC, 0)
	if err != nil {
		return closeFunc(func() error { return nil }), nil
	}
	if errors.Is(syscall.Bind(fd, &syscall.SockaddrUnix{Name: "@pixelbridge/" + name}), syscall.EADDRINUSE) {
		_ = syscall.Close(fd)
		return nil, ErrInUse
	}
	return closeFunc(func() error { return syscall.Close(fd) }), nil
}

type closeFunc func() error

func (f closeFunc) Close() error { return f() }
