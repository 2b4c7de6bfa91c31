package bridge_test

import (
	"encoding/hex"
	"io"
	"runtime"
	"testing"
	"time"

	"github.com/pixelbridge/pixelbridge/bridge"
	"github.com/pixelbridge/pixelbridge/driver"
	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

func TestAReturningSenderStartsFromThePictureOnlyIfItWasHeld(t *testing.T) {
	for onLoss, want := range map[string]string{"hold": "010101020202", "blackout": "000000020202"} {
		t.Run(onLoss, func(t *testing.T) {
			n := newNode(t)
			n.inputs[ddp] = "timeout: 200ms"
			n.start("pixels: 2, on_loss: " + onLoss)
			n.send(ddp, testkit.DDP(0, true, 1, 1, 1))
			testkit.Eventually(t, "packets", 1, func() uint64 { return n.Status().Inputs[ddp].Packets })
			testkit.Eventually(t, "senders", 0, func() int { return len(n.Status().Universes[0].Senders) })
			n.inputs[ddp] = ""
			n.Apply(n.config("pixels: 2, on_loss: " + onLoss))
			n.send(ddp, testkit.DDP(3, true, 2, 2, 2))
			n.shows(0, want)
		})
	}
}

func TestTheLargestDatagramIsShown(t *testing.T) {
	if runtime.GOOS == "darwin" {
		t.Skip("macOS sends no datagram of over 9,216 bytes unless it is told to")
	}
	const pixels = (65507 - 10) / 3
	n := newNode(t)
	n.Bridge = bridge.Start(n.config("pixels: 21832, fps: 10"), bridge.Options{
		Open: func(device string, _ driver.Strip) (io.WriteCloser, error) { return bus{n, device}, nil },
	})
	t.Cleanup(n.Close)
	levels := testkit.Ramp(1, 65507-10)
	n.send(ddp, testkit.DDP(0, true, levels...))
	n.shows(0, hex.EncodeToString(levels[:3*pixels]))
}

func TestDraftSACNIsShown(t *testing.T) {
	n := newNode(t).start("pixels: 1")
	n.send(sacn, desk.Draft(1, 1, 1, 2, 3))
	n.shows(0, "010203")
}

func TestADelayedFrameIsShownWithNoFurtherPacket(t *testing.T) {
	n := newNode(t)
	n.inputs[3] = "delay: 200ms"
	n.start("pixels: 1")
	sent := time.Now()
	n.send(sacn, desk.Data(1, 1, 1, 2, 3))
	n.shows(0, "010203")
	if took := time.Since(sent); took < 200*time.Millisecond {
		t.Errorf("it showed after %v", took)
	}
}
