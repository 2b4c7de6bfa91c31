package driver

import (
	"errors"
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/pixelbridge/pixelbridge/driver/internal/drm"
	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

// The end-to-end tests run this under a real kernel, and read the picture from outside while it waits.
// The emulator's card has no DPI connector, so the test opens the card for the Port.
func TestAPortOnARealCard(t *testing.T) {
	path := os.Getenv("E2E_CARD")
	if path == "" {
		t.Skip("needs a display card that it may take over, named in E2E_CARD")
	}
	open := func() *Port {
		card, err := drm.Open(path, drm.Virtual)
		testkit.Check(t, err)
		return &Port{path: path, card: card, lock: closeFunc(func() error { return nil })}
	}
	chip, _ := Lookup("ws2811")
	show := func(p *Port, fps float64, frames ...[]byte) {
		testkit.Check(t, p.Carry([]Strip{{Chip: chip, LEDs: len(frames[0]) / 3, Pin: 4}, {Chip: chip, LEDs: 1, Pin: 27}}, fps))
		for range 3 { // so that both buffers have a turn
			_, err := p.Show(frames)
			testkit.Check(t, err)
		}
	}

	p := open()
	if _, err := drm.Open(path, drm.Virtual); !errors.Is(err, drm.ErrNotMaster) {
		t.Fatalf("a second opener got %v", err)
	}
	show(p, 60, testkit.Fill(3, 0xFF), testkit.Fill(3, 0xFF))
	testkit.Check(t, p.Close())

	p = open() // which works only if Close let go of the card
	show(p, 60, testkit.Fill(6, 0xFF), testkit.Fill(3, 0xFF))
	show(p, 40, testkit.Ramp(1, 30), []byte{0xA5, 0x00, 0xFF}) // another mode
	fmt.Println("on show")
	time.Sleep(time.Minute)
}
