// Package pi holds the facts of a Raspberry Pi's 40-pin header, and the boot lines of its display port.
package pi

// headerPins are by GPIO number.
var headerPins = [...]int{27, 28, 3, 5, 7, 29, 31, 26, 24, 21, 19, 23, 32, 33, 8, 10, 36, 11, 12, 35, 38, 40, 15, 16, 18, 22, 37, 13}

// HeaderPin returns a GPIO's place on the header, or 0 if it has none.
func HeaderPin(gpio int) int {
	if gpio < 0 || gpio >= len(headerPins) {
		return 0
	}
	return headerPins[gpio]
}

// SPIPins returns the GPIOs that an SPI bus uses for data and clock, on any model.
// It is empty for a bus that is not on the header.
func SPIPins(bus int) []int {
	switch bus {
	case 0:
		return []int{10, 11}
	case 1, 6:
		return []int{20, 21}
	case 2:
		return []int{2, 3}
	case 3:
		return []int{2, 3, 6, 7} // a Pi 4's, and a Pi 5's
	case 4:
		return []int{6, 7}
	case 5:
		return []int{14, 15}
	}
	return nil
}

// PortBootLines give GPIO 0 to 27 to the display port, in config.txt. The
// figures only let it start: the program sets the mode that its strips need.
var PortBootLines = []string{
	"dtparam=i2c_arm=off",
	"dtparam=spi=off",
	"enable_uart=0",
	"dtoverlay=vc4-kms-v3d",
	"dtoverlay=vc4-kms-dpi-generic,rgb888",
	"dtparam=clock-frequency=9600000,hactive=1250,hfp=0,hsync=1,hbp=0",
	"dtparam=vactive=189,vfp=1,vsync=1,vbp=1",
}

// PortCmdline, in cmdline.txt, keeps the text console off the port, where the strips would take it for data.
const PortCmdline = "drm_kms_helper.fbdev_emulation=0"
