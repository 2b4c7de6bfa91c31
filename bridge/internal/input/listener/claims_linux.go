package listener

import (
	"encoding/binary"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

var loopback = netip.AddrFrom4([4]byte{127, 0, 0, 1})

// A claim is a second socket on a shared port, bound to one address. Linux gives unicast to the socket that
// names its address, and otherwise to the last that bound them all. So a claim keeps ours from a program started after us.
type claim struct {
	*Socket
	addr  netip.Addr
	fd    uintptr
	inUse bool // until then, reading it would be a wasted call
}

// Claim binds the loopback address and, if all is set and while another program shares the port, the host's others.
// An address that another program has bound by name is left to it. Call it every second or so.
func (s *Socket) Claim(all bool) {
	claims := s.currentClaims()
	onlyLoopback := len(claims) == 1
	if len(claims) > 0 && !all || onlyLoopback && !s.census.changed() {
		return
	}
	port := s.conn.LocalAddr().(*net.UDPAddr).Port
	bound := boundAddresses(port)
	wanted := []netip.Addr{loopback}
	if all && bound[netip.IPv4Unspecified()] > 1 {
		wanted = append(wanted, hostAddresses()...)
	}
	s.dropClaims(func(c *claim) bool { return !slices.Contains(wanted, c.addr) })
	for _, addr := range wanted {
		if bound[addr] == 0 && !slices.ContainsFunc(claims, func(c *claim) bool { return c.addr == addr }) {
			s.addClaim(addr, port)
		}
	}
}

// addClaim lets a failure pass: unicast then comes as it would without.
func (s *Socket) addClaim(addr netip.Addr, port int) {
	socket, err := open(addr, port, true)
	if err != nil {
		return
	}
	c := &claim{Socket: socket, addr: addr}
	err = socket.raw.Control(func(fd uintptr) { c.fd = fd })
	s.reading.Lock()
	defer s.reading.Unlock()
	if err != nil || s.stopped {
		_ = socket.conn.Close()
		return
	}
	s.claims = append(s.claims, c)
	// It is called for each arrival, until the claim is closed.
	go socket.raw.Read(func(uintptr) bool { //nolint:errcheck // that is its only error
		s.reading.Lock()
		c.inUse = c.inUse || hasPacket(c.fd)
		s.reading.Unlock()
		s.ring()
		return false
	})
}

func hasPacket(fd uintptr) bool {
	_, _, err := unix.Recvfrom(int(fd), nil, unix.MSG_PEEK|unix.MSG_DONTWAIT)
	return err == nil
}

func (s *Socket) currentClaims() []*claim {
	s.reading.Lock()
	defer s.reading.Unlock()
	return slices.Clone(s.claims)
}

func (s *Socket) dropClaims(unwanted func(*claim) bool) {
	s.reading.Lock()
	before := slices.Clone(s.claims)
	s.claims = slices.DeleteFunc(s.claims, unwanted)
	s.reading.Unlock()
	for _, c := range before {
		if unwanted(c) {
			_ = c.conn.Close() // outside the lock, as it waits for the claim's goroutine
		}
	}
}

// A census spares most readings of the table of sockets, which the kernel is slow to walk.
type census struct {
	count string // of the host's UDP sockets
	calls int
}

// changed reports that a socket may have been bound. One may come as another goes, so every tenth call says so anyway.
func (c *census) changed() bool {
	text, _ := os.ReadFile("/proc/net/sockstat")
	_, rest, found := strings.Cut(string(text), "UDP: inuse ")
	count, _, _ := strings.Cut(rest, " ")
	changed := !found || count != c.count || c.calls%10 == 0
	c.count = count
	c.calls++
	return changed
}

// boundAddresses counts the sockets on a port, by their address.
func boundAddresses(port int) map[netip.Addr]int {
	bound := map[netip.Addr]int{}
	text, _ := os.ReadFile("/proc/net/udp") // without it, none is seen
	suffix := fmt.Sprintf(":%04X", port)
	for line := range strings.Lines(string(text)) {
		fields := strings.Fields(line)
		if len(fields) < 2 || !strings.HasSuffix(fields[1], suffix) {
			continue
		}
		word, err := strconv.ParseUint(strings.TrimSuffix(fields[1], suffix), 16, 32)
		if err == nil {
			var addr [4]byte
			binary.NativeEndian.PutUint32(addr[:], uint32(word))
			bound[netip.AddrFrom4(addr)]++
		}
	}
	return bound
}

// hostAddresses lists the IPv4 addresses other than loopback.
func hostAddresses() (addresses []netip.Addr) {
	all, _ := net.InterfaceAddrs() // tried again with the next call
	for _, a := range all {
		if n, ok := a.(*net.IPNet); ok && n.IP.To4() != nil && !n.IP.IsLoopback() {
			addresses = append(addresses, netip.AddrFrom4([4]byte(n.IP.To4())))
		}
	}
	return addresses
}
