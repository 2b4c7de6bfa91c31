package web_test

import (
	"encoding/base64"
	"strings"
	"testing"

	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

const threeStrips = `outputs:
  - {name: a, device: virtual, chip: ws2812b, pixels: 3}
  - {name: b, device: virtual, chip: ws2812b, pixels: 3}
  - {name: long, device: virtual, chip: ws2812b, pixels: 640}
`

func (s *site) shows(output, want string) {
	s.t.Helper()
	testkit.Eventually(s.t, "the LEDs of "+output, want, func() string {
		reply := decode[struct{ Pixels []string }](s.t, s.do("GET /api/v1/outputs/"+output+"/pixels", "").body)
		return strings.Join(reply.Pixels, " ")
	})
}

func TestTheMasterTakesEitherKey(t *testing.T) {
	s := start(t, twoLEDs)
	const put = "PUT /api/v1/master"
	s.expect(s.do("GET /api/v1/master", ""), 200, `{"brightness":100,"blackout":false}`)
	s.change("PUT"+testRoute, `{"pattern": "#c80000", "brightness": 100}`)
	s.expect(s.change(put, `{"blackout": true}`), 200, `{"brightness":100,"blackout":true}`)
	s.shows("roof", "000000 000000")
	s.expect(s.change(put, `{"brightness": 50}`), 200, `{"brightness":50,"blackout":true}`)
	s.expect(s.change(put, `{"blackout": false}`), 200)
	s.shows("roof", "640000 640000")

	for body, mention := range map[string]string{
		`{"brightness": 101, "blackout": true}`: "101",
		`{"brightness": -1}`:                    "-1",
		`{"blackout": "yes"}`:                   "send JSON",
		`{"blakout": true}`:                     "blakout",
	} {
		s.expect(s.change(put, body), 400, mention)
	}
	s.expect(s.do(put, `{"blackout": true}`), 401)
	s.expect(s.do("GET /api/v1/master", ""), 200, `{"brightness":50,"blackout":false}`)
}

func TestOneTestForAllOutputs(t *testing.T) {
	s := start(t, threeStrips)
	s.expect(s.do("PUT /api/v1/test", `{"pattern": "ports"}`), 401)
	s.expect(s.change("PUT /api/v1/test", `{"pattern": "plaid"}`), 400, "plaid")
	s.expect(s.change("PUT /api/v1/test", `{"pattern": "ports", "brightness": 100}`), 200)
	s.shows("a", "ffffff 000000 000000")
	s.shows("b", "ffffff ffffff 000000")
	s.expect(s.change("PUT /api/v1/outputs/a/test", `{"pattern": "#0000ff", "first": 2, "last": 2}`), 200)
	s.shows("a", "000000 000040 000000")
	s.expect(s.change("PUT /api/v1/outputs/a/test", `{"pattern": "rgb", "first": 3, "last": 2}`), 400)
	s.expect(s.do("DELETE /api/v1/test", ""), 401)
	s.expect(s.change("DELETE /api/v1/test", ""), 204)
	s.shows("a", "000000 000000 000000")
	s.shows("b", "000000 000000 000000")
}

func TestAThumbnailKeepsALoneLED(t *testing.T) {
	s := start(t, threeStrips)
	s.change("PUT /api/v1/outputs/long/test", `{"pattern": "#00ff00", "brightness": 100, "first": 27, "last": 27}`)
	spots := make([]byte, 64*3)
	spots[2*3+1] = 255 // ten LEDs to a spot
	events := s.watch("?thumbnail=long&thumbnail=gone&universe=1&universe=x")
	awaitLine(t, events, `{"output":"long","channels":3,"data":"`+base64.StdEncoding.EncodeToString(spots))
	awaitLine(t, s.watch("?universe=1"), `data: {"universe":1,"data":"AAAA`)
}

func TestAUniverseNamesTheLEDsOfEachChannel(t *testing.T) {
	s := start(t, `outputs:
  - name: roof
    device: virtual
    chip: ws2812b
    segments:
      - {pixels: 171, universe_size: 512, nulls_before: 1}
      - {name: star, pixels: 3, input: mono16, group: 2, map: [2, 0, 2, 1]}
`)
	s.expect(s.do("GET /api/v1/universes/2", ""), 200, `"levels":[0,0,`,
		`{"output":"roof","segment":"","channels":[{"channel":1,"colour":"blue","pixel":171,"leds":[[172,172]]}]}`,
		`"segment":"star","channels":[{"channel":2,"colour":"level","pixel":1,"leds":[[179,180]]}`,
		`{"channel":5,"colour":"level","pixel":2,"leds":[[173,174],[177,178]]}`,
		`{"channel":7,"colour":"level","pixel":3,"leds":[]}]`)
	for _, number := range []string{"3", "-1", "65537", "one"} {
		s.expect(s.do("GET /api/v1/universes/"+number, ""), 404, number)
	}
}
