package universe_test

import (
	"fmt"
	"net/netip"
	"time"

	"github.com/pixelbridge/pixelbridge/universe"
	"github.com/pixelbridge/pixelbridge/universe/sacn"
)

func Example() {
	receiver := universe.NewReceiver(universe.DefaultRules())
	output := receiver.AddOutput([]universe.Span{{Universe: 1, Length: 3}}, nil)
	var frame universe.Frame
	now := time.Now()

	main, backup := netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("192.0.2.2")
	receiver.SACN(&sacn.Packet{Universe: 1, Priority: 200, Slots: []byte{255, 0, 0}}, main, now)
	receiver.SACN(&sacn.Packet{Universe: 1, Priority: 100, Slots: []byte{0, 0, 255}}, backup, now.Add(2*time.Second))
	output.Take(&frame)
	fmt.Printf("%d\n", frame.Levels[:3])

	// The main desk has been silent for too long.
	receiver.Advance(universe.SACN, now.Add(2500*time.Millisecond))
	output.Take(&frame)
	fmt.Printf("%d\n", frame.Levels[:3])
	// Output:
	// [255 0 0]
	// [0 0 255]
}
