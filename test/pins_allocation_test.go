//go:build linux

package e2e

import (
	"net/netip"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/pixelbridge/pixelbridge/bridge"
	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

// The bridge runs in the test's own process, which is how its allocations can be counted.
func TestNothingIsAllocatedFromPacketToFlip(t *testing.T) {
	if !onPi(t, "--dpi") {
		return
	}
	cfg, err := config.Parse("pins", []byte(pinShowConfig()))
	testkit.Check(t, err)
	b := bridge.Start(cfg, bridge.Options{})
	defer b.Close()
	d, pi := newDesk(t, 1, 0), netip.AddrPortFrom(netip.MustParseAddr(piAddress), sacnPort)

	const frames = 40
	var counts []uint64
	var before, after runtime.MemStats
	for n := range frames {
		var packets [][]byte
		for u := range 24 * pinShowUniverses {
			packets = append(packets, testkit.Desk.Data(u+1, n, pinShowLevels(n, u)...))
		}
		runtime.ReadMemStats(&before)
		for _, packet := range packets {
			_, err := d.WriteToUDPAddrPort(packet, pi)
			testkit.Check(t, err)
		}
		time.Sleep(30 * time.Millisecond) // more than a scan
		runtime.ReadMemStats(&after)
		counts = append(counts, after.Mallocs-before.Mallocs)
	}
	var flipped uint64
	for _, count := range b.Status().Outputs[23].Latency.Counts {
		flipped += count
	}
	// Some frames share their time with the housekeeping of each second, or with learning the sender.
	if median := slices.Sorted(slices.Values(counts))[frames/2]; median != 0 || flipped == 0 {
		t.Errorf("%d frames were flipped to, with these allocations: %v", flipped, counts)
	}
}
