//go:build linux

package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

const releaseVersion = "1.2.3"

// released returns the path of a file that the release script made.
func released(suffix string) string {
	return filepath.Join(buildDir, "dist", "pixelbridge_"+releaseVersion+"_"+suffix)
}

var buildRelease = sync.OnceValues(func() ([]byte, error) {
	platforms := slices.Compact([]string{"linux-armv6", "linux-arm64", "linux-" + runtime.GOARCH})
	cmd := exec.Command("../configs/release/build", append([]string{releaseVersion}, platforms...)...)
	cmd.Env = append(os.Environ(), "DIST="+filepath.Dir(released("")))
	return cmd.CombinedOutput()
})

// withRelease is onPi for a test of the release. It is built outside, once for all of them.
func withRelease(t *testing.T) bool {
	t.Helper()
	slow(t)
	if !inside {
		need(t, "git", "tar", "dpkg-deb")
		needCheckout(t)
		needRig(t)
		t.Parallel()
		if out, err := buildRelease(); err != nil {
			t.Fatalf("the release script: %v\n%s", err, out)
		}
	}
	return aloneOnPi(t)
}

func needCheckout(t *testing.T) {
	t.Helper()
	if _, err := os.Stat("../.git"); err != nil {
		skip(t, "needs a git checkout")
	}
}

// startInstalled runs a command line far from the checkout, with testPassword.
func startInstalled(t *testing.T, words ...string) *server {
	t.Helper()
	cmd := command(words...)
	cmd.Dir, cmd.Env = "/", append(os.Environ(), "PIXELBRIDGE_PASSWORD="+testPassword)
	return startCommand(t, cmd)
}

// lightsTwoPixels checks the main job, for a WS2812B of two pixels in universe 1.
func lightsTwoPixels(t *testing.T, s *server) {
	t.Helper()
	newDesk(t, 1, 0).send(sacnPort, testkit.Desk.Data(1, 0, testkit.Ramp(1, 6)...))
	stripShows(t, "0.0", "ws2812b", grb(testkit.Ramp(1, 6)))
	if page := s.do("GET", "/", ""); !strings.Contains(page, "<title>") {
		t.Errorf("GET / is not the page: %.200s", page)
	}
}

func TestARMReleasesRunTheDemo(t *testing.T) {
	for _, tt := range []struct{ name, file, emulator, cpu string }{
		{"arm64_archive_on_a_Pi_3", "linux-arm64.tar.gz", "qemu-aarch64-static", "cortex-a53"},
		{"armhf_package_on_a_Pi_Zero", "armhf.deb", "qemu-arm-static", "arm1176"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			need(t, tt.emulator)
			if !withRelease(t) {
				return
			}
			folder := t.TempDir()
			if strings.HasSuffix(tt.file, ".deb") {
				run(t, "dpkg-deb", "--extract", released(tt.file), folder)
				folder += "/usr/bin"
			} else {
				run(t, "tar", "-xf", released(tt.file), "--strip-components=1", "-C", folder)
			}
			s := startInstalled(t, tt.emulator, "-cpu", tt.cpu, folder+"/pixelbridge")
			if got := s.status().Version; got != releaseVersion {
				t.Errorf("version: got %q, want %q", got, releaseVersion)
			}
			// Unicast, since QEMU 7.2 cannot join a multicast group for an arm64 program.
			d, sequence := newDesk(t, 1, 0), 0
			testkit.Eventually(t, "the demo's first pixels", []string{"010203", "040506"}, func() []string {
				sequence++
				d.send(sacnPort, testkit.Desk.Data(1, sequence, testkit.Ramp(1, 6)...))
				return s.pixels("demo")[:2]
			})
		})
	}
}

func TestGoInstallFromACloneLightsAStrip(t *testing.T) {
	slow(t)
	need(t, "git")
	needCheckout(t)
	if !onPi(t) {
		return
	}
	clone, bin := t.TempDir(), t.TempDir()
	run(t, "git", "clone", "--quiet", "..", clone)
	// The flags are the release's, so that its compiled packages serve again.
	run(t, "env", "CGO_ENABLED=0", "GOBIN="+bin, "go", "install", "-C", clone, "-trimpath", "./cmd/pixelbridge")
	testkit.Check(t, os.RemoveAll(clone))
	lightsTwoPixels(t, startInstalled(t, bin+"/pixelbridge", "run", "--chip", "ws2812b", "--pixels", "2"))
}

func TestReleaseScriptNamesABadArgument(t *testing.T) {
	for bad, args := range map[string][]string{`"v1"`: {"v1"}, `"linux-arm"`: {"1.0.0", "linux-arm"}} {
		r := try(t, append([]string{"../configs/release/build"}, args...)...)
		if r.status != 2 || !containsAll(r.stderr, bad, "usage:", "linux-armv6") {
			t.Errorf("%v: exit status %d\n%s", args, r.status, r.stderr)
		}
	}
}
