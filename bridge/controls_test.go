package bridge_test

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"

	"github.com/pixelbridge/pixelbridge/bridge"
	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

func TestTheMasterActsOnEveryOutputBeforeTheCurrentLimitAndOutlastsAReload(t *testing.T) {
	// The second may draw 30 mA, which is half of what white asks for.
	n := newNode(t).start("pixels: 1, flush: frame", "pixels: 1, universe: 1, max_amps: 0.03")
	n.send(ddp, testkit.DDP(0, true, 255, 255, 255))
	n.shows(0, "ffffff")
	n.shows(1, "7f7f7f")
	testkit.Check(t, n.SetMaster(bridge.Master{Brightness: 40}))
	n.shows(0, "666666")
	n.shows(1, "666666")

	testkit.Check(t, n.StartTest("0", bridge.Test{Pattern: "red", Brightness: 50, Seconds: 300}))
	n.shows(0, "330000")
	testkit.Check(t, n.SetMaster(bridge.Master{Brightness: 40, Blackout: true}))
	n.shows(0, "000000")
	n.shows(1, "000000")
	n.Apply(n.config("pixels: 2, flush: frame"))
	n.shows(0, "000000000000")

	if err := n.SetMaster(bridge.Master{Brightness: 101}); err == nil || n.Status().Master != (bridge.Master{Brightness: 40, Blackout: true}) {
		t.Errorf("101 %% gave %v, and left %+v", err, n.Status().Master)
	}
}

func TestPortsLightsNPixelsOnTheNthOutput(t *testing.T) {
	n := newNode(t).start("pixels: 3", "pixels: 3, nulls_before: 1", "pixels: 2")
	testkit.Check(t, n.StartTestAll(bridge.Test{Pattern: "ports", Brightness: 100, Seconds: 300}))
	n.shows(0, "ffffff000000000000")
	n.shows(1, "000000ffffffffffff000000")
	n.shows(2, "ffffffffffff")
	n.StopTestAll()
	n.shows(2, "000000000000")
}

func TestATestOfARangeCountsLEDsOnTheWire(t *testing.T) {
	n := newNode(t).start("pixels: 2, group: 2, reverse: true")
	for _, tt := range []struct {
		first, last int
		want        string
	}{{2, 3, "-RR-"}, {4, 0, "---R"}, {0, 1, "R---"}, {0, 0, "RRRR"}} {
		testkit.Check(t, n.StartTest("0", bridge.Test{Pattern: "red", Brightness: 100, Seconds: 300, First: tt.first, Last: tt.last}))
		n.shows(0, strings.NewReplacer("R", "ff0000", "-", "000000").Replace(tt.want))
	}
	for _, bad := range [][2]int{{3, 2}, {-1, 2}, {5, 0}} {
		if n.StartTest("0", bridge.Test{Pattern: "red", Seconds: 1, First: bad[0], Last: bad[1]}) == nil {
			t.Errorf("the range %v was taken", bad)
		}
	}
}

func TestAnIdleColourShowsOnlyWhileNobodySends(t *testing.T) {
	n := newNode(t).start("pixels: 1, on_loss: blue, flush: frame")
	testkit.Check(t, n.SetIdle("#102030"))
	n.shows(0, "102030")
	n.send(sacn, desk.Data(1, 1, 1, 2, 3))
	n.shows(0, "010203")
	n.send(sacn, desk.Terminate(1, 2))
	n.shows(0, "102030")
	testkit.Check(t, n.SetIdle(""))
	n.shows(0, "0000ff")
}

func TestAStandInGetsThePlainBytesOfEachPin(t *testing.T) {
	n := newNode(t).start("device: gpio4, chip: ws2812b, pixels: 1", "device: gpio27, chip: ucs8903, pixels: 1")
	n.send(ddp, testkit.DDP(0, true, 1, 2, 3, 4, 5, 6))
	for device, want := range map[string]string{"gpio4": "020103", "gpio27": "040405050606"} {
		testkit.Eventually(t, device, want, func() string {
			n.mu.Lock()
			defer n.mu.Unlock()
			return n.frames[device][len(n.frames[device])-1]
		})
	}
	if p, err := n.Pixels("0"); err != nil || hex.EncodeToString(p.Data) != "010203" {
		t.Errorf("the preview is %v, %v", p, err)
	}
	if got := fmt.Sprint(n.Status().Outputs[0].HeaderPin, n.Status().Outputs[1].HeaderPin); got != "7 13" {
		t.Errorf("the header pins are %s", got)
	}
}
