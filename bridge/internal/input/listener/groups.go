package listener

import (
	"bytes"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"time"
)

// announceEvery is well within the 260 seconds after which a switch with
// IGMP snooping, but with no querier on its network, forgets a join.
const announceEvery = time.Minute

// Groups keeps a Socket joined to multicast groups while interfaces come and go.
type Groups struct {
	socket *Socket
	links  map[int]*link
}

type link struct {
	net.Interface
	*memberships
	announced time.Time
}

// Groups returns an empty set of groups. Close it with the socket.
func (s *Socket) Groups() *Groups { return &Groups{s, map[int]*link{}} }

// Update makes the joins be each of groups, which are sorted, on each of
// interfaces. Call it every second or so. It returns a join that failed, which the next call tries again.
func (g *Groups) Update(groups []netip.Addr, interfaces []net.Interface, now time.Time) (failure error) {
	for index, l := range g.links {
		// An interface that was made anew has lost its joins, even if it has the same name or index.
		if !slices.ContainsFunc(interfaces, func(i net.Interface) bool { return i.Index == index && bytes.Equal(i.HardwareAddr, l.HardwareAddr) }) {
			l.close()
			delete(g.links, index)
		}
	}
	for _, i := range interfaces {
		l := g.links[i.Index]
		if l == nil {
			l = &link{i, newMemberships(g.socket, i), now}
			g.links[i.Index] = l
		}
		announce := now.Sub(l.announced) >= announceEvery || i.Flags != l.Flags
		if l.Interface = i; announce {
			l.announced = now
		}
		if err := l.update(groups, announce); err != nil && carriesIPv4(i) {
			failure = fmt.Errorf("on %s: %w", i.Name, err)
		}
	}
	return failure
}

func (l *link) update(groups []netip.Addr, announce bool) error {
	for group := range l.joined {
		if _, wanted := slices.BinarySearchFunc(groups, group, netip.Addr.Compare); !wanted {
			l.leave(group)
		}
	}
	for _, group := range groups {
		if _, joined := l.joined[group]; joined && !announce {
			continue
		} else if joined {
			l.leave(group) // without privileges, only a new join makes the kernel send a report
		}
		if err := l.join(group); err != nil {
			return fmt.Errorf("joining %s: %w", group, err)
		}
	}
	return nil
}

// carriesIPv4 is false for the likes of a CAN bus, where a failed join is no loss.
func carriesIPv4(i net.Interface) bool {
	if i.Flags&net.FlagUp == 0 {
		return false
	}
	addresses, _ := i.Addrs()
	return slices.ContainsFunc(addresses, func(a net.Addr) bool {
		n, ok := a.(*net.IPNet)
		return ok && n.IP.To4() != nil
	})
}

// Close leaves every group.
func (g *Groups) Close() {
	for _, l := range g.links {
		l.close()
	}
	clear(g.links)
}
