package doctor_test

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/pixelbridge/pixelbridge/bridge"
	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/internal/doctor"
	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

func TestBoards(t *testing.T) {
	const hidden, oneWire = "hidden", "chip: ws2812b, pixels: 1"
	for _, tt := range []struct{ model, boot, output, want string }{
		{"4 Model B", "", oneWire, "core_freq=500 and core_freq_min=500 at the end of /boot/firmware/config.txt"},
		{"4 Model B", "core_freq=500\n#core_freq_min=500", oneWire, "core_freq_min=500"},
		{"4 Model B", "[cm4]\ncore_freq_min=500", oneWire, "core_freq_min=500"},
		{"4 Model B", "[pi5]\ncore_freq=910\n[all]\r\ncore_freq=500\r\ncore_freq_min=500\r\n", oneWire, ""},
		{"4 Model B", "force_turbo=1", oneWire, ""},
		{"4 Model B", hidden, oneWire, "Cannot see /boot/firmware/config.txt"},
		{"4 Model B", "", "chip: apa102, pixels: 1", ""},
		{"4 Model B", "", oneWire + ", device: virtual", ""},
		{"4 Model B", "force_turbo=1", oneWire + ", device: /dev/spidev3.0", "may have no DMA"},
		{"3 Model B Plus", "", oneWire, "core_freq=250"},
		{"3 Model B Plus", "[pi3]\ncore_freq=250", oneWire, ""},
		{"Zero 2 W", "", oneWire, "core_freq=250"},
		{"Zero W", "core_freq=250", oneWire + ", device: /dev/spidev1.0", "cannot carry a one-wire chip"},
		{"2 Model B", "", oneWire, ""},
		{"5 Model B", hidden, oneWire + ", device: /dev/spidev1.0", ""},
		{"5 Model B", "", "chip: apa102, pixels: 1, device: /dev/spidev10.0", "cannot drive the header's pins"},
		{"5 Model B", "", "chip: apa102, pixels: 60000, device: virtual", "net.core.rmem_max=4194304"},
	} {
		files := fstest.MapFS{"proc/cpuinfo": {Data: []byte("Model\t\t: Raspberry Pi " + tt.model + " Rev 1.0\n")}}
		if tt.boot != hidden {
			files["boot/firmware/config.txt"] = &fstest.MapFile{Data: []byte(tt.boot)}
		}
		cfg, err := config.Parse("f", []byte("outputs: [{"+tt.output+"}]"))
		testkit.Check(t, err)
		problems := doctor.Host{FS: files}.CheckRunning(cfg, []bridge.InputStatus{{ReceiveBuffer: 425984}})
		if len(problems) != min(len(tt.want), 1) || !strings.Contains(fmt.Sprint(problems), tt.want) {
			t.Errorf("Pi %s, %q, %s:\n got %v\nwant %s", tt.model, tt.boot, tt.output, problems, tt.want)
		}
	}
}
