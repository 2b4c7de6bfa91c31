package bridge_test

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"

	"go.uber.org/goleak"

	"github.com/pixelbridge/pixelbridge/bridge"
	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/driver"
	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const sacn, artNet, ddp = 0, 1, 2

var desk = testkit.Desk

// A node is a bridge on free loopback ports, with buses that record.
type node struct {
	*bridge.Bridge
	t      testing.TB
	ports  [3]int
	inputs [4]string // more keys for sacn, artnet, ddp, and for inputs itself
	conn   *net.UDPConn

	mu     sync.Mutex
	frames map[string][]string // in hex, by device
	opens  int
	fault  error
}

func listen(t testing.TB, ip net.IP) *net.UDPConn {
	conn, err := net.ListenUDP("udp4", &net.UDPAddr{IP: ip})
	testkit.Check(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

var loopback = net.IPv4(127, 0, 0, 1)

func newNode(t testing.TB) *node {
	n := &node{t: t, conn: listen(t, loopback), frames: map[string][]string{}}
	for p := range n.ports {
		conn := listen(t, loopback)
		defer func() { _ = conn.Close() }()
		n.ports[p] = conn.LocalAddr().(*net.UDPAddr).Port
	}
	return n
}

// config makes WS2801 strips, whose wire bytes are plain R, G, B.
func (n *node) config(outputs ...string) *config.Config {
	links, err := net.Interfaces()
	testkit.Check(n.t, err)
	lo := links[slices.IndexFunc(links, func(i net.Interface) bool { return i.Flags&net.FlagLoopback != 0 })]
	text := fmt.Sprintf("name: porch\ninputs: {interfaces: [%q], sacn: {port: %d, multicast: false, %s}, artnet: {port: %d, %s}, ddp: {port: %d, %s}, %s}\noutputs:\n",
		lo.Name, n.ports[sacn], n.inputs[sacn], n.ports[artNet], n.inputs[artNet], n.ports[ddp], n.inputs[ddp], n.inputs[3])
	for i, keys := range outputs {
		text += fmt.Sprintf("- {<<: {name: '%d', chip: ws2801, device: /dev/spidev%[1]d.0, speed_hz: 25000000, fps: 200}, %s}\n", i, keys)
	}
	cfg, err := config.Parse("test", []byte(text))
	testkit.Check(n.t, err)
	cfg.Warnings = nil
	return cfg
}

func (n *node) start(outputs ...string) *node {
	n.Bridge = bridge.Start(n.config(outputs...), bridge.Options{Version: "1.2.3", Open: n.open})
	n.t.Cleanup(n.Close)
	return n
}

type bus struct {
	*node
	device string
}

func (n *node) open(device string, strip driver.Strip) (io.WriteCloser, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.opens++
	return bus{n, device}, cmp.Or(n.fault, strip.Fits(8192))
}

func (b bus) Write(frame []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.fault == nil {
		b.frames[b.device] = append(b.frames[b.device], hex.EncodeToString(frame))
	}
	return len(frame), b.fault
}

func (bus) Close() error { return nil }

func (n *node) send(protocol int, packets ...[]byte) {
	for _, packet := range packets {
		_, err := n.conn.WriteToUDP(packet, &net.UDPAddr{IP: loopback, Port: n.ports[protocol]})
		testkit.Check(n.t, err)
	}
}

// history lists each change of the wire of a bus.
func (n *node) history(bus int) []string {
	n.mu.Lock()
	defer n.mu.Unlock()
	return slices.Compact(slices.Clone(n.frames[fmt.Sprintf("/dev/spidev%d.0", bus)]))
}

func (n *node) shows(bus int, want string) {
	n.t.Helper()
	testkit.Eventually(n.t, "the wire", want, func() string {
		history := append([]string{"nothing"}, n.history(bus)...)
		return history[len(history)-1]
	})
}

// problem waits until a problem with all the words is listed, or is not.
func (n *node) problem(listed bool, words ...string) {
	n.t.Helper()
	testkit.Eventually(n.t, fmt.Sprint("a problem with ", words), fmt.Sprint(listed), func() string {
		problems := n.Status().Problems
		found := slices.ContainsFunc(problems, func(p bridge.Problem) bool {
			return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(p.Message+" "+p.Fix, word) })
		})
		if found != listed {
			return fmt.Sprint(found, problems)
		}
		return fmt.Sprint(found)
	})
}
