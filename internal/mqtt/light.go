package mqtt

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pixelbridge/pixelbridge/bridge"
	"github.com/pixelbridge/pixelbridge/internal/pattern"
	"github.com/pixelbridge/pixelbridge/internal/player"
)

// Effects beside the patterns and the sequences.
const (
	effectNone  = "none"  // the configuration's own settings
	effectSolid = "solid" // the colour; with it, a scene of Home Assistant's can tell the colour from none
)

// A light is the master and the player, in Home Assistant's JSON schema.
type light struct {
	bridge *bridge.Bridge
	player *player.Player
	colour colour // the last one given
}

type colour struct {
	R uint8 `json:"r"`
	G uint8 `json:"g"`
	B uint8 `json:"b"`
}

// A message is a state or a command. A command leaves out what it does not change.
type message struct {
	State      string   `json:"state"`
	Brightness *float64 `json:"brightness"`
	ColourMode string   `json:"color_mode"`
	Colour     *colour  `json:"color"`
	Effect     string   `json:"effect"`
}

func (l *light) state() message {
	master, playing := l.bridge.Master(), l.player.State()
	m := message{State: "ON", Brightness: new(math.Round(master.Brightness * 255 / 100)), ColourMode: "rgb", Colour: &l.colour}
	if master.Blackout {
		m.State = "OFF"
	}
	switch {
	case playing.Mode == player.Requested:
		m.Effect = playing.Sequence
	case playing.Pattern == "":
		m.Effect = effectNone
	case playing.Pattern[0] == '#':
		m.Effect = effectSolid
	default:
		m.Effect = playing.Pattern
	}
	return m
}

// obey carries out all of a command, or none of it.
func (l *light) obey(payload []byte) error {
	var m message
	if json.Unmarshal(payload, &m) != nil {
		return errors.New("it is not JSON of Home Assistant's schema for lights")
	}
	state := strings.ToUpper(m.State)
	if state != "" && state != "ON" && state != "OFF" {
		return fmt.Errorf("its state is %.20q, not ON or OFF", m.State)
	}
	if m.Brightness != nil && (*m.Brightness < 0 || *m.Brightness > 255) {
		return fmt.Errorf("its brightness is %v, not 0 to 255", *m.Brightness)
	}
	if err := l.show(m.Effect, m.Colour); err != nil {
		return err
	}
	master := l.bridge.Master()
	if state != "" {
		master.Blackout = state == "OFF"
	}
	if m.Brightness != nil {
		master.Brightness = *m.Brightness * 100 / 255
	}
	return l.bridge.SetMaster(master)
}

func (l *light) show(effect string, c *colour) error {
	name := strings.ToLower(effect)
	switch {
	case name == effectSolid, name == "" && c != nil:
		if c != nil {
			l.colour = *c
		}
		return l.player.SetPattern(fmt.Sprintf("#%02x%02x%02x", l.colour.R, l.colour.G, l.colour.B))
	case name == "":
		return nil
	case name == effectNone:
		return l.player.SetPattern("")
	case slices.Contains(pattern.Names(), name):
		return l.player.SetPattern(name)
	case strings.HasSuffix(name, ".fseq"):
		return l.player.Play(effect, true)
	}
	return fmt.Errorf("its effect %.60q is not none, solid, a pattern or a .fseq file", effect)
}

// announcement is the light's entry in Home Assistant's discovery.
func (l *light) announcement(s settings, version string) map[string]any {
	sequences, _ := l.player.Names() // without the folder, the light still works
	device := map[string]any{"identifiers": []string{s.id()}, "name": s.name, "model": "pixelbridge", "sw_version": version}
	return map[string]any{
		"schema":                "json",
		"name":                  nil, // the device's
		"unique_id":             s.id(),
		"availability_topic":    s.Topic + statusTopic,
		"state_topic":           s.Topic + stateTopic,
		"command_topic":         s.Topic + commandTopic,
		"brightness":            true,
		"supported_color_modes": []string{"rgb"},
		"effect":                true,
		"effect_list":           slices.Concat([]string{effectNone, effectSolid}, pattern.Names(), sequences),
		"flash":                 false,
		"transition":            false,
		"device":                device,
	}
}
