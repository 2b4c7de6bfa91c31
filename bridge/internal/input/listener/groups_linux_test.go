package listener_test

import (
	"net"
	"net/netip"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/pixelbridge/pixelbridge/bridge/internal/input/listener"
	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

func TestGroupsPastOneSocketsLimitAreJoinedKeptAndLeft(t *testing.T) {
	lo, err := net.InterfaceByName("lo")
	testkit.Check(t, err)
	socket, err := listener.Open(0, false)
	testkit.Check(t, err)
	defer func() { _ = socket.Close() }()
	var wanted []netip.Addr
	for i := range byte(50) {
		wanted = append(wanted, netip.AddrFrom4([4]byte{239, 254, byte(os.Getpid()), i}))
	}
	expect := func(want int) {
		t.Helper()
		addresses, err := lo.MulticastAddrs()
		testkit.Check(t, err)
		got := 0
		for _, a := range addresses {
			if strings.HasPrefix(a.String(), strings.TrimSuffix(wanted[0].String(), "0")) {
				got++
			}
		}
		if got != want {
			t.Errorf("the kernel lists %d groups, want %d", got, want)
		}
	}
	groups, links, now := socket.Groups(), []net.Interface{*lo}, time.Now()
	testkit.Check(t, groups.Update(wanted, links, now))
	expect(50)
	testkit.Check(t, groups.Update(wanted, links, now.Add(time.Minute)))
	expect(50)
	testkit.Check(t, groups.Update(wanted[20:], links, now.Add(time.Minute)))
	expect(30)
	groups.Close()
	expect(0)
}
