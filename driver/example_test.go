package driver_test

import (
	"fmt"
	"log"

	"github.com/pixelbridge/pixelbridge/driver"
)

func Example() {
	chip, _ := driver.Lookup("apa102")
	strip := driver.Strip{Chip: chip, LEDs: 2}
	encoder, err := driver.NewEncoder(strip)
	if err != nil {
		log.Fatal(err)
	}
	bus, err := driver.Open(driver.Virtual, strip) // "/dev/spidev0.0" on a Pi
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = bus.Close() }()

	// Levels are in wire order, which for this chip is B, G, R: a red LED, then a half-lit blue one.
	frame := encoder.Encode([]uint16{0, 0, 0xFFFF, 0x8080, 0, 0})
	if _, err := bus.Write(frame); err != nil {
		log.Print(err)
	}
	fmt.Printf("% x\n", frame)
	// Output: 00 00 00 00 ff 00 00 ff ff 80 00 00 00 00 00 00 00
}
