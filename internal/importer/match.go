package importer

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pixelbridge/pixelbridge/driver"
)

// importedName fits the names that the imports give. Its first group leaves out the letter of a smart receiver.
var importedName = regexp.MustCompile(`^((?:port|panel|strip)-\d+|no-port(?:-\d+)?)[a-z]?$`)

// rowsLabel ends the name of a segment that is a part of a panel.
var rowsLabel = regexp.MustCompile(` \(rows? [\d-]+\)$`)

func (c *Config) matchByName() {
	if c.NumbersInTurn {
		c.matchByModels(func(*Output, *storedOutput) bool { return true })
		c.keepNumbers()
	}
	c.match(func(o *Output, stored *storedOutput) bool { return stored.name() == o.Name })
	c.matchByModels(mayBeRenamed)
}

// mayBeRenamed reports whether two names can be of one wire: the owner has chosen the stored one,
// a smart receiver has come or gone, or the port was or is unknown.
func mayBeRenamed(o *Output, stored *storedOutput) bool {
	before, after := importedName.FindStringSubmatch(stored.name()), importedName.FindStringSubmatch(o.Name)
	if before == nil || after == nil {
		return true
	}
	return before[1] == after[1] || strings.HasPrefix(before[1], "no-port") || strings.HasPrefix(after[1], "no-port")
}

func (c *Config) matchByDevice() {
	c.match(func(o *Output, stored *storedOutput) bool {
		return o.device != driver.Virtual && stored.device() == o.device
	})
}

// match pairs each output that is still new with the first stored one that is still free and fits.
func (c *Config) match(fits func(*Output, *storedOutput) bool) {
	for _, o := range c.outputs {
		for _, stored := range c.stored.outputs {
			if o.stored == nil && fits(o, stored) && !c.stays(stored) {
				o.stored = stored
			}
		}
	}
}

// matchByModels is like match for outputs that share a model, and pairs the most alike first.
func (c *Config) matchByModels(fits func(*Output, *storedOutput) bool) {
	type pair struct {
		output   *Output
		stored   *storedOutput
		likeness int
	}
	var found []pair
	for _, o := range c.outputs {
		for _, stored := range c.stored.outputs {
			if o.stored == nil && o.sharedModels(stored) > 0 && fits(o, stored) {
				found = append(found, pair{o, stored, o.likeness(stored)})
			}
		}
	}
	slices.SortStableFunc(found, func(a, b pair) int { return b.likeness - a.likeness })
	for _, p := range found {
		if p.output.stored == nil && !c.stays(p.stored) {
			p.output.stored = p.stored
		}
	}
}

func (o *Output) sharedModels(stored *storedOutput) (count int) {
	for _, model := range o.Models {
		if stored.models[modelKey(model)] {
			count++
		}
	}
	return count
}

func modelKey(name string) string { return rowsLabel.ReplaceAllString(segmentName(name), "") }

// likeness goes by the models, then by the address, then by the name. QLC+ gives every panel the same name.
func (o *Output) likeness(stored *storedOutput) int {
	likeness := 4 * o.sharedModels(stored)
	if first := stored.segments[0]; first.number("universe") == o.Start.Universe.Number && first.number("channel") == o.Start.Channel {
		likeness += 2
	}
	if stored.name() == o.Name {
		likeness++
	}
	return likeness
}

func (c *Config) stays(stored *storedOutput) bool {
	return slices.ContainsFunc(c.outputs, func(o *Output) bool { return o.stored == stored })
}

// keepNumbers gives the outputs that are found their stored names, and moves the others out of their way.
func (c *Config) keepNumbers() {
	for _, o := range c.outputs {
		if o.stored != nil && o.stored.has("name") {
			o.Name = o.stored.name()
		}
	}
	for _, o := range c.outputs {
		isNamesake := func(other *Output) bool { return other != o && other.Name == o.Name }
		kind, _, _ := strings.Cut(o.Name, "-")
		for n := 1; (o.stored == nil || !o.stored.has("name")) && slices.ContainsFunc(c.outputs, isNamesake); n++ {
			o.Name = fmt.Sprintf("%s-%d", kind, n)
		}
	}
}

// keepOwnNames keeps the names that the owner has given to imported outputs.
func (c *Config) keepOwnNames() {
	for _, o := range c.outputs {
		if o.stored == nil || o.stored.text("name") == "" || importedName.MatchString(o.stored.name()) {
			continue
		}
		if c.stored.hasMarks || o.sharedModels(o.stored) > 0 {
			o.Name = o.stored.name()
		}
	}
}
