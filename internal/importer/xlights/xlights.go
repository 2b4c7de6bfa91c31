// Package xlights turns one controller of an xLights show into a pixelbridge configuration.
// It follows the rules by which xLights itself builds a controller's ports, and warns of
// whatever it cannot carry over.
package xlights

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pixelbridge/pixelbridge/driver"
	"github.com/pixelbridge/pixelbridge/internal/importer"
)

// MaxFileSize is the most that either file of a show may hold.
const MaxFileSize = importer.MaxFileSize

// The two files of a show folder that describe the rig.
const (
	NetworksFile   = "xlights_networks.xml"
	RGBEffectsFile = "xlights_rgbeffects.xml"
)

// A Show is a show's controllers with the models on their ports. It does not change once parsed.
type Show struct {
	*networks
	strays []string // warnings about models that belong to no controller
}

// A Controller is one row of xLights' list of controllers.
type Controller struct {
	Name     string `json:"name"` // unique in the show
	Address  string `json:"address"`
	Protocol string `json:"protocol"`
	Channels int64  `json:"channels"`
	Ports    int    `json:"ports"`   // pixel ports in use
	Refusal  string `json:"refusal"` // why it cannot be imported; empty if it can
}

// Options say what to import, and what the show does not know.
type Options struct {
	Controller string   // a name or an address; may be empty if the show has only one
	Chip       string   // the real chip, where xLights says "ws2811" for many
	Devices    []string // the SPI buses of the first ports
}

// Parse reads the contents of a show's two files.
// A fault in a model is no error here: it is kept for the controller that it touches.
func Parse(networks, rgbeffects []byte) (*Show, error) {
	n, err := parseNetworks(networks)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", NetworksFile, err)
	}
	if len(n.controllers) == 0 {
		return nil, fmt.Errorf("%s: the show has no controller; add one in xLights and save", NetworksFile)
	}
	models, err := parseModels(rgbeffects)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", RGBEffectsFile, err)
	}
	r := resolver{n, map[string]*model{}}
	for _, m := range models {
		r.models[m.name] = m
	}
	s := &Show{networks: n}
	for _, m := range models {
		r.resolve(m)
		s.assign(m)
	}
	return s, nil
}

// Controllers lists the show's controllers in channel order.
func (s *Show) Controllers() []Controller {
	var list []Controller
	for _, c := range s.controllers {
		row := Controller{Name: c.name, Address: c.address, Protocol: c.protocol, Channels: c.channels, Ports: len(c.ports)}
		if _, _, err := s.convert(c, nil, nil); err != nil {
			row.Refusal = err.Error()
		}
		list = append(list, row)
	}
	return list
}

// Import returns a commented configuration for one controller, and what it could not carry over.
func (s *Show) Import(o Options) (yaml []byte, warnings []string, err error) {
	c, err := s.choose(strings.TrimSpace(o.Controller))
	if err != nil {
		return nil, nil, err
	}
	var chip *driver.Chip
	if o.Chip != "" {
		named, err := importer.Chip(o.Chip)
		if err != nil {
			return nil, nil, err
		}
		chip = &named
	}
	if yaml, warnings, err = s.convert(c, chip, o.Devices); err != nil {
		return nil, nil, fmt.Errorf("controller %q cannot be imported: %w", c.name, err)
	}
	return yaml, warnings, nil
}

func (s *Show) choose(wanted string) (*controller, error) {
	if c := s.byName[wanted]; c != nil {
		return c, nil
	}
	found := s.withAddress(wanted)
	for _, c := range s.controllers {
		if (wanted == "" || strings.EqualFold(c.name, wanted)) && !slices.Contains(found, c) {
			found = append(found, c)
		}
	}
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) == 0:
		return nil, fmt.Errorf("the show has no controller %q; choose one of %q", wanted, names(s.controllers))
	}
	return nil, fmt.Errorf("%q fits %d controllers; choose one of %q", wanted, len(found), names(found))
}

func (s *Show) withAddress(address string) []*controller {
	var found []*controller
	for _, c := range s.controllers {
		if address != "" && strings.EqualFold(c.address, address) {
			found = append(found, c)
		}
	}
	return found
}

func names(controllers []*controller) []string {
	var names []string
	for _, c := range controllers {
		names = append(names, c.name)
	}
	return names
}

func (s *Show) convert(c *controller, chip *driver.Chip, devices []string) ([]byte, []string, error) {
	if err := s.refusal(c); err != nil {
		return nil, nil, err
	}
	cfg := &importer.Config{Comments: c.describe()}
	if c.protocol == e131 {
		cfg.SyncUniverse = s.syncUniverse
	}
	if c.isInactive() {
		cfg.Warnf("controller %q is inactive, so xLights sends it nothing; set it to Active there", c.name)
	}
	// A DDP or E1.31 sender is lost after 2.5 s, which is 50 frames of 50 ms.
	if c.attrs.isTrue("SuppressDuplicates") && s.suppressFrames+1 >= 50 && c.protocol != artNet {
		cfg.Warnf("xLights skips up to %d unchanged frames, which can look like a lost sender; set Duplicate Frames To Suppress to 40 or fewer", s.suppressFrames)
	}
	for _, number := range slices.Sorted(maps.Keys(c.ports)) {
		p := port{controller: c, config: cfg, number: number}
		if err := p.build(chip); err != nil {
			return nil, nil, err
		}
	}
	if len(cfg.Outputs) == 0 {
		return nil, nil, errors.New("none of its models has pixels that can be carried over; check their string types and start channels in xLights")
	}
	for _, warning := range slices.Concat(c.warnings, s.strays) {
		cfg.Warnf("%s", warning)
	}
	return cfg.Write(devices)
}

func (s *Show) refusal(c *controller) error {
	switch {
	case c.protocol != e131 && c.protocol != artNet && c.protocol != ddp:
		return fmt.Errorf("its protocol is %.40q; pixelbridge receives E1.31, Art-Net and DDP", c.protocol)
	case c.fault != nil:
		return c.fault
	case len(c.ports) > maxPorts:
		return fmt.Errorf("its %d ports are over the limit of %d outputs; split it in xLights", len(c.ports), maxPorts)
	case len(c.ports) > 0:
		return nil
	}
	reason := "no model is on a pixel port of it; in xLights, set each model's Controller Connection to a port and a pixel protocol"
	if len(s.strays) > 0 {
		reason += ". Also, " + s.strays[0]
	}
	return errors.New(reason)
}

// describe returns the comment at the head of the configuration.
func (c *controller) describe() []string {
	lines := []string{fmt.Sprintf("Imported from xLights: controller %q at %s.", c.name, c.address)}
	switch {
	case len(c.universes) > 0:
		lines = append(lines, fmt.Sprintf("xLights sends it %s, universes %d to %d.", c.protocol, c.universes[0].Number, c.universes[len(c.universes)-1].Number))
	case c.keepChannelNumbers:
		lines = append(lines,
			fmt.Sprintf("xLights sends it DDP with Keep Channel Numbers on, so its channels start at %d.", c.first),
			"Import again whenever a controller above it in xLights' list changes size.")
	default:
		lines = append(lines, "xLights sends it DDP, from channel 1.")
	}
	return append(lines, "xLights orders the colours itself: `order: RGB` passes them on as they come.")
}
