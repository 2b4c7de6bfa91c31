//go:build !linux

package listener

import (
	"net"
	"net/netip"
	"time"

	"golang.org/x/net/ipv4"
)

type (
	tally  struct{}
	reader struct{}
)

func (reader) stop() {}

// Claim does nothing, since other systems share a port by other rules.
func (s *Socket) Claim(bool) {}

// Drops returns zeros, since only Linux tells.
func (s *Socket) Drops() Drops { return Drops{} }

// Block does nothing, since only Linux has socket filters.
func (s *Socket) Block(Layout, [][2]int) error { return nil }

// Reply sends data to a port of p's sender.
func (s *Socket) Reply(p Packet, port uint16, data []byte) error {
	_, err := s.conn.WriteToUDPAddrPort(data, netip.AddrPortFrom(p.From.Addr(), port))
	return err
}

// Serve passes packets to h until the socket is closed or fails.
func (s *Socket) Serve(h Handler) error {
	_ = s.conn.SetReadBuffer(WantedBuffer) // the system's own size will do if it refuses
	data, batch := make([]byte, maxDatagram), make([]Packet, 1)
	return repeat(func() error {
		if err := s.conn.SetReadDeadline(h.Drained(time.Now())); err != nil {
			return err
		}
		n, from, err := s.conn.ReadFromUDPAddrPort(data)
		if err == nil {
			batch[0] = Packet{Data: data[:n], From: netip.AddrPortFrom(from.Addr().Unmap(), from.Port())}
			h.Packets(batch, time.Now())
		}
		return err
	})
}

// memberships are one interface's groups, joined on the listening socket itself.
type memberships struct {
	conn   *ipv4.PacketConn
	link   net.Interface
	joined map[netip.Addr]bool
}

func newMemberships(s *Socket, link net.Interface) *memberships {
	return &memberships{ipv4.NewPacketConn(s.conn), link, map[netip.Addr]bool{}}
}

func (m *memberships) join(group netip.Addr) error {
	err := m.conn.JoinGroup(&m.link, &net.UDPAddr{IP: group.AsSlice()})
	if err == nil {
		m.joined[group] = true
	}
	return err
}

func (m *memberships) leave(group netip.Addr) {
	_ = m.conn.LeaveGroup(&m.link, &net.UDPAddr{IP: group.AsSlice()}) // fails only if the interface is gone
	delete(m.joined, group)
}

func (m *memberships) close() {
	for group := range m.joined {
		m.leave(group)
	}
}
