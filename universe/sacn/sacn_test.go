package sacn_test

import (
	"bytes"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/pixelbridge/pixelbridge/internal/testkit"
	"github.com/pixelbridge/pixelbridge/universe/sacn"
)

var (
	sender = testkit.SACN{CID: 9, Name: "desk", Priority: 150, SyncAddress: 7962, Options: 0xE0, StartCode: 0xDD}
	data   = sender.Data(63999, 200, 1, 2, 3)
	sync   = sender.Sync(7962, 5)
)

func TestBothDirections(t *testing.T) {
	var got sacn.Packet // reused, so that a stale field would show
	for _, tt := range []struct {
		wire []byte
		want sacn.Packet
	}{
		{data, sacn.Packet{
			CID: [16]byte{15: 9}, Name: []byte("desk"), Priority: 150, SyncAddress: 7962, Sequence: 200,
			Preview: true, Terminated: true, ForceSync: true, Universe: 63999, StartCode: 0xDD, Slots: []byte{1, 2, 3},
		}},
		{sync, sacn.Packet{Sync: true, CID: [16]byte{15: 9}, SyncAddress: 7962, Sequence: 5}},
	} {
		if err := got.Unmarshal(tt.wire); err != nil || !reflect.DeepEqual(got, tt.want) {
			t.Errorf("got %+v, %v\nwant %+v", got, err, tt.want)
		}
		if wire := tt.want.Append([]byte{7}); !bytes.Equal(wire[1:], tt.wire) {
			t.Errorf("wrote %x\nwant  %x", wire[1:], tt.wire)
		}
	}
}

func with(packet []byte, at int, values ...byte) []byte {
	packet = slices.Clone(packet)
	copy(packet[at:], values)
	return packet
}

var cases = []struct {
	name string
	wire []byte
	want error
}{
	{"no slots, as OLA terminates", sender.Data(1, 0), nil},
	{"512 slots", sender.Data(1, 0, make([]byte, 512)...), nil},
	{"trailing bytes", append(slices.Clone(data), 9, 9), nil},
	{"wrong framing length", with(data, 38, 0x70, 0), nil},
	{"wrong DMP length", with(data, 115, 0x7F, 0xFF), nil},
	{"reserved option bits", with(data, 112, 0x1F), nil},
	{"a name with no NUL", with(data, 44, []byte(strings.Repeat("n", 64))...), nil},
	{"priority 200", with(data, 108, 200), nil},
	{"priority 201", with(data, 108, 201), sacn.ErrMalformed},
	{"wrong preamble", with(data, 1, 0x11), sacn.ErrMalformed},
	{"wrong postamble", with(data, 3, 1), sacn.ErrMalformed},
	{"wrong identifier", with(data, 4, 'B'), sacn.ErrMalformed},
	{"wrong root vector", with(data, 21, 5), sacn.ErrMalformed},
	{"wrong framing vector", with(data, 43, 3), sacn.ErrMalformed},
	{"wrong DMP vector", with(data, 117, 3), sacn.ErrMalformed},
	{"wrong increment", with(data, 122, 2), sacn.ErrMalformed},
	{"count 0", with(data, 123, 0, 0), sacn.ErrMalformed},
	{"count past the end", with(data, 123, 0, 5), sacn.ErrMalformed},
	{"513 slots", sender.Data(1, 0, make([]byte, 513)...), sacn.ErrMalformed},
	{"universe 0", sender.Data(0, 0), sacn.ErrMalformed},
	{"universe 64000", sender.Data(64000, 0), sacn.ErrMalformed},
	{"sync address 0", sender.Sync(0, 0), sacn.ErrMalformed},
	{"short sync", sync[:48], sacn.ErrMalformed},
	{"empty", nil, sacn.ErrMalformed},
	{"discovery", with(sync, 43, 2), sacn.ErrUnsupported},
	{"OLA's draft discovery", with(data, 43, 4), sacn.ErrUnsupported},
	{"a draft's vector on the standard's layout", with(data, 21, 3), sacn.ErrMalformed},
}

func TestValidation(t *testing.T) {
	for _, tt := range cases {
		if err := new(sacn.Packet).Unmarshal(tt.wire); !errors.Is(err, tt.want) {
			t.Errorf("%s: got %v, want %v", tt.name, err, tt.want)
		}
	}
}

func TestGroup(t *testing.T) {
	if got := sacn.Group(300).String(); got != "239.255.1.44" {
		t.Errorf("got %s", got)
	}
}

func FuzzUnmarshal(f *testing.F) {
	for _, tt := range cases {
		f.Add(tt.wire)
	}
	f.Fuzz(func(t *testing.T, wire []byte) {
		var first, second sacn.Packet
		if first.Unmarshal(wire) != nil {
			return
		}
		if err := second.Unmarshal(first.Append(nil)); err != nil || !reflect.DeepEqual(first, second) {
			t.Errorf("%+v came back as %+v, %v", first, second, err)
		}
	})
}
