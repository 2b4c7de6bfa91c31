//go:build linux

package e2e

import (
	"net"
	"slices"
	"testing"
	"time"

	"github.com/pixelbridge/pixelbridge/internal/fseq/fseqtest"
	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

const (
	multiSyncPort  = 32320
	multiSyncGroup = "239.70.80.80"
)

// lead repeats a packet until the pixel shows a colour.
func (s *server) lead(leader desk, to string, packet []byte, want string) {
	s.t.Helper()
	testkit.Eventually(s.t, "the pixel, led through "+to, want, func() string {
		leader.sendTo(to, multiSyncPort, packet)
		return s.pixels("roof")[0]
	})
}

func TestANodeJoinsAMultiSyncShowLate(t *testing.T) {
	if !onPi(t) {
		return
	}
	const step = 25 * time.Millisecond
	s := start(t, playerStrip+"sequences: {multisync: true}")
	s.do("PUT", "/api/v1/sequences/a.fseq", string(fseqtest.Sequence{
		Packing: fseqtest.Zstd, Frames: 9000, BlockFrames: 500, Channels: 3,
		Level: func(frame, channel int) byte { return [...]byte{byte(frame >> 8), byte(frame), 1}[channel] },
	}.Bytes()))
	leader, joined := newDesk(t, 1, 0), busClock()
	began := joined - 5000*step
	// A busy machine adds to the lag, so this waits for a frame that is in step. The tests on a fake clock are exact.
	var behind []int
	testkit.Eventually(t, "in step, after the first second", true, func() bool {
		for range 6 {
			at := busClock() - began
			leader.sendTo(multiSyncGroup, multiSyncPort, fseqtest.SyncPacket(fseqtest.Sync, "a.fseq", int(at/step), float32(at.Seconds())))
			time.Sleep(10 * step)
		}
		behind = nil
		for _, f := range framesSince(t, "0.0", "ws2812b", joined+time.Second) {
			behind = append(behind, int((f.at-began)/step)-int(f.data[1])<<8-int(f.data[0]))
		}
		return len(behind) > 0 && slices.Min(behind) <= 2
	})
	t.Logf("the strip was from %d to %d frames behind", slices.Min(behind), slices.Max(behind))
	if slices.Min(behind) < -2 {
		t.Error("it ran ahead of the leader")
	}
}

func TestMultiSyncComesByEveryRouteOfTheNamedInterfaces(t *testing.T) {
	if !onPi(t) {
		return
	}
	const named = playerStrip + "inputs: {interfaces: [eth1]}\n"
	s := start(t, playerStrip+"sequences: {multisync: true}")
	s.do("PUT", "/api/v1/sequences/a.fseq", steadySong(1, 2, 3))
	play, leader := fseqtest.SyncPacket(fseqtest.Start, "a.fseq", 0, 0), newDesk(t, 1, multiSyncPort)
	for _, to := range []string{piAddress, "192.0.2.255", "255.255.255.255", multiSyncGroup} {
		s.lead(leader, to, play, "010203")
		s.lead(leader, piAddress, []byte(fseqtest.Blank), "000000")
	}

	discover := make([]byte, 207)
	copy(discover, "FPPD\x04\xc8\x00\x02\x01\xc0")
	leader.send(multiSyncPort, discover, fseqtest.SyncPacket(fseqtest.Sync, "Wizards.fseq", 9, 0))
	s.awaitProblem(true, "MultiSync", "Wizards.fseq")
	testkit.Check(t, leader.SetReadDeadline(time.Now().Add(50*time.Millisecond)))
	for n, from, err := leader.ReadFromUDP(discover); err == nil; n, from, err = leader.ReadFromUDP(discover) {
		if from.IP.String() == piAddress { // the others are its own broadcasts
			t.Errorf("it answered with %q", discover[:n])
		}
	}

	s.do("PUT", "/api/v1/config", named+"sequences: {multisync: true}")
	run(t, "sh", "-ec", `
		ip link add eth1 type veth peer name eth1 netns desk
		ip address add 198.51.100.10/24 dev eth1; ip link set eth1 up
		ip -n desk address add 198.51.100.1/24 dev eth1; ip -n desk link set eth1 up`)
	late := desk{t: t}
	inNamespace(t, "desk", func() (err error) {
		late.UDPConn, err = net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(198, 51, 100, 1)})
		return err
	})
	s.lead(late, multiSyncGroup, play, "010203")
	leader.send(multiSyncPort, []byte(fseqtest.Blank))
	late.sendTo(multiSyncGroup, multiSyncPort, fseqtest.SyncPacket(fseqtest.Open, "Next.fseq", 0, 0))
	s.awaitProblem(true, "Next.fseq")
	s.awaitPixel("010203")

	s.do("PUT", "/api/v1/config", named)
	testkit.Eventually(t, "sockets on its port", "", func() string { return run(t, "ss", "-Hanu", "sport = 32320") })
	s.awaitProblem(false, "MultiSync")
}
