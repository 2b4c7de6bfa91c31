//go:build linux

package e2e

import (
	"bytes"
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

// needRealKernel begins a test that starts rig/realkernel, beside other tests.
func needRealKernel(t *testing.T) {
	t.Helper()
	slow(t)
	t.Parallel()
	need(t, "python3")
	home := cmp.Or(os.Getenv("REALKERNEL_HOME"), filepath.Join(os.Getenv("HOME"), ".cache/realkernel"))
	if _, err := os.Stat(filepath.Join(home, "ready")); err != nil {
		skip(t, "needs what test/rig/realkernel-setup fetches")
	}
}

// crossBuild runs a go command, such as "build ../cmd/pixelbridge" or "test -c ../driver", for arm64 or for arm, which is ARMv6.
// It returns the path of the one program that this makes: pixelbridge, or driver.test.
func crossBuild(t *testing.T, arch, goCommand string) string {
	t.Helper()
	folder, words := t.TempDir(), strings.Fields(goCommand)
	environment := []string{"env", "CGO_ENABLED=0", "GOARCH=" + arch, "GOARM=6"}
	run(t, slices.Concat(environment, []string{"go", words[0], "-trimpath", "-o", folder + "/"}, words[1:])...)
	built, err := filepath.Glob(folder + "/*")
	if err != nil || len(built) != 1 {
		t.Fatalf("go %s made %v: %v", goCommand, built, err)
	}
	return built[0]
}

// guestFunctions let a script wait for conditions. Any other command that fails ends it.
const guestFunctions = `set -e
await() { n=0; until eval "$1"; do n=$((n+1)); [ $n -lt 200 ] || { echo "gave up on: $1"; exit 1; }; sleep 0.05; done; }
get() { wget -qO- "http://127.0.0.1:8080$1" 2>/dev/null; }
`

// onRealKernel runs a script, which must succeed, under realkernel with the given options and files.
// It returns what the script printed, and the log of the SPI bus.
func onRealKernel(t *testing.T, script string, options ...string) (printed, busLog string) {
	t.Helper()
	folder := t.TempDir()
	printed = run(t, slices.Concat([]string{rig("realkernel"), "--log", folder}, options, []string{"--", guestFunctions + script})...)
	return printed, filepath.Join(folder, "spidev0.0.log")
}

// The bus is unbound between two colours, and the program runs as a user in the group spi.
const lightUnbindAndLight = `
light() {
  pixelbridge send --protocol ddp --pixels 3 --brightness 100 --seconds 0.1 "#$1"
  await "get /api/v1/outputs/output-1/pixels | grep -q $1"
}
su pi -c 'exec pixelbridge -c /strip.yaml' &
await 'get /readyz'
light 123456
echo spi0.0 >/sys/bus/spi/drivers/spidev/unbind
await 'get /api/v1/status | grep -q "does not exist"'
get /healthz
if get /readyz; then echo "ready without a bus"; exit 1; fi
echo spi0.0 >/sys/bus/spi/drivers/spidev/bind
chgrp spi /dev/spidev0.0; chmod 660 /dev/spidev0.0 # as udev would
await 'get /readyz'
light abcdef
kill $!; wait $!
`

func TestOnARealKernelAStripLightsAndOutlivesAnUnbind(t *testing.T) {
	t.Parallel()
	for _, arch := range []string{"arm", "arm64"} {
		t.Run(arch, func(t *testing.T) {
			needRealKernel(t)
			config := writeFile(t, "strip.yaml", "outputs: [{chip: ws2812b, pixels: 3, fps: 10}]")
			_, busLog := onRealKernel(t, lightUnbindAndLight, crossBuild(t, arch, "build ../cmd/pixelbridge"), config+"=/strip.yaml")
			dark := make([]byte, 9)
			want := [][]byte{dark, grb(testkit.Fill(3, 0x12, 0x34, 0x56)), grb(testkit.Fill(3, 0xAB, 0xCD, 0xEF)), dark}
			if got := pictures(readFrames(t, busLog, "ws2812b")); !slices.EqualFunc(got, want, bytes.Equal) {
				t.Errorf("the strip showed %x, want %x", got, want)
			}
		})
	}
}

// In the second run the program is told a bufsiz that is too large, so that the kernel itself refuses the frame.
const overBufsiz = `
refused() {
  pixelbridge run --chip ws2812b --pixels 400 2>/dev/null &
  await 'get /api/v1/status | grep "spidev.bufsiz=65536"'
  kill $!; wait $!
}
refused
echo 65536 >/tmp/bufsiz
mount --bind /tmp/bufsiz /sys/module/spidev/parameters/bufsiz
refused
`

func TestOnARealKernelAFrameOverBufsizIsExplained(t *testing.T) {
	t.Parallel()
	for _, arch := range []string{"arm", "arm64"} {
		t.Run(arch, func(t *testing.T) {
			needRealKernel(t)
			printed, busLog := onRealKernel(t, overBufsiz, crossBuild(t, arch, "build ../cmd/pixelbridge"))
			if !containsAll(printed, "needs a bufsiz of", "4096", "refuses a frame of", "bufsiz is too small") {
				t.Errorf("the status was:\n%s", printed)
			}
			if shown := pictures(readFrames(t, busLog, "ws2812b")); len(shown) > 0 {
				t.Errorf("a part of a frame reached the strip: %.20x", shown)
			}
		})
	}
}
