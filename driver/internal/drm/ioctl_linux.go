package drm

import (
	"runtime"
	"structs"
	"unsafe"

	"golang.org/x/sys/unix"
)

// The calls of drm.h. Each number holds the size of its structure, which is the same in 32 and 64 bits.
const (
	callGetResources = 0xC04064A0
	callSetCRTC      = 0xC06864A2
	callGetEncoder   = 0xC01464A6
	callGetConnector = 0xC05064A7
	callAddFB        = 0xC01C64AE
	callRemoveFB     = 0xC00464AF
	callPageFlip     = 0xC01864B0
	callCreateDumb   = 0xC02064B2
	callMapDumb      = 0xC01064B3
	callDestroyDumb  = 0xC00464B4
)

const (
	positiveSyncs = 5 // a mode's flags
	wantEvent     = 1 // a flip's
	eventFlipped  = 2
)

type resources struct {
	_ structs.HostLayout

	fbs, crtcs, connectors, encoders                 uint64
	fbCount, crtcCount, connectorCount, encoderCount uint32
	minWidth, maxWidth, minHeight, maxHeight         uint32
}

type connector struct {
	_ structs.HostLayout

	encoders, modes, properties, values      uint64
	modeCount, propertyCount, encoderCount   uint32
	encoder, id, kind, kindID                uint32
	connection, widthMM, heightMM, subpixels uint32
	_                                        uint32
}

type encoder struct {
	_ structs.HostLayout

	id, kind, crtc, possibleCRTCs, possibleClones uint32
}

type dumbBuffer struct {
	_ structs.HostLayout

	height, width, bitsPerPixel, flags, handle, pitch uint32
	size                                              uint64
}

type framebuffer struct {
	_ structs.HostLayout

	id, width, height, pitch, bitsPerPixel, depth, handle uint32
}

type dumbMapping struct {
	_ structs.HostLayout

	handle, _ uint32
	offset    uint64
}

type modeInfo struct {
	_ structs.HostLayout

	kHz                                           uint32
	hDisplay, hSyncStart, hSyncEnd, hTotal, hSkew uint16
	vDisplay, vSyncStart, vSyncEnd, vTotal, vScan uint16
	refresh, flags, kind                          uint32
	name                                          [32]byte
}

type crtc struct {
	_ structs.HostLayout

	connectors                                         uint64
	connectorCount, id, fb, x, y, gammaSize, modeValid uint32
	mode                                               modeInfo
}

type pageFlip struct {
	_ structs.HostLayout

	crtc, fb, flags, _ uint32
	userData           uint64
}

func ioctl[T any](fd int, call uintptr, argument *T) error {
	for {
		_, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(fd), call, uintptr(unsafe.Pointer(argument)))
		switch errno {
		case 0:
			return nil
		case unix.EINTR, unix.EAGAIN:
		default:
			return errno
		}
	}
}

// address is for the kernel, and holds until the pinner lets go.
func address[T any](pinner *runtime.Pinner, p *T) uint64 {
	pinner.Pin(p)
	return uint64(uintptr(unsafe.Pointer(p)))
}
