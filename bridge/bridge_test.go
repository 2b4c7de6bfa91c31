package bridge_test

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pixelbridge/pixelbridge/bridge"
	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/driver"
	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

func TestEveryPacketIsCountedByWhatBecameOfIt(t *testing.T) {
	n := newNode(t).start("pixels: 1")
	n.send(sacn, []byte("junk"), nil, desk.Data(1, 5, 1, 2, 3), desk.Data(1, 4, 9), desk.Data(2, 1, 9),
		testkit.SACN{Options: testkit.Preview}.Data(1, 6, 9), testkit.SACN{StartCode: 0x17}.Data(1, 7, 9))
	for cid := range 8 {
		n.send(sacn, testkit.SACN{CID: 10 + cid}.Data(1, 1, 9))
	}
	const want = "15 map[malformed:2 out_of_sequence:1 overflow:0 too_many_senders:1] map[interface:0 preview:1 start_code:1 unmapped:1 unsupported:0]"
	testkit.Eventually(t, "counts", want, func() string {
		in := n.Status().Inputs[sacn]
		return fmt.Sprint(in.Packets, in.Dropped, in.Ignored)
	})
	n.shows(0, "010203")
}

func TestOnLoss(t *testing.T) {
	t.Parallel()
	n := newNode(t).start(
		"on_loss: hold, pixels: 2, universe: 1, universe_size: 3", "on_loss: blackout, pixels: 2, universe: 1, universe_size: 3",
		"on_loss: '#0000ff', brightness: 20, pixels: 2, universe: 1, universe_size: 3", "on_loss: fade, pixels: 2, universe: 1, universe_size: 3, flush: frame")
	expect := func(wires ...string) {
		t.Helper()
		for bus, want := range wires {
			n.shows(bus, want)
		}
	}
	expect("000000000000", "000000000000", "000033000033", "000000000000")
	n.send(sacn, desk.Data(1, 1, 255), desk.Data(2, 1, 255))
	expect("ff0000ff0000", "ff0000ff0000", "330000330000", "ff0000ff0000")
	n.send(sacn, desk.Terminate(2, 2))
	expect("ff0000ff0000", "ff0000000000", "330000000000")
	n.send(sacn, desk.Terminate(1, 2))
	expect("ff0000ff0000", "000000000000", "000033000033", "000000000000")

	fade := n.history(3)
	fade = fade[slices.Index(fade, "ff0000ff0000"):]
	if slices.Reverse(fade); len(fade) < 10 || !slices.IsSorted(fade) {
		t.Errorf("want a steady fall, got, from its end, %v", fade)
	}
}

func TestOnExit(t *testing.T) {
	n := newNode(t).start("pixels: 1, on_loss: '#102030'", "pixels: 1, on_loss: '#102030', on_exit: hold")
	n.shows(0, "102030")
	n.Close()
	n.shows(0, "000000")
	n.shows(1, "102030")
}

func TestATestOverridesInputAndEndsByItself(t *testing.T) {
	n := newNode(t).start("pixels: 1, order: BGR, flush: frame")
	n.send(artNet, testkit.ArtDmx(1, 0, 1, 2, 3))
	n.shows(0, "030201")
	testkit.Check(t, n.StartTest("0", bridge.Test{Pattern: "#ff0000", Brightness: 25, Seconds: 300}))
	n.shows(0, "000040")
	if p, err := n.Pixels("0"); err != nil || !slices.Equal(p.Data, []byte{0x40, 0, 0}) || n.Status().Outputs[0].Showing != "test" {
		t.Errorf("the preview is %v, %v", p, err)
	}
	n.Apply(n.config("pixels: 1, order: GRB, flush: frame"))
	n.shows(0, "004000")
	testkit.Check(t, n.StartTest("0", bridge.Test{Pattern: "identify", Brightness: 25, Seconds: 0.05}))
	n.shows(0, "020103")

	if err := n.StartTest("roof", bridge.Test{Pattern: "rgb", Seconds: 1}); !errors.Is(err, bridge.ErrNoOutput) {
		t.Errorf("an unknown output: %v", err)
	}
}

func TestAReloadBlinksNoStrip(t *testing.T) {
	n := newNode(t).start("pixels: 1", "pixels: 2", "pixels: 1")
	n.send(sacn, desk.Data(1, 1, testkit.Fill(12, 0x80)...), desk.Terminate(1, 2))
	for bus, want := range []string{"808080", "808080808080", "808080"} {
		n.shows(bus, want)
	}
	n.Apply(n.config("pixels: 1", "pixels: 1, brightness: 50, name: renamed"))
	n.shows(1, "404040")
	n.shows(2, "000000")
	for bus, want := range []string{
		"[000000 808080]", // unchanged
		"[000000000000 808080808080 808080000000 404040]", // shortened: the LED that is left behind goes dark
	} {
		if got := fmt.Sprint(n.history(bus)); got != want {
			t.Errorf("bus %d showed %s, want %s", bus, got, want)
		}
	}
	if n.Close(); n.opens != 4 {
		t.Errorf("%d opens, want one more than at the start", n.opens)
	}
}

func TestAReloadToAStripThatCannotBeDrivenBlacksTheOldOneOut(t *testing.T) {
	n := newNode(t).start("pixels: 1, on_loss: '#ffffff'")
	n.shows(0, "ffffff")
	n.Apply(n.config("pixels: 5000, on_loss: '#ffffff'"))
	n.shows(0, "000000")
}

func TestAShorterTimeoutAppliesWithNoFurtherPacket(t *testing.T) {
	n := newNode(t)
	n.inputs[artNet] = "timeout: 1h"
	n.start("pixels: 1, on_loss: blackout").send(artNet, testkit.ArtDmx(1, 0, 1, 2, 3))
	n.shows(0, "010203")
	n.inputs[artNet] = "timeout: 10ms"
	n.Apply(n.config("pixels: 1, on_loss: blackout"))
	n.shows(0, "000000")
}

func TestALogThatNobodyReadsDoesNotStopTheBlackout(t *testing.T) {
	t.Parallel()
	n := newNode(t)
	reader, writer := io.Pipe()
	defer func() { _ = reader.Close() }()
	b := bridge.Start(n.config("pixels: 1, on_loss: '#ffffff'"), bridge.Options{Open: n.open, Log: slog.New(slog.NewTextHandler(writer, nil))})
	b.Report("test", []bridge.Problem{{Message: "something to log"}})
	_, err := reader.Read(make([]byte, 1)) // the rest of the line now waits
	testkit.Check(t, err)
	b.Close()
	n.shows(0, "000000")
}

func TestAFailedReloadChangesNothingAndSaysSo(t *testing.T) {
	n := newNode(t).start("pixels: 1")
	if n.Reload(func() (*config.Config, error) { return config.Parse("porch.yaml", []byte("\noutputz: 1")) }) == nil || n.Status().ReloadOK {
		t.Error("the reload is called good")
	}
	n.problem(true, "reload failed", "porch.yaml:2")
	n.send(ddp, testkit.DDP(0, true, 1, 2, 3))
	n.shows(0, "010203")
	if n.Apply(n.config("pixels: 1")); !n.Status().ReloadOK {
		t.Error("the failure outlasts a good configuration")
	}
	n.problem(false, "reload failed")
}

func TestInputsCanTradePorts(t *testing.T) {
	n := newNode(t).start("pixels: 1")
	n.ports[sacn], n.ports[ddp] = n.ports[ddp], n.ports[sacn]
	n.Apply(n.config("pixels: 1"))
	n.send(ddp, testkit.DDP(0, true, 1, 2, 3))
	n.shows(0, "010203")
}

func TestATakenPortIsTriedAgain(t *testing.T) {
	t.Parallel()
	n, other := newNode(t), listen(t, nil)
	n.ports[ddp] = other.LocalAddr().(*net.UDPAddr).Port
	if n.start("pixels: 1").Ready() {
		t.Error("ready with a port taken")
	}
	n.problem(true, "DDP is down", fmt.Sprint(n.ports[ddp]), "inputs.ddp.port")
	testkit.Check(t, other.Close())
	testkit.Eventually(t, "ready", true, n.Ready)
	n.problem(false, "DDP is down")
}

func TestAFailingBusIsTriedEverySecond(t *testing.T) {
	n := newNode(t)
	n.inputs = [4]string{"enabled: false", "enabled: false", "enabled: false"}
	synctest.Test(t, func(t *testing.T) {
		n.t, n.fault = t, errors.New("no bus")
		n.start("pixels: 1, flush: frame")
		time.Sleep(3500 * time.Millisecond)
		if s := n.Status(); s.Ready || s.Outputs[0].Errors != 4 || !strings.Contains(s.Problems[0].Message, "no bus") {
			t.Errorf("got %+v", s)
		}
		n.mu.Lock()
		n.fault = nil
		n.mu.Unlock()
		time.Sleep(3 * time.Second)
		if s := n.Status(); !s.Ready || s.Outputs[0].Frames != 3 || len(s.Problems) != 0 {
			t.Errorf("want a refresh each second and no problem, got %+v", s)
		}
	})
}

func TestProblemsOfTraffic(t *testing.T) {
	full := testkit.Ramp(1, 512)
	for _, tt := range []struct {
		name     string
		protocol int
		packets  [][]byte
		want     []string
	}{
		{"unused universes", sacn, [][]byte{desk.Data(7, 1), desk.Data(8, 1), desk.Data(20, 1)}, []string{"127.0.0.1", "universes 7-8, 20", "send to universes 1-2"}},
		{"Art-Net from 0", artNet, [][]byte{testkit.ArtDmx(0, 0, 1), testkit.ArtDmx(1, 0, 1)}, []string{"Art-Net universe 0", "off by one", "offset: 1"}},
		{"Art-Net from 2", artNet, [][]byte{testkit.ArtDmx(2, 0, 1), testkit.ArtDmx(3, 0, 1)}, []string{"Art-Net universe 3", "offset: -1"}},
		{"kept channel numbers", ddp, [][]byte{testkit.DDP(55355, true, 1)}, []string{"offset 55355", "Keep Channel Numbers", "ddp_channel: 55356"}},
		{"two senders", sacn, [][]byte{desk.Data(1, 1), testkit.SACN{Name: "spare", Priority: 100}.Data(1, 1)}, []string{"universe 1", "two senders", `"desk"`, `"spare"`, "HTP"}},
		{"512 channels", sacn, [][]byte{desk.Data(1, 1, full...)}, []string{"universe 1", "511-512", "universe_size: 512"}},
		{"the wrong port", ddp, [][]byte{desk.Data(1, 1)}, []string{"not valid DDP"}},
	} {
		t.Run(tt.name, func(t *testing.T) {
			n := newNode(t).start("pixels: 200")
			n.send(tt.protocol, tt.packets...)
			n.problem(true, tt.want...)
		})
	}
}

func TestASoundShowHasNoProblems(t *testing.T) {
	n := newNode(t).start("pixels: 171")
	n.send(sacn, desk.Data(1, 1, make([]byte, 512)...), desk.Data(2, 1, testkit.Ramp(1, 512)...), desk.Sync(999, 1), desk.Terminate(9, 1))
	testkit.Eventually(t, "packets", 4, func() uint64 { return n.Status().Inputs[sacn].Packets })
	if problems := n.Status().Problems; len(problems) > 0 {
		t.Error(problems)
	}
}

func TestProblemsOfTrafficClearByThemselves(t *testing.T) {
	t.Parallel()
	n := newNode(t).start("pixels: 1")
	n.send(sacn, desk.Data(7, 1))
	n.problem(true, "universe 7")
	n.problem(false, "universe 7")
}

type signalBus chan struct{}

func (s signalBus) Write(frame []byte) (int, error) {
	if frame[len(frame)/2] != 0 {
		s <- struct{}{}
	}
	return len(frame), nil
}
func (signalBus) Close() error { return nil }

// framePath returns a function that sends a frame of six universes over a real socket, and waits for it on the bus.
func framePath(t testing.TB, protocol int) func() {
	n, written := newNode(t), make(signalBus, 1000)
	n.inputs[3] = "frame_gap: 1s"
	b := bridge.Start(n.config("chip: ws2812b, speed_hz: 3000000, pixels: 1020, gamma: 2.2, max_amps: 10, flush: frame"),
		bridge.Options{Open: func(string, driver.Strip) (io.WriteCloser, error) { return written, nil }})
	t.Cleanup(b.Close)
	<-written
	var frames [256][][]byte
	for sequence := range frames {
		for u := range 6 {
			levels := testkit.Ramp(sequence, 510)
			frames[sequence] = append(frames[sequence], [][]byte{desk.Data(u+1, sequence, levels...), testkit.ArtDmx(u+1, sequence, levels...), testkit.DDP(510*u, u == 5, levels...)}[protocol])
		}
	}
	to, sequence := netip.AddrPortFrom(netip.MustParseAddr("127.0.0.1"), uint16(n.ports[protocol])), uint8(0)
	return func() {
		for _, packet := range frames[sequence] {
			if _, err := n.conn.WriteToUDPAddrPort(packet, to); err != nil {
				t.Fatal(err)
			}
		}
		sequence++
		<-written
	}
}

func TestNothingIsAllocatedFromPacketToWire(t *testing.T) {
	for protocol := range 3 {
		if allocations := testing.AllocsPerRun(1000, framePath(t, protocol)); allocations != 0 {
			t.Errorf("protocol %d: %v allocations a frame", protocol, allocations)
		}
	}
}

func BenchmarkPacketToWire(b *testing.B) {
	for protocol, name := range []string{"sacn", "artnet", "ddp"} {
		b.Run(name, func(b *testing.B) {
			frame := framePath(b, protocol)
			b.ReportAllocs()
			for b.Loop() {
				frame()
			}
		})
	}
}
