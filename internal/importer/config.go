package importer

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/driver"
)

const (
	maxWarnings = 200
	maxName     = 128 // characters in a segment's name
)

// A Config is a configuration in the making.
type Config struct {
	Comments     []string
	SyncUniverse int
	Outputs      []Output

	warnings []string
	warned   map[string]bool
}

// An Output is one strip. Its device is chosen when the configuration is written.
type Output struct {
	Name, Comment, Chip string
	Segments            []Segment

	nulls int // black LEDs that wait for the next segment
}

// A Segment holds the keys of the same names. A zero value is not written.
type Segment struct {
	Name string
	Run
	DDPChannel    int64 // written in place of the run's address
	Input, Order  string
	Group, Zigzag int
	Reverse       bool
	Brightness    *int
	Gamma         float64

	nullsBefore, nullsAfter int
}

// Add puts a segment at the end of the strip.
func (o *Output) Add(s Segment) {
	s.nullsBefore, o.nulls = o.nulls, 0
	o.Segments = append(o.Segments, s)
}

// SkipBefore puts n black LEDs at the end of the strip, as part of the next segment.
func (o *Output) SkipBefore(n int) { o.nulls += n }

// SkipAfter puts n black LEDs at the end of the strip, as part of the last segment.
func (o *Output) SkipAfter(n int) {
	o.nulls += n
	if last := len(o.Segments) - 1; last >= 0 {
		o.Segments[last].nullsAfter += o.nulls
		o.nulls = 0
	}
}

// Warnf records something that was not carried over. Repeats are dropped.
func (c *Config) Warnf(format string, args ...any) {
	if len(c.warnings) > maxWarnings {
		return
	}
	warning := fmt.Sprintf(format, args...)
	if c.warned[warning] {
		return
	}
	if len(c.warnings) == maxWarnings {
		warning = fmt.Sprintf("only the first %d warnings are shown; mend those and import again", maxWarnings)
	}
	if c.warned == nil {
		c.warned = map[string]bool{}
	}
	c.warned[warning] = true
	c.warnings = append(c.warnings, warning)
}

// Chip looks up a chip that the user named.
func Chip(name string) (driver.Chip, error) {
	chip, ok := driver.Lookup(strings.TrimSpace(name))
	if !ok {
		return chip, fmt.Errorf("chip %q is unknown; `pixelbridge chips` lists the names", name)
	}
	return chip, nil
}

// Write gives the first outputs the devices, and returns the YAML once it has been seen to load.
func (c *Config) Write(devices []string) (yaml []byte, warnings []string, err error) {
	devices = c.devicesFor(devices)
	for _, device := range devices {
		if _, _, ok := driver.ParseDevice(strings.ToLower(device)); !ok && !strings.EqualFold(device, driver.Virtual) {
			return nil, nil, fmt.Errorf("%q is not an SPI device; name /dev/spidevB.C or virtual with --devices", device)
		}
	}
	var b bytes.Buffer
	for _, line := range c.Comments {
		comment(&b, "", line)
	}
	for _, warning := range c.warnings {
		comment(&b, "", "Warning: "+warning)
	}
	b.WriteString("\nversion: 1\n")
	if c.SyncUniverse != 0 {
		fmt.Fprintf(&b, "inputs:\n  sacn: {sync_universe: %d}\n", c.SyncUniverse)
	}
	b.WriteString("outputs:\n")
	for i, o := range c.Outputs {
		if i > 0 {
			b.WriteString("\n")
		}
		comment(&b, "  ", o.Comment)
		fmt.Fprintf(&b, "  - name: %s\n    device: %s\n    chip: %s\n    segments:\n", o.Name, quoteIfNeeded(devices[i]), o.Chip)
		for _, s := range o.Segments {
			fmt.Fprintf(&b, "      - {%s}\n", strings.Join(s.keys(), ", "))
		}
	}
	if _, err := config.Parse("import", b.Bytes()); err != nil {
		// Not wrapped: the faults point at lines of a file that the user never gets.
		return nil, nil, errors.New("the imported configuration would not load: " + err.Error())
	}
	return b.Bytes(), c.warnings, nil
}

// devicesFor returns a device for every output.
func (c *Config) devicesFor(named []string) []string {
	var devices, virtual []string
	for _, device := range named {
		if device = strings.TrimSpace(device); device != "" {
			devices = append(devices, device)
		}
	}
	if len(devices) == 0 {
		devices = []string{config.DefaultDevice}
	}
	for _, o := range c.Outputs[min(len(devices), len(c.Outputs)):] {
		devices = append(devices, "virtual")
		virtual = append(virtual, o.Name)
	}
	if len(virtual) > 0 {
		c.warnings = slices.Insert(c.warnings, 0, strings.Join(virtual, ", ")+
			": no SPI bus is left, so the device is virtual and lights nothing; name a bus for each output with --devices")
	}
	return devices
}

func (s Segment) keys() []string {
	var keys []string
	put := func(when bool, key string, value any) {
		if when {
			keys = append(keys, fmt.Sprintf("%s: %v", key, value))
		}
	}
	put(s.Name != "", "name", strconv.Quote(shorten(oneLine(s.Name)))) // Go's escapes are YAML's too
	put(true, "pixels", s.Pixels)
	put(s.DDPChannel == 0, "universe", s.Universe.Number)
	put(s.DDPChannel == 0, "channel", s.Channel)
	put(s.DDPChannel == 0, "universe_size", s.Universe.Size)
	put(s.DDPChannel != 0, "ddp_channel", s.DDPChannel)
	put(s.Input != "", "input", s.Input)
	put(s.Order != "", "order", s.Order)
	put(s.nullsBefore > 0, "nulls_before", s.nullsBefore)
	put(s.nullsAfter > 0, "nulls_after", s.nullsAfter)
	put(s.Group > 1, "group", s.Group)
	put(s.Zigzag > 1, "zigzag", s.Zigzag)
	put(s.Reverse, "reverse", true)
	if s.Brightness != nil && *s.Brightness != 100 {
		put(true, "brightness", strconv.Itoa(*s.Brightness)+"%")
	}
	put(s.Gamma != 0 && s.Gamma != 1, "gamma", s.Gamma)
	return keys
}

func comment(b *bytes.Buffer, indent, text string) {
	fmt.Fprintf(b, "%s# %s\n", indent, oneLine(text))
}

func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return ' '
	}, text)
}

// shorten cuts the middle out of a long name, since the end says which string or rows it is.
func shorten(name string) string {
	letters := []rune(name)
	if len(letters) <= maxName {
		return name
	}
	return string(letters[:maxName/2]) + "…" + string(letters[len(letters)-maxName/2+1:])
}

func quoteIfNeeded(device string) string {
	if strings.Trim(device, "abcdefghijklmnopqrstuvwxyz0123456789/.") == "" && device != "null" {
		return device
	}
	return strconv.Quote(device)
}
