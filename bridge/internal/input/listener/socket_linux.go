package listener

import (
	"encoding/binary"
	"net/netip"
	"os"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/pixelbridge/pixelbridge/bridge/internal/tick"
)

func prepare(socket uintptr, shared bool) error {
	fd := int(socket)
	if shared {
		if err := unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_REUSEADDR, 1); err != nil {
			return err
		}
	}
	// Only the privileged may pass net.core.rmem_max. Drops tells what came of it.
	if unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, WantedBuffer) != nil {
		_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, WantedBuffer)
	}
	return unix.SetsockoptInt(fd, unix.IPPROTO_IP, unix.IP_PKTINFO, 1)
}

// Reply sends data to a port of p's sender, from the address and interface that p came to.
func (s *Socket) Reply(p Packet, port uint16, data []byte) error {
	via := unix.Inet4Pktinfo{Ifindex: int32(p.Interface), Spec_dst: LocalAddr(p).As4()}
	_, _, err := s.conn.WriteMsgUDPAddrPort(data, unix.PktInfo4(&via), netip.AddrPortFrom(p.From.Addr(), port))
	return err
}

const (
	batchSize = 32
	// Under a flood the socket is never empty. After this many full batches,
	// senders get their chance to time out, and Close its chance to act.
	longestRun = 1024
)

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

func newBatch() *batch {
	b := &batch{data: make([]byte, batchSize*maxDatagram)}
	for i := range b.headers {
		h, m := &b.headers[i], &b.messages[i]
		m.vector.Base = &b.data[i*maxDatagram]
		m.vector.SetLen(maxDatagram)
		h.Iov, h.Iovlen = &m.vector, 1
		h.Name, h.Namelen = (*byte)(unsafe.Pointer(&m.from)), unix.SizeofSockaddrInet4
		h.Control = (*byte)(unsafe.Pointer(&m.control))
		h.SetControllen(int(unsafe.Sizeof(m.control)))
	}
	return b
}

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

// Serve passes packets to h until the socket is closed or fails.
func (s *Socket) Serve(h Handler) error {
	alarm, err := tick.NewAlarm(s.Wake)
	if err != nil {
		return err
	}
	defer alarm.Close()
	b := newBatch()
	var failure error
	drain := func(fd uintptr) (stop bool) {
		for run := 1; ; run++ {
			asOf := time.Now()
			var packets []Packet
			if packets, failure = b.receive(fd); len(packets) > 0 {
				h.Packets(packets, time.Now())
			}
			if len(packets) < batchSize || run == longestRun {
				alarm.Set(h.Drained(asOf))
				return failure != nil || run == longestRun
			}
		}
	}
	return repeat(func() error {
		if err := s.conn.SetReadDeadline(time.Time{}); err != nil {
			return err
		}
		if err := s.raw.Read(drain); err != nil {
			return err
		}
		return failure
	})
}
