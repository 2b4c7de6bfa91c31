package web_test

import "testing"

func TestAnImportTakesAHatAndSaysWhatChanged(t *testing.T) {
	s := start(t, twoLEDs)
	s.expect(s.do("GET /api/v1/hats", ""), 200, `"dpipixels-24"`)
	show := map[string]string{"networks": "@show/xlights_networks.xml", "rgbeffects": "@show/xlights_rgbeffects.xml"}
	show["controller"], show["hat"] = "Yard", "pihat"
	s.expect(s.upload(show), 200, `"faults":[]`, `"port-2: added, ws2811 on gpio19`, `"port-4: hat pihat has no pin`)
}
