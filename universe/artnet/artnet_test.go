package artnet_test

import (
	"bytes"
	"errors"
	"net/netip"
	"reflect"
	"strings"
	"testing"

	"github.com/pixelbridge/pixelbridge/internal/testkit"
	"github.com/pixelbridge/pixelbridge/universe/artnet"
)

var cases = []struct {
	name   string
	wire   []byte
	want   artnet.Packet
	err    error
	writes bool // Append gives these very bytes
}{
	{name: "data", wire: testkit.ArtDmx(0x1234, 7, 1, 2), want: artnet.Packet{Op: artnet.OpDmx, Sequence: 7, PortAddress: 0x1234, Slots: []byte{1, 2}}, writes: true},
	{name: "an odd length", wire: testkit.ArtDmx(0, 0, 9), want: artnet.Packet{Op: artnet.OpDmx, Slots: []byte{9}}},
	{name: "a length past the end", wire: testkit.ArtDmx(0, 0, 1, 2, 3, 4)[:21], want: artnet.Packet{Op: artnet.OpDmx, Slots: []byte{1, 2, 3}}},
	{name: "sync", wire: testkit.ArtSync(), want: artnet.Packet{Op: artnet.OpSync}, writes: true},
	{name: "a 12-byte poll", wire: testkit.ArtPoll(), want: artnet.Packet{Op: artnet.OpPoll}},
	{name: "a 14-byte poll", wire: testkit.ArtPoll(0, 0), want: artnet.Packet{Op: artnet.OpPoll}, writes: true},
	{name: "a targeted poll", wire: testkit.ArtPoll(0x20, 0, 1, 2, 0, 3), want: artnet.Packet{Op: artnet.OpPoll, Targeted: true, Top: 258, Bottom: 3}, writes: true},
	{name: "no slots", wire: testkit.ArtDmx(0, 0), err: artnet.ErrMalformed},
	{name: "513 slots", wire: testkit.ArtDmx(0, 0, make([]byte, 513)...), err: artnet.ErrMalformed},
	{name: "a 16-bit address", wire: testkit.ArtDmx(0x8000, 0, 1), err: artnet.ErrMalformed},
	{name: "a cut header", wire: testkit.ArtDmx(0, 0, 1)[:17], err: artnet.ErrMalformed},
	{name: "version 13", wire: []byte("Art-Net\x00\x00\x52\x00\x0d\x00\x00"), err: artnet.ErrMalformed},
	{name: "another identifier", wire: []byte("Art-Nut\x00\x00\x52\x00\x0e\x00\x00"), err: artnet.ErrMalformed},
	{name: "a reply, which has no version", wire: []byte("Art-Net\x00\x00\x21\x00\x00\x00\x00"), err: artnet.ErrUnsupported},
}

func TestBothDirections(t *testing.T) {
	var got artnet.Packet // reused, so that a stale field would show
	for _, tt := range cases {
		if err := got.Unmarshal(tt.wire); !errors.Is(err, tt.err) || err == nil && !reflect.DeepEqual(got, tt.want) {
			t.Errorf("%s: got %+v, %v; want %+v, %v", tt.name, got, err, tt.want, tt.err)
		}
		if wire := tt.want.Append(nil); tt.writes && !bytes.Equal(wire, tt.wire) {
			t.Errorf("%s: wrote %x, want %x", tt.name, wire, tt.wire)
		}
	}
}

func TestPollReply(t *testing.T) {
	reply := artnet.PollReply{
		IP: netip.MustParseAddr("192.0.2.10"), MAC: [6]byte{1, 2, 3, 4, 5, 6}, ShortName: strings.Repeat("é", 20), LongName: "porch",
		Count: 10012, BindIndex: 3, PortAddress: 0x1234, Active: true, Merging: true, LTP: true,
	}
	want := make([]byte, 239)
	for at, field := range map[int]string{
		0: "Art-Net\x00\x00\x21", 10: "\xc0\x00\x02\x0a\x36\x19", 18: "\x12\x03\x00\xff", 23: "\xd0\xf0\x7f", 26: strings.Repeat("é", 8), 44: "porch",
		108: "#0001 [0012] OK", 172: "\x00\x01\x80", 182: "\x8a", 190: "\x34", 201: "\x01\x02\x03\x04\x05\x06", 207: "\xc0\x00\x02\x0a\x03\x08\x80",
	} {
		copy(want[at:], field)
	}
	if got := reply.Append(nil); !bytes.Equal(got, want) {
		t.Errorf("got  %x\nwant %x", got, want)
	}
}

func FuzzUnmarshal(f *testing.F) {
	for _, tt := range cases {
		f.Add(tt.wire)
	}
	f.Fuzz(func(t *testing.T, wire []byte) {
		var first, second artnet.Packet
		if first.Unmarshal(wire) != nil {
			return
		}
		err := second.Unmarshal(first.Append(nil))
		if err != nil || first.Op != second.Op || first.PortAddress != second.PortAddress || !bytes.HasPrefix(second.Slots, first.Slots) {
			t.Errorf("%+v came back as %+v, %v", first, second, err)
		}
	})
}
