package listener

import (
	"net/netip"

	"golang.org/x/sys/unix"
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
