package fseq_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/pixelbridge/pixelbridge/internal/fseq"
	"github.com/pixelbridge/pixelbridge/internal/fseq/fseqtest"
	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

var le = binary.LittleEndian

func TestMain(m *testing.M) {
	testkit.SeedRapid()
	m.Run()
}

func open(file []byte) (*fseq.File, error) { return fseq.Open(bytes.NewReader(file), int64(len(file))) }

// The digests are of what the zstd program unpacks.
func TestFilesOfXLightsGiveTheirDigests(t *testing.T) {
	for name, want := range map[string]string{
		"v1-raw.fseq":               "20 4744 50ms f5e3a1fb873cde73",
		"v2.0-zstd.fseq":            "15704 211 25ms 4c5a1b8b43d54c88",
		"v2.2-zstd.fseq":            "3572 1200 25ms f9aeab16a2552de8",
		"v2.2-zstd-412-blocks.fseq": "17852 4091 50ms 7b306928c428e4f7",
	} {
		t.Run(name, func(t *testing.T) {
			data, err := os.ReadFile("../../../shared/samples/fseq/" + name)
			if err != nil {
				t.Skip("needs the sample:", err)
			}
			f, err := open(data)
			testkit.Check(t, err)
			testkit.Check(t, f.Check())
			var d fseq.Decoder
			frame, digest := []fseq.Span{{Data: make([]byte, f.Channels)}}, sha256.New()
			for n := range f.Frames {
				testkit.Check(t, d.Frame(f, n, frame))
				digest.Write(frame[0].Data)
			}
			if got := fmt.Sprintf("%d %d %v %.8x", f.Channels, f.Frames, f.Step, digest.Sum(nil)); got != want {
				t.Errorf("got %s, want %s", got, want)
			}
		})
	}
}

func TestAnyChannelsOfAnyFrameInAnyOrder(t *testing.T) {
	var d fseq.Decoder // one for all files, as the player has
	rapid.Check(t, func(t *rapid.T) {
		number := func(low, high int) int { return rapid.IntRange(low, high).Draw(t, "number") }
		s := fseqtest.Sequence{Packing: byte(number(0, 2)), Frames: number(1, 20), BlockFrames: number(4, 12), Spare: number(0, 300)}
		has := map[int]bool{}
		for _, slot := range rapid.Permutation([]int{0, 1, 2, 3}).Draw(t, "order")[:number(0, 4)] {
			s.Ranges = append(s.Ranges, [2]int{slot*50 + number(0, 20), number(1, 30)})
		}
		stored := s.Ranges
		if stored == nil {
			s.Channels = number(1, 200)
			s.V1 = s.Packing == fseqtest.Raw && number(0, 1) == 1
			stored = [][2]int{{0, s.Channels}}
		}
		for _, r := range stored {
			for i := range r[1] {
				has[r[0]+i] = true
			}
		}
		f, err := open(s.Bytes())
		if err != nil || f.Check() != nil || f.Duration() != time.Duration(s.Frames)*25*time.Millisecond {
			t.Fatalf("%+v, %v", f, err)
		}
		var spans []fseq.Span
		for next := number(0, 50); next < 250; next += number(0, 50) {
			spans = append(spans, fseq.Span{First: next, Data: bytes.Repeat([]byte{0xFF}, number(1, 90))})
			next += len(spans[len(spans)-1].Data)
		}
		for range 8 {
			n := number(0, s.Frames-1)
			if err := d.Frame(f, n, spans); err != nil {
				t.Fatal(err)
			}
			for _, span := range spans {
				for i, got := range span.Data {
					channel := span.First + i
					if has[channel] && got != fseqtest.Level(n, channel) || !has[channel] && got != 0 {
						t.Fatalf("frame %d, channel %d: got %d", n, channel, got)
					}
				}
			}
		}
	})
}

var packed = fseqtest.Sequence{Packing: fseqtest.Zstd, Frames: 25, Channels: 12}

// patched returns a sound file of three blocks with some bytes changed.
func patched(at int, with ...byte) []byte {
	file := packed.Bytes()
	copy(file[at:], with)
	return file
}

func oneBlock(s fseqtest.Sequence, block []byte) []byte {
	return append(s.Header(le.AppendUint32(make([]byte, 4), uint32(len(block)))), block...)
}

// withExtendedData adds an ED header, and five bytes after the frames.
func withExtendedData(s fseqtest.Sequence) []byte {
	file := s.Bytes()
	dataAt := le.Uint16(file[4:])
	header := le.AppendUint32(le.AppendUint64([]byte("\x12\x00EDXR"), uint64(len(file)+18)), 5)
	file = slices.Insert(file, int(le.Uint16(file[8:])), header...)
	le.PutUint16(file[4:], dataAt+18)
	return append(file, "extra"...)
}

func TestQuirksAreRead(t *testing.T) {
	manyBlocks := packed
	manyBlocks.Frames, manyBlocks.BlockFrames = 300, 1
	for name, file := range map[string][]byte{
		"the old mark":        patched(0, 'F'),
		"an unfilled table":   patched(32, make([]byte, 3*8)...),
		"over 255 blocks":     manyBlocks.Bytes(),
		"data after frames":   withExtendedData(packed),
		"a stray header mark": patched(8, 0xFF, 0xFF),
	} {
		t.Run(name, func(t *testing.T) {
			f, err := open(file)
			testkit.Check(t, err)
			testkit.Check(t, f.Check())
			last := []fseq.Span{{First: 11, Data: []byte{0}}}
			testkit.Check(t, new(fseq.Decoder).Frame(f, f.Frames-1, last))
			if got, want := last[0].Data[0], fseqtest.Level(f.Frames-1, 11); got != want {
				t.Errorf("got %d, want %d", got, want)
			}
		})
	}
}

func verdict(file []byte) string {
	f, err := open(file)
	if err == nil {
		err = f.Check()
	}
	return fmt.Sprint(err)
}

// zeros is a zstd frame with a window of 1<<windowLog, and so many blocks of 128 KiB of zeros (RFC 8878, 3.1.1).
func zeros(windowLog byte, blocks int) []byte {
	frame := append([]byte{0x28, 0xB5, 0x2F, 0xFD, 0, (windowLog - 10) << 3}, bytes.Repeat([]byte{0x02, 0, 0x10, 0}, blocks)...)
	frame[len(frame)-4] |= 1
	return frame
}

func TestBadFilesAreRefusedWithTheirFault(t *testing.T) {
	sparse := fseqtest.Sequence{Frames: 1, Ranges: [][2]int{{5, 9}}}.Bytes()
	sparse[10] = 8
	for _, c := range []struct {
		want string
		file []byte
	}{
		{"is not a sequence", nil},
		{"is not a sequence", []byte("<?xml version=\"1.0\"?><xsequence/>")},
		{"one model's effect", patched(0, 'E')},
		{"version 3", patched(7, 3)},
		{"begin inside its header", patched(4, 31, 0)},
		{"of 0 channels", patched(10, 0)},
		{"claims 0 frames", patched(14, 0)},
		{"claims 4294967295 frames", patched(14, 0xFF, 0xFF, 0xFF, 0xFF)},
		{"0s apart", patched(18, 0)},
		{"unknown way (3)", patched(20, 3)},
		{"tables run into", patched(21, 200)},
		{"ranges hold more than its 8", sparse},
		{"begins at frame 1", patched(32, 1)},
		{"out of order", patched(40, 22)},
		{"frame 20 is cut short", patched(14, 26)},
		{"frame 0 does not unpack", patched(80, 0xAA, 0xAA)},
		{"frame 0 does not unpack", patched(20, fseqtest.Zlib)},
		{"limit of 64 MiB", patched(10, 0, 0, 0x80)},
		{"limit of 64 MiB", patched(10, 0xFF, 0xFF, 0xFF, 0xFF)},
		{"limit of 64 MiB", oneBlock(packed, zeros(17, 513))},
		{"limit of 8 MiB", oneBlock(packed, zeros(24, 1))},
	} {
		if got := verdict(c.file); !strings.Contains(got, c.want) {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestAFileThatIsCutAnywhereIsRefused(t *testing.T) {
	for _, file := range [][]byte{
		fseqtest.Sequence{V1: true, Frames: 3, Channels: 4}.Bytes(),
		fseqtest.Sequence{Packing: fseqtest.Zlib, Frames: 12, Channels: 4}.Bytes(),
		withExtendedData(packed),
	} {
		for size := 4; size < len(file); size++ {
			if got := verdict(file[:size]); !strings.Contains(got, "cut short") {
				t.Fatalf("%d bytes of %d: %s", size, len(file), got)
			}
		}
	}
}

func TestTheLargestBlockIsReadInLittleMemory(t *testing.T) {
	f, err := open(oneBlock(fseqtest.Sequence{Packing: fseqtest.Zstd, Frames: 2, Channels: 32 << 20}, zeros(23, 512)))
	testkit.Check(t, err)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	testkit.Check(t, new(fseq.Decoder).Frame(f, 1, []fseq.Span{{First: 32<<20 - 3, Data: make([]byte, 3)}}))
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; used > 12<<20 {
		t.Errorf("it took %d MiB", used>>20)
	}
}

func FuzzFile(f *testing.F) {
	f.Add(fseqtest.Sequence{V1: true, Frames: 3, Channels: 4}.Bytes())
	f.Add(fseqtest.Sequence{Packing: fseqtest.Zlib, Frames: 12, Ranges: [][2]int{{9, 3}, {0, 4}}}.Bytes())
	f.Add(withExtendedData(packed))
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := open(data)
		if err != nil {
			return
		}
		sound := file.Check() == nil && int64(file.Frames)*int64(file.Channels) < 64<<10 // so it was checked whole
		var d fseq.Decoder
		spans := []fseq.Span{{First: 1, Data: make([]byte, 5)}, {First: 10, Data: make([]byte, 100)}}
		for _, n := range []int{file.Frames - 1, 0, file.Frames / 2} {
			if err := d.Frame(file, n, spans); err != nil && sound {
				t.Errorf("it passed the check, but frame %d fails: %v", n, err)
			}
		}
	})
}
