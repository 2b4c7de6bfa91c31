package driver

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
	"syscall"
)

// A DeviceError says why a bus cannot carry a strip, and what to do about it.
type DeviceError struct {
	Message, Fix string
}

func (e *DeviceError) Error() string { return e.Message + ". " + e.Fix }

// ErrInUse is the error of Open for a device that is already open, here or in another program that uses this package.
var ErrInUse error = &DeviceError{
	"another pixelbridge is using the SPI device",
	"Stop one of the two. One may be running as a service (`systemctl status pixelbridge`) or in Docker (`docker ps`).",
}

const bufsizFix = "Add spidev.bufsiz=65536, after a space, to the one line of /boot/firmware/cmdline.txt and reboot."

// explain turns an error from periph into one with a fix. periph keeps only the text of the cause.
func explain(device string, s Strip, err error) error {
	is := func(errno syscall.Errno) bool { return strings.HasSuffix(err.Error(), errno.Error()) }
	switch {
	case errors.Is(err, ErrInUse):
		return err
	case runtime.GOOS != "linux":
		return &DeviceError{device + " cannot be used: SPI needs Linux", "Set `device: virtual` to try the output on this computer."}
	case is(syscall.ENOENT):
		return &DeviceError{device + " does not exist: SPI is not enabled, or the device is not passed to this container", enableFix(device)}
	case is(syscall.EACCES), is(syscall.EPERM):
		return &DeviceError{
			"no permission to open " + device,
			"Run `sudo usermod -aG spi $USER` and log in again. In Docker, pass --device " + device +
				" and --group-add with the number that `getent group spi` prints on the host.",
		}
	case is(syscall.EMSGSIZE):
		return &DeviceError{fmt.Sprintf("%s refuses a frame of %d bytes: bufsiz is too small", device, s.FrameBytes()), bufsizFix}
	}
	return &DeviceError{
		fmt.Sprintf("%s fails: %s", device, strings.TrimPrefix(err.Error(), "sysfs-spi: ")),
		"Look at `dmesg` for the SPI driver's reason, and check that nothing else uses the bus. It is tried again every second.",
	}
}

func enableFix(device string) string {
	line := "dtparam=spi=on"
	if bus, chipSelect, _ := ParseDevice(device); bus > 0 {
		line = fmt.Sprintf("dtoverlay=spi%d-%dcs", bus, chipSelect+1)
	}
	return fmt.Sprintf("Add the line %s to /boot/firmware/config.txt and reboot. In Docker, also pass --device %s. With no hardware, use the device `virtual`.", line, device)
}
