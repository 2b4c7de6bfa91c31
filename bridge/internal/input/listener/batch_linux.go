package listener

import (
	"encoding/binary"
	"net/netip"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

const batchSize = 32

// A batch is the memory that recvmmsg fills.
type batch struct {
	headers [batchSize]struct {
		unix.Msghdr
		length uint32
	}
	messages [batchSize]struct {
		vector  unix.Iovec
		from    unix.RawSockaddrInet4
		control struct {
			unix.Cmsghdr
			unix.Inet4Pktinfo
		}
	}
	packets [batchSize]Packet
	data    []byte
}

// newBatch maps its memory apart from the heap, so that only the pages which a datagram reaches are ever resident.
func newBatch() (*batch, error) {
	data, err := unix.Mmap(-1, 0, batchSize*maxDatagram, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS)
	if err != nil {
		return nil, os.NewSyscallError("mmap", err)
	}
	_ = unix.Madvise(data, unix.MADV_NOHUGEPAGE) // fails only on a kernel that has none
	b := &batch{data: data}
	for i := range b.headers {
		h, m := &b.headers[i], &b.messages[i]
		m.vector.Base = &b.data[i*maxDatagram]
		m.vector.SetLen(maxDatagram)
		h.Iov, h.Iovlen = &m.vector, 1
		h.Name, h.Namelen = (*byte)(unsafe.Pointer(&m.from)), unix.SizeofSockaddrInet4
		h.Control = (*byte)(unsafe.Pointer(&m.control))
		h.SetControllen(int(unsafe.Sizeof(m.control)))
	}
	return b, nil
}

func (b *batch) free() { _ = unix.Munmap(b.data) }

// receive returns the packets that are waiting. The call never blocks, so it can skip the scheduler.
func (b *batch) receive(fd uintptr) ([]Packet, error) {
	n, _, errno := unix.RawSyscall6(unix.SYS_RECVMMSG, fd, uintptr(unsafe.Pointer(&b.headers)), batchSize, unix.MSG_DONTWAIT, 0, 0)
	if errno == unix.EAGAIN {
		return nil, nil
	} else if errno != 0 {
		return nil, os.NewSyscallError("recvmmsg", errno)
	}
	for i := range int(n) {
		h, m := &b.headers[i], &b.messages[i]
		port := binary.BigEndian.Uint16((*[2]byte)(unsafe.Pointer(&m.from.Port))[:])
		b.packets[i] = Packet{
			Data:      b.data[i*maxDatagram:][:h.length],
			From:      netip.AddrPortFrom(netip.AddrFrom4(m.from.Addr), port),
			Interface: int(m.control.Ifindex),
			Local:     netip.AddrFrom4(m.control.Spec_dst),
		}
		h.SetControllen(int(unsafe.Sizeof(m.control)))
	}
	return b.packets[:n], nil
}
