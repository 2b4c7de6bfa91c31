package ddp_test

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/pixelbridge/pixelbridge/universe/ddp"
)

const bad, other = "malformed", "not pixels"

var cases = []struct{ name, wire, want string }{
	{"type 0, as xLights and FPP send", "\x40\x01\x00\x01\x00\x01\x00\x00\x00\x03abc", "65536 abc false"},
	{"type 1, as older xLights sends", "\x41\x0f\x01\x01\x00\x00\x00\x01\x00\x01a", "1 a true"},
	{"RGB and an id of its own, as LedFx sends", "\x41\x05\x0b\x02\x00\x00\x00\x00\x00\x03abc", "0 abc true"},
	{"RGBW and sequence 0, as WLED sends", "\x41\x00\x1b\x01\x00\x00\x00\x00\x00\x04abcd", "0 abcd true"},
	{"xLights' lone push", "\x41\x00\x80\x01\x00\x00\x00\x00\x00\x00", "0  true"},
	{"a timecode", "\x51\x00\x00\xff\xff\xff\xff\xff\x00\x02TIMEab", "4294967295 ab true"},
	{"trailing bytes", "\x40\x00\x00\x01\x00\x00\x00\x00\x00\x01abc", "0 a false"},
	{"a query, whose length has no data", "\x42\x00\x00\x01\x00\x00\x00\x00\x04\x00", other},
	{"a reply", "\x45\x00\x00\x01\x00\x00\x00\x00\x00\x01a", other},
	{"storage", "\x48\x00\x00\x01\x00\x00\x00\x00\x00\x01a", other},
	{"JSON control", "\x41\x00\x00\xf6\x00\x00\x00\x00\x00\x01a", other},
	{"config", "\x41\x00\x00\xfa\x00\x00\x00\x00\x00\x01a", other},
	{"status", "\x41\x00\x00\xfb\x00\x00\x00\x00\x00\x01a", other},
	{"DMX transit", "\x41\x00\x00\xfe\x00\x00\x00\x00\x00\x01a", other},
	{"version 2", "\x81\x00\x00\x01\x00\x00\x00\x00\x00\x01a", bad},
	{"a length past the end", "\x41\x00\x00\x01\x00\x00\x00\x00\x00\x02a", bad},
	{"a cut timecode", "\x51\x00\x00\x01\x00\x00\x00\x00\x00\x00TI", bad},
	{"a cut header", "\x41\x00\x00\x01\x00\x00\x00\x00\x00", bad},
}

func TestUnmarshal(t *testing.T) {
	var p ddp.Packet
	for _, tt := range cases {
		got := bad
		if err := p.Unmarshal([]byte(tt.wire)); err == nil && p.IsPixels() {
			got = fmt.Sprintf("%d %s %t", p.Offset, p.Data, p.Push)
		} else if err == nil {
			got = other
		}
		if got != tt.want {
			t.Errorf("%s: got %q, want %q", tt.name, got, tt.want)
		}
	}
}

func TestAppend(t *testing.T) {
	p := ddp.Packet{Reply: true, Push: true, Sequence: 3, ID: ddp.IDStatus, Offset: 258, Data: []byte("{}")}
	if got, want := p.Append(nil), "\x45\x03\x00\xfb\x00\x00\x01\x02\x00\x02{}"; string(got) != want {
		t.Errorf("got %x, want %x", got, want)
	}
}

func FuzzUnmarshal(f *testing.F) {
	for _, tt := range cases {
		f.Add([]byte(tt.wire))
	}
	f.Fuzz(func(t *testing.T, wire []byte) {
		var first, second ddp.Packet
		if first.Unmarshal(wire) != nil {
			return
		}
		err := second.Unmarshal(first.Append(nil))
		if err != nil || first.Offset != second.Offset || first.Push != second.Push || first.IsPixels() != second.IsPixels() || !bytes.Equal(first.Data, second.Data) {
			t.Errorf("%+v came back as %+v, %v", first, second, err)
		}
	})
}
