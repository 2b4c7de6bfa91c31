package driver

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// paintPlainly is the reference: every pulse, bit by bit and pixel by pixel.
func paintPlainly(plan pinPlan, pixels []uint32, pitch int, frames [][]byte) {
	clear(pixels)
	for i, frame := range frames {
		for position, value := range frame {
			for bit := range 8 {
				high := plan.symbols[i].zero
				if value&(0x80>>bit) != 0 {
					high = plan.symbols[i].one
				}
				at := (1+position/plan.bytesPerLine)*pitch + 2 + (8*(position%plan.bytesPerLine)+bit)*plan.bitClocks
				for clock := range high {
					pixels[at+clock] |= 1 << (plan.strips[i].Pin - 4)
				}
			}
		}
	}
}

func randomFrames(strips []Strip, seed uint64) (frames [][]byte) {
	random := rand.New(rand.NewPCG(seed, 0))
	for _, s := range strips {
		frame := make([]byte, s.FrameBytes())
		for i := range frame {
			frame[i] = byte(random.Uint32())
		}
		frames = append(frames, frame)
	}
	return frames
}

func oneWireChips() []Chip {
	return slices.DeleteFunc(Chips(), func(c Chip) bool { return !c.OneWire() })
}

func TestThePainterDrawsWhatThePlainLoopDoes(t *testing.T) {
	chips := slices.DeleteFunc(oneWireChips(), func(c Chip) bool { return c.Name == "ucs8903" || c.Name == "ucs8904" })
	rapid.Check(t, func(t *rapid.T) {
		var strips []Strip
		for _, pin := range rapid.SliceOfNDistinct(rapid.IntRange(4, 27), 1, 24, rapid.ID).Draw(t, "pins") {
			chip := chips[rapid.IntRange(0, len(chips)-1).Draw(t, "chip")]
			strips = append(strips, Strip{Chip: chip, LEDs: rapid.IntRange(1, 100).Draw(t, "LEDs"), Pin: pin})
		}
		plan, err := planPins(strips, 250, boards[rapid.IntRange(0, 2).Draw(t, "board")])
		if err != nil {
			t.Fatal(err)
		}
		pitch := plan.width() + rapid.IntRange(0, 15).Draw(t, "padding")
		got, want := slices.Repeat([]uint32{0xFFFFFFFF}, pitch*plan.height), make([]uint32, pitch*plan.height)
		p := newPainter(plan)
		p.prime(got, pitch)
		for seed := range uint64(2) { // the second goes over the first
			frames := randomFrames(strips, seed)
			p.paint(got, pitch, frames)
			paintPlainly(plan, want, pitch, frames)
			if !slices.Equal(got, want) {
				t.Fatalf("frame %d differs", seed)
			}
		}
	})
}

// Each board's edges fall on its crystal's grid, which in ns is 1000/19.2 or 1000/54. A Pi 5's are exact.
func TestEveryPulseOnAPinIsInsideItsWindowOnEveryPi(t *testing.T) {
	for i, grid := range []float64{1000 / 19.2, 1000 / 54.0, 0} {
		for _, c := range oneWireChips() {
			plan, err := planPins([]Strip{{Chip: c, LEDs: 1, Pin: 4}}, 60, boards[i])
			if err != nil {
				t.Fatal(err)
			}
			extremes := func(clocks int) (least, most float64) {
				exact := float64(clocks) * 1e9 / float64(plan.hz)
				if grid == 0 {
					return exact, exact
				}
				return float64(int(exact/grid+0.001)) * grid, float64(int(exact/grid+0.999)) * grid
			}
			for bit, clocks := range []int{plan.symbols[0].zero, plan.symbols[0].one} {
				least, most := extremes(clocks)
				low, _ := extremes(plan.bitClocks - clocks)
				if w := datasheet(t, c); !within(w, bit, least, low) || !within(w, bit, most, low) {
					t.Errorf("%s on a %s: a %d is %.0f-%.0f ns high and %.0f low", c.Name, boards[i].name, bit, least, most, low)
				}
			}
			if plan.width() > 2048 {
				t.Errorf("%s: a line of %d pixels is too wide for a Pi 3", c.Name, plan.width())
			}
		}
	}
}

func BenchmarkPaint24Strips(b *testing.B) {
	const leds = 680
	chip, _ := Lookup("ws2811")
	var strips []Strip
	for pin := range 24 {
		strips = append(strips, Strip{Chip: chip, LEDs: leds, Pin: 4 + pin})
	}
	plan, _ := planPins(strips, 40, boards[0])
	p, frames := newPainter(plan), randomFrames(strips, 1)
	pixels := make([]uint32, plan.width()*plan.height)
	for i, paint := range []func(){
		func() { p.paint(pixels, plan.width(), frames) },
		func() { paintPlainly(plan, pixels, plan.width(), frames) },
	} {
		b.Run(fmt.Sprint([]string{"painter", "plain"}[i]), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				paint()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/(24*leds), "ns/pixel")
		})
	}
}
