package bridge

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/bridge/internal/mapper"
	"github.com/pixelbridge/pixelbridge/internal/pattern"
	"github.com/pixelbridge/pixelbridge/universe"
)

const fadeTime = 2 * time.Second

// Values of OutputStatus.Showing.
const (
	showingInput = "input"
	showingLoss  = "loss"
	showingTest  = "test"
)

// A picture is what an output shows: its input, its on_loss pattern, or a test.
type picture struct {
	mapper      *mapper.Mapper
	lossPattern pattern.Pattern // none for hold, blackout and fade
	frame       universe.Frame
	gains       []float32 // for each universe
	pixels      []byte    // of a pattern
	levels      []uint16
	shownTest   *runningTest
	moving      bool // it changes with time alone
	renderedAt  time.Time
}

func newPicture(c config.Output) picture {
	p := picture{mapper: mapper.New(c), gains: make([]float32, len(c.Universes()))}
	p.lossPattern, _ = pattern.Parse(c.OnLoss)
	return p
}

// render brings o.wire up to date, and reports whether it holds a new frame of input.
func (o *output) render(now time.Time) (fresh bool) {
	o.bridge.mu.Lock()
	fresh = o.source.Take(&o.frame)
	o.bridge.mu.Unlock()
	if fresh {
		o.record.skip(o.frame.Skipped)
	}
	test := o.record.activeTest(now)
	changed := fresh || o.moving || test != o.shownTest || o.levels == nil
	o.shownTest, o.renderedAt = test, now
	showing := o.showing
	if changed {
		showing = o.draw(now)
	}
	if changed || o.config.Strip.Dither {
		o.encode()
	}
	o.mu.Lock()
	o.showing, o.loopedAt = showing, now
	o.mu.Unlock()
	return fresh && showing == showingInput
}

func (o *output) encode() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.wire = o.encoder.Encode(o.levels)
}

func (o *output) draw(now time.Time) (showing string) {
	if t := o.shownTest; t != nil {
		o.drawPattern(t.pattern, now.Sub(t.began), t.Brightness/100)
		o.moving = true // at the least, it ends
		return showingTest
	}
	showing = showingLoss
	if slices.ContainsFunc(o.frame.States, func(s universe.State) bool { return s.Live }) {
		showing = showingInput
	} else if o.lossPattern.Name != "" {
		o.drawPattern(o.lossPattern, now.Sub(o.bridge.started), 1)
		o.moving = o.lossPattern.Moves
		return showing
	}
	o.moving = false
	for i, state := range o.frame.States {
		switch lost := now.Sub(state.Since); {
		case state.Live, o.config.OnLoss == config.Hold:
			o.gains[i] = 1
		case o.config.OnLoss == config.Fade && lost < fadeTime:
			o.gains[i], o.moving = min(1, 1-float32(lost)/float32(fadeTime)), true
		default:
			o.gains[i] = 0
		}
	}
	o.levels = o.mapper.Map(o.frame.Levels, o.gains)
	return showing
}

func (p *picture) drawPattern(pat pattern.Pattern, at time.Duration, brightness float64) {
	if p.pixels == nil {
		p.pixels = make([]byte, 3*p.mapper.Pixels())
	}
	pat.Draw(p.pixels, max(at, 0))
	p.levels = p.mapper.MapPattern(p.pixels, brightness)
}

// A Preview is what an output's LEDs show.
type Preview struct {
	Channels int    // for each LED: 3, 4 or 5
	Data     []byte // each LED in wire position, as R, G, B and its whites
}

// Pixels decodes the last bytes that an output made for its bus, as its chips would read them.
func (b *Bridge) Pixels(output string) (Preview, error) {
	o, err := b.output(output)
	if err != nil {
		return Preview{}, err
	}
	wire := make([]byte, o.config.Strip.FrameBytes())
	o.mu.Lock()
	copy(wire, o.wire)
	o.mu.Unlock()
	return Preview{len(o.config.Strip.Chip.Order), o.mapper.Preview(o.config.Strip.Decode(wire))}, nil
}

// A Test is a pattern that overrides an output's input for a while.
type Test struct {
	Pattern    string  `json:"pattern"`    // rainbow, chase, rgb, count, identify or "#RRGGBB"
	Brightness float64 `json:"brightness"` // percent
	Seconds    float64 `json:"seconds"`
}

type runningTest struct {
	Test
	pattern     pattern.Pattern
	began, ends time.Time
}

const longestTest = 24 * time.Hour

// StartTest shows a test on an output, in place of any before it.
func (b *Bridge) StartTest(output string, t Test) error {
	o, noOutput := b.output(output)
	p, noPattern := pattern.Parse(t.Pattern)
	if err := cmp.Or(noOutput, noPattern); err != nil {
		return err
	}
	if inRange := t.Brightness >= 0 && t.Brightness <= 100; !inRange {
		return fmt.Errorf("brightness %v is out of range; use 0 to 100 percent", t.Brightness)
	}
	if inRange := t.Seconds > 0 && t.Seconds <= longestTest.Seconds(); !inRange {
		return fmt.Errorf("seconds %v is out of range; use more than 0, and at most %v", t.Seconds, longestTest.Seconds())
	}
	t.Pattern = p.Name
	now := time.Now()
	o.setTest(&runningTest{t, p, now, now.Add(time.Duration(t.Seconds * float64(time.Second)))})
	return nil
}

// StopTest returns an output to its input.
func (b *Bridge) StopTest(output string) error {
	o, err := b.output(output)
	if err == nil {
		o.setTest(nil)
	}
	return err
}

func (o *output) setTest(t *runningTest) {
	o.record.mu.Lock()
	o.record.test = t
	o.record.mu.Unlock()
	poke(o.wake)
}
