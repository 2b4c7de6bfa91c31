package diagnosis_test

import (
	"testing"
	"time"

	"github.com/pixelbridge/pixelbridge/bridge/internal/diagnosis"
	"github.com/pixelbridge/pixelbridge/bridge/internal/output"
	"github.com/pixelbridge/pixelbridge/driver"
)

func TestSettingsThatLeaveLEDsDark(t *testing.T) {
	const arch = "segments: [{name: Star, pixels: 5}, {name: Left arch, pixels: 5, "
	for keys, want := range map[string][]string{
		arch + "brightness: 0}]":            {"`brightness: 0`", `LEDs 6-10 of "a" (Left arch)`},
		arch + "white_balance: [0, 0, 0]}]": {"`white_balance`", `LEDs 6-10 of "a" (Left arch)`},
	} {
		wantOne(t, diagnosis.Standing(newShow(t, keys).snapshot), want...)
	}
}

func TestAVirtualOutputAmongRealOnesIsAProblemOnceItIsFed(t *testing.T) {
	s := newShow(t, "pixels: 1, device: gpio4", "pixels: 1").snapshot
	s.Outputs[1].Showing = output.ShowingLoss
	if problems := diagnosis.Standing(s); len(problems) > 0 {
		t.Error(problems)
	}
	s.Outputs[1].Showing = output.ShowingInput
	wantOne(t, diagnosis.Standing(s), `"b"`, "`device: virtual`")
}

func TestAHeavyCurrentLimitIsAProblemOnceItLasts(t *testing.T) {
	s := newShow(t, "pixels: 300, max_amps: 1").snapshot
	s.Outputs[0].DimmedSince, s.Now = epoch, epoch.Add(time.Second)
	if problems := diagnosis.Standing(s); len(problems) > 0 {
		t.Error(problems)
	}
	s.Now = epoch.Add(9 * time.Second)
	wantOne(t, diagnosis.Standing(s), "`max_amps: 1`", `"a"`)
}

func TestOutputsThatAreDownShareACauseAndNameTheirModels(t *testing.T) {
	s := newShow(t, "device: /dev/spidev0.0, segments: [{name: Left arch, pixels: 1}]", "device: /dev/spidev1.0, pixels: 1").snapshot
	for i, o := range s.Outputs {
		s.Outputs[i].Fault = &driver.DeviceError{Message: o.Config.Device + " does not exist: SPI is not enabled", Fix: "Enable it."}
	}
	s.Reported = []diagnosis.Problem{{Message: `Output "a" has no clock: it is shared.`, Output: "a"}}
	problems := diagnosis.Standing(s)
	wantOne(t, problems[:1], `Output "a" (Left arch) is down`)
	wantOne(t, problems[2:], `Output "a" (Left arch) has no clock`)
	for i, want := range []string{"The device does not exist", "The device does not exist", "An output has no clock"} {
		if problems[i].Cause != want {
			t.Errorf("cause %q, want %q", problems[i].Cause, want)
		}
	}
}
