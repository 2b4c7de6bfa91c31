// Package importer holds what the xLights and QLC+ imports share: reading their XML, placing pixels in
// universes, and merging the result into a configuration that is known to load.
//
// An import makes a Config with New, names its outputs with AddOutputs, fills each with segments, and calls
// Write. A "show" is either program's files. "Stored" is what the file that is merged into has.
// A first import is a merge into an empty file.
package importer

import (
	"errors"
	"fmt"
	"strings"

	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/driver"
)

// The limits of a configuration, for an import to check before it spends work.
const (
	MaxOutputs = 64
	MaxLEDs    = 65535 // in one output
)

const (
	maxWarnings = 200
	maxSegments = 15_000 // more would not fit in a file
	maxListed   = 10
)

// Options say what a show does not know.
type Options struct {
	Chip    string
	Devices []string // of the first outputs
	Hat     string

	Into         []byte // the configuration to merge into, if any
	HasSequences bool   // sequence files are stored beside it
}

// A Result is a configuration that loads.
type Result struct {
	Text     []byte
	Warnings []string // what was not carried over
	Changes  []string // from Options.Into
}

// A Config is a configuration in the making.
type Config struct {
	Comments      []string // the first starts with "Imported from"
	SyncUniverse  int
	FirstChannel  int64 // for sequences.first_channel, or 0 if the show has no such number
	KnowsWiring   bool  // the show has settings for the keys of wiringKeys
	NumbersInTurn bool  // the number in an output's name is only its place in the show, and no port

	NamedChip *driver.Chip // from Options.Chip, or nil
	UsualChip *driver.Chip // the one that all the outputs which stay have, or nil

	options Options
	hat     *hat
	devices []string
	stored  *storedFile
	outputs []*Output

	warnings []string
	warned   map[string]bool
}

// New checks the options, and reads the file that is merged into.
func New(o Options) (*Config, error) {
	c := &Config{options: o, warned: map[string]bool{}}
	if name := strings.TrimSpace(o.Chip); name != "" {
		chip, ok := driver.Lookup(name)
		if !ok {
			return nil, fmt.Errorf("chip %q is unknown; `pixelbridge chips` lists the names", o.Chip)
		}
		c.NamedChip = &chip
	}
	err := c.readDeviceOptions()
	if err != nil {
		return nil, err
	}
	c.stored, err = readStored(o.Into)
	if err != nil {
		return nil, fmt.Errorf("the present configuration cannot be read: %w", err)
	}
	return c, nil
}

// AddOutputs takes all the outputs, with their Name, Port and Models set. It gives each its device and StoredChip,
// and may change its Name.
func (c *Config) AddOutputs(outputs []*Output) {
	c.outputs = outputs
	c.matchByName()
	c.UsualChip = usualChip(outputs)
	c.chooseDevices()
	c.matchByDevice()
	c.keepOwnNames()
	for _, o := range outputs {
		if o.stored != nil {
			o.StoredChip = o.stored.chip()
		}
	}
}

func usualChip(outputs []*Output) *driver.Chip {
	var usual *driver.Chip
	for _, o := range outputs {
		if o.stored == nil {
			continue
		}
		chip := o.stored.chip()
		if chip == nil || usual != nil && chip.Name != usual.Name {
			return nil
		}
		usual = chip
	}
	return usual
}

// ArtNetOffset is what the node adds to the number of an Art-Net universe.
func (c *Config) ArtNetOffset() int { return c.stored.settings.at("inputs", "artnet").number("offset") }

// NeedsInput warns if the stored file has a protocol turned off: "sacn", "artnet" or "ddp".
func (c *Config) NeedsInput(protocol string) {
	switch c.stored.settings.at("inputs", protocol).word("enabled") {
	case "false", "no", "off", "0":
		c.Warnf("inputs.%s.enabled is false, so nothing of the show will arrive; set it to true", protocol)
	}
}

// Warnf records something that was not carried over. Repeats are dropped.
func (c *Config) Warnf(format string, args ...any) {
	if len(c.warnings) > maxWarnings {
		return
	}
	warning := oneLine(fmt.Sprintf(format, args...))
	if c.warned[warning] {
		return
	}
	if len(c.warnings) == maxWarnings {
		warning = fmt.Sprintf("only the first %d warnings are shown; mend those and import again", maxWarnings)
	}
	c.warned[warning] = true
	c.warnings = append(c.warnings, warning)
}

// LeftOut starts a warning that stays one line however many there are: `models "A", "B" and 9 more are left out`.
func LeftOut(noun string, names []string) string {
	if len(names) == 1 {
		return fmt.Sprintf("%s %s is left out", noun, quoteSome(names))
	}
	return fmt.Sprintf("%ss %s are left out", noun, quoteSome(names))
}

func quoteSome(names []string) string {
	var quoted []string
	for _, name := range names[:min(len(names), maxListed)] {
		quoted = append(quoted, fmt.Sprintf("%.80q", name))
	}
	if len(names) > maxListed {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(names)-maxListed)
	}
	return strings.Join(quoted, ", ")
}

// Write merges the outputs that have segments into the stored file. It may be called once.
func (c *Config) Write() (Result, error) {
	if err := c.dropEmptyOutputs(); err != nil {
		return Result{}, err
	}
	c.finishDevices()
	m := merger{Config: c, leavers: c.findLeavers()}
	text, err := m.merge()
	if err != nil {
		return Result{}, fmt.Errorf("the import cannot be merged into the present configuration: %w", err)
	}
	if _, err := config.Parse("import", text); err != nil {
		return Result{}, wouldNotLoad(err)
	}
	return Result{Text: text, Warnings: c.warnings, Changes: m.changes}, nil
}

func (c *Config) dropEmptyOutputs() error {
	var lit []*Output
	segments := 0
	for _, o := range c.outputs {
		if len(o.segments) > 0 {
			lit = append(lit, o)
		}
		segments += len(o.segments)
	}
	c.outputs = lit
	switch {
	case segments == 0:
		return errors.New("none of its pixels lies whole within the channels that are sent; check their start channels")
	case segments > maxSegments:
		return fmt.Errorf("its %d segments are over the limit of %d; share them among several controllers", segments, maxSegments)
	}
	return nil
}

// wouldNotLoad leaves out the lines of the faults, which point into a file that the user never gets.
func wouldNotLoad(err error) error {
	faults, _ := errors.AsType[config.Faults](err)
	var reasons []string
	for _, f := range faults[:min(len(faults), maxListed)] {
		reasons = append(reasons, f.Message+"; "+f.Fix)
	}
	return errors.New("the resulting configuration would not load: " + strings.Join(reasons, ". Also, "))
}
