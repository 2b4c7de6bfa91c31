//go:build linux

package e2e

import (
	"fmt"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

const (
	fleetFrames    = 100
	fleetUniverses = 6 // for each node
	fleetPixels    = 170 * fleetUniverses
	fleetSync      = 999
)

var fleetBuses = []string{"0.0", "1.0", "2.0", "3.0"}

// startFleet puts a node for each bus in a network namespace of its own, on one switch with the desk.
func startFleet(t *testing.T, flush string, syncUniverse int) (nodes []*server) {
	t.Helper()
	run(t, "sh", "-ec", `ip link add switch up type bridge; ip link set eth0 master switch
		ip address flush dev eth0; ip address add `+piAddress+`/24 dev switch`)
	for i, bus := range fleetBuses {
		name, address := fmt.Sprint("pi", i), fmt.Sprint("192.0.2.", 20+i)
		run(t, "sh", "-ec", `ip netns add $1; ip link add $1 up master switch type veth peer name eth0 netns $1
			ip -n $1 address add $2/24 dev eth0; ip -n $1 link set eth0 up`, "sh", name, address)
		// The long gap keeps a busy test machine from cutting a frame in two.
		path := writeFile(t, "pixelbridge.yaml", fmt.Sprintf(`inputs: {frame_gap: 1s, sacn: {sync_universe: %d}}
outputs: [{device: /dev/spidev%s, chip: apa102, pixels: %d, universe: %d, flush: %s, on_exit: hold}]`,
			syncUniverse, bus, fleetPixels, 1+i*fleetUniverses, flush))
		// Not `ip netns exec`, which would hide the stand-in's /sys.
		node := launch(t, command("nsenter", "--net=/run/netns/"+name, binary(t), "-c", path))
		node.url = "http://" + address + ":8080"
		nodes = append(nodes, node)
	}
	// With so long a gap, a node that joined in mid-frame would be out of step until it had learnt the sender.
	for _, node := range nodes {
		testkit.Eventually(t, node.url, 200, func() int { code, _ := node.request("GET", "/readyz", ""); return code })
	}
	return nodes
}

// numberedFrame is the channels of pixels that all hold n.
func numberedFrame(pixels, n int) []byte { return testkit.Fill(pixels, byte(n), 0, 1) }

// playToFleet multicasts numbered frames as xLights does: no sync address in the data, and then a sync, if any.
// It waits for each to be shown, so that a busy machine skips none.
func playToFleet(t *testing.T, nodes []*server, syncUniverse int) {
	t.Helper()
	d, sequence := newDesk(t, 1, 0), 0
	group := func(universe int) string { return fmt.Sprintf("239.255.%d.%d", universe>>8, universe&0xFF) }
	shownBy := func(n int) (count int) {
		for _, node := range nodes {
			if _, reply := node.request("GET", "/api/v1/outputs/output-1/pixels", ""); containsAll(reply, fmt.Sprintf(`"%02x0001"`, n)) {
				count++
			}
		}
		return count
	}
	send := func(n int) {
		sequence++
		for u := 1; u <= len(nodes)*fleetUniverses; u++ {
			d.sendTo(group(u), sacnPort, testkit.Desk.Data(u, sequence, numberedFrame(170, n)...))
		}
		if syncUniverse != 0 {
			d.sendTo(group(syncUniverse), sacnPort, testkit.Desk.Sync(syncUniverse, sequence))
		}
		time.Sleep(25 * time.Millisecond) // the sender's frame time, in which no request disturbs the nodes
	}
	testkit.Eventually(t, "nodes that hear the stream", len(nodes), func() int {
		send(0)
		return shownBy(0)
	})
	for n := 1; n <= fleetFrames; n++ {
		send(n)
		testkit.Eventually(t, fmt.Sprint("nodes that show frame ", n), len(nodes), func() int { return shownBy(n) })
	}
}

// firstShown returns when each numbered frame reached a bus. They must all be there, whole and in order.
func firstShown(t *testing.T, bus string) (times []time.Duration) {
	t.Helper()
	for _, f := range stripFrames(t, bus, "apa102") {
		switch n := int(f.data[3]); {
		case n == 0 && len(times) == 0:
		case n < len(times) || n > len(times)+1 || !slices.Equal(f.data, apa102(numberedFrame(fleetPixels, n))):
			t.Fatalf("bus %s, after frame %d: got %.8x ... %x", bus, len(times), f.data, f.data[len(f.data)-8:])
		case n > len(times):
			times = append(times, f.at)
		}
	}
	if len(times) != fleetFrames {
		t.Fatalf("bus %s showed %d frames of %d", bus, len(times), fleetFrames)
	}
	return times
}

// The skew is logged for docs/deploy.md, and never judged.
func TestFourNodesShowTheSameFrames(t *testing.T) {
	slow(t)
	t.Parallel()
	for _, tt := range []struct {
		name, flush  string
		syncUniverse int
	}{
		{"flush_frame_with_sync", "frame", fleetSync},
		{"flush_frame", "frame", 0},
		{"flush_tick", "tick", 0},
	} {
		t.Run(tt.name, func(t *testing.T) {
			need(t, "nsenter")
			if !onPi(t, "--board", "pi5", "--spi", strings.Join(fleetBuses, " ")) {
				return
			}
			nodes := startFleet(t, tt.flush, tt.syncUniverse)
			playToFleet(t, nodes, tt.syncUniverse)
			for _, node := range nodes {
				node.stop(syscall.SIGTERM)
			}
			byFrame := make([][]time.Duration, fleetFrames)
			for _, bus := range fleetBuses {
				for n, at := range firstShown(t, bus) {
					byFrame[n] = append(byFrame[n], at)
				}
			}
			var skews []time.Duration
			for _, times := range byFrame {
				skews = append(skews, (slices.Max(times) - slices.Min(times)).Round(10*time.Microsecond))
			}
			slices.Sort(skews)
			t.Logf("skew: median %v, 95th percentile %v, worst %v", skews[fleetFrames/2], skews[fleetFrames*95/100-1], skews[fleetFrames-1])
		})
	}
}
