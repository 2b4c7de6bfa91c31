package listener

import (
	"errors"
	"net"
	"net/netip"

	"golang.org/x/sys/unix"
)

// memberships are one interface's groups. Linux lets a socket join only 20, but
// a wildcard socket hears what any socket has joined, so unbound sockets hold them.
type memberships struct {
	index   int
	holders []int
	roomy   int                // no holder before this one has room
	joined  map[netip.Addr]int // to its place in holders
}

func newMemberships(_ *Socket, link net.Interface) *memberships {
	return &memberships{index: link.Index, joined: map[netip.Addr]int{}}
}

func (m *memberships) set(holder, option int, group netip.Addr) error {
	return unix.SetsockoptIPMreqn(m.holders[holder], unix.IPPROTO_IP, option, &unix.IPMreqn{Multiaddr: group.As4(), Ifindex: int32(m.index)})
}

func (m *memberships) join(group netip.Addr) error {
	for ; ; m.roomy++ {
		fresh := m.roomy == len(m.holders)
		if fresh {
			fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
			if err != nil {
				return err
			}
			m.holders = append(m.holders, fd)
		}
		err := m.set(m.roomy, unix.IP_ADD_MEMBERSHIP, group)
		if err == nil {
			m.joined[group] = m.roomy
		} else if fresh {
			_ = unix.Close(m.holders[m.roomy])
			m.holders = m.holders[:m.roomy]
		}
		if fresh || !errors.Is(err, unix.ENOBUFS) {
			return err
		}
	}
}

func (m *memberships) leave(group netip.Addr) {
	holder := m.joined[group]
	_ = m.set(holder, unix.IP_DROP_MEMBERSHIP, group) // fails only if the interface is gone
	delete(m.joined, group)
	m.roomy = min(m.roomy, holder)
}

func (m *memberships) close() {
	for _, fd := range m.holders {
		_ = unix.Close(fd)
	}
}
