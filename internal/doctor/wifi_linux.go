package doctor

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// powerSaving asks the kernel, as iwconfig does. Any user may.
func powerSaving(card string) (on, known bool) {
	const getPower = 0x8B2D // SIOCGIWPOWER
	var request struct {    // struct iwreq, holding a struct iw_param
		name     [unix.IFNAMSIZ]byte
		_        [5]byte
		disabled byte
		_        [10]byte
	}
	copy(request.name[:unix.IFNAMSIZ-1], card)
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return false, false
	}
	defer func() { _ = unix.Close(fd) }()
	_, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(fd), getPower, uintptr(unsafe.Pointer(&request)))
	return errno == 0 && request.disabled == 0, errno == 0
}
