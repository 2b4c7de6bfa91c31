// Package listener owns the UDP sockets: batch reads, replies and multicast groups.
package listener

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"syscall"
	"time"
)

// WantedBuffer holds a burst of the most universes that a configuration may
// have, at the 4 KiB a packet that some network drivers charge.
const WantedBuffer = 4 << 20

// maxDatagram is the most that UDP carries. Some senders put a whole output in one DDP block.
const maxDatagram = 65507

// A Packet is one datagram. Data is only valid during the call that it is passed to.
type Packet struct {
	Data      []byte
	From      netip.AddrPort
	Interface int        // its index, or 0 where the system does not tell
	Local     netip.Addr // this host's address on that interface, if the system tells
}

// A Handler takes what a Socket reads.
type Handler interface {
	Packets(batch []Packet, now time.Time)
	// Drained says that all which arrived before asOf has been passed on. It
	// returns when to call it again if nothing comes, or the zero time.
	Drained(asOf time.Time) (next time.Time)
}

// A Socket listens on one port of every IPv4 address, which it must do to hear broadcasts.
type Socket struct {
	conn *net.UDPConn
	raw  syscall.RawConn
	tally
	reader
}

// Drops are the packets that the kernel discarded, since they were last asked for.
type Drops struct {
	Overflow uint32 // for want of room in the receive buffer
	Blocked  uint32 // as Block asked
	Buffer   int    // the size of that buffer, or 0 if the system does not tell
}

// A Layout says which byte marks a protocol's data packets, and where they have their universe.
type Layout struct {
	MarkAt        uint32
	Mark          byte
	HighAt, LowAt uint32
}

// Open binds the port. A shared port can also be bound by a desk on the same
// host. It is IPv4 alone, since a dual-stack socket would lose unicast to QLC+'s.
func Open(port int, shared bool) (*Socket, error) {
	return open(netip.IPv4Unspecified(), port, shared)
}

func open(addr netip.Addr, port int, shared bool) (*Socket, error) {
	lc := net.ListenConfig{Control: func(_, _ string, raw syscall.RawConn) error {
		return control(raw, func(fd uintptr) error { return prepare(fd, shared) })
	}}
	conn, err := lc.ListenPacket(context.Background(), "udp4", fmt.Sprintf("%v:%d", addr, port))
	if err != nil {
		return nil, err
	}
	s := &Socket{conn: conn.(*net.UDPConn)}
	if s.raw, err = s.conn.SyscallConn(); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return s, nil
}

func control(raw syscall.RawConn, use func(fd uintptr) error) error {
	var inner error
	err := raw.Control(func(fd uintptr) { inner = use(fd) })
	return errors.Join(err, inner)
}

// repeat calls read until the socket is closed or fails. A deadline only wakes it.
func repeat(read func() error) error {
	for {
		switch err := read(); {
		case errors.Is(err, net.ErrClosed):
			return nil
		case err != nil && !errors.Is(err, os.ErrDeadlineExceeded):
			return err
		}
	}
}

// Wake has Serve call Drained now, for when its answer may have changed.
func (s *Socket) Wake() { _ = s.conn.SetReadDeadline(time.Now()) }

// Close ends Serve.
func (s *Socket) Close() error {
	s.stop()
	return s.conn.Close()
}

// LocalAddr returns this host's address as the sender of p would reach it.
func LocalAddr(p Packet) netip.Addr {
	if p.Local.IsValid() {
		return p.Local
	}
	// Connecting a UDP socket only asks for the route; nothing is sent.
	conn, err := net.DialUDP("udp4", nil, net.UDPAddrFromAddrPort(p.From))
	if err != nil {
		return netip.IPv4Unspecified()
	}
	defer func() { _ = conn.Close() }()
	return conn.LocalAddr().(*net.UDPAddr).AddrPort().Addr().Unmap()
}
