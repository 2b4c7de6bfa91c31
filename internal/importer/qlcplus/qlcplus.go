// Package qlcplus turns the RGB panels of a QLC+ workspace into a pixelbridge configuration:
// an output for each panel, on the universes that QLC+ puts on the wire.
package qlcplus

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/pixelbridge/pixelbridge/driver"
	"github.com/pixelbridge/pixelbridge/internal/importer"
)

// MaxFileSize is the most that a workspace may hold.
const MaxFileSize = importer.MaxFileSize

const (
	maxPanels   = 64 // the outputs of a configuration
	othersNamed = 10 // a stage has many fixtures that were never meant for us
)

// Options say what a workspace does not know.
type Options struct {
	Chip    string
	Devices []string // the SPI buses of the first panels
}

// Import returns a commented configuration for the contents of a .qxw file, and what it could not carry over.
func Import(data []byte, o Options) (yaml []byte, warnings []string, err error) {
	var w workspace
	if err := importer.ReadXML(data, "Workspace", &w); err != nil {
		return nil, nil, err
	}
	panels, others, err := w.panels()
	switch {
	case err != nil:
		return nil, nil, err
	case len(panels) == 0:
		return nil, nil, errors.New("the workspace has no RGB panel; add one in the Fixtures tab of QLC+ (a strip is a panel of one row) and save")
	case len(panels) > maxPanels:
		return nil, nil, fmt.Errorf("the workspace's %d panels are over the limit of %d outputs; import a copy with fewer", len(panels), maxPanels)
	}

	config := &importer.Config{Comments: []string{"Imported from a QLC+ workspace."}}
	patch := newPatch(w.Universes, config)
	for _, p := range panels {
		if err := p.addTo(config, patch, o.Chip); err != nil {
			return nil, nil, err
		}
	}
	for _, name := range others[:min(len(others), othersNamed)] {
		config.Warnf("fixture %.80q is left out: it is not an RGB panel", name)
	}
	if len(others) > othersNamed {
		config.Warnf("%d more fixtures that are not RGB panels are left out", len(others)-othersNamed)
	}
	return config.Write(o.Devices)
}

func (p *panel) addTo(config *importer.Config, patch *patch, chipName string) error {
	chip, err := p.chip(config, chipName)
	if err != nil {
		return err
	}
	output := importer.Output{Name: fmt.Sprintf("panel-%d", len(config.Outputs)+1), Chip: chip.Name}
	total := 0
	for from := 0; from < len(p.rows); {
		// Rows that follow each other in one universe make one segment.
		first, pixels, to := p.rows[from], p.rows[from].pixels, from+1
		for ; to < len(p.rows) && first.sharesSegment(p.rows[to-1], p.rows[to]); to++ {
			pixels += p.rows[to].pixels
		}
		runs, err := p.runs(patch, first, pixels)
		if err != nil {
			return err
		}
		segment := importer.Segment{Name: p.label(from, to), Input: first.format.input(chip), Order: p.order(config, first.format, chip)}
		for _, segment.Run = range runs {
			if segment.Dark() {
				output.SkipAfter(segment.Pixels)
				config.Warnf("panel %.80q: a pixel stays dark, being across universes that are not consecutive on the wire; renumber them", p.name)
				continue
			}
			output.Add(segment)
		}
		from, total = to, total+pixels
	}
	output.Comment = fmt.Sprintf("Panel %q: %d pixels. QLC+ has already laid them out in wire order.", p.name, total)
	config.Outputs = append(config.Outputs, output)
	return nil
}

// sharesSegment reports whether next can join the rows from r to last.
func (r row) sharesSegment(last, next row) bool {
	return next.format == r.format && next.first == last.end() && next.first/universeSize == r.first/universeSize
}

// runs addresses the pixels that start with the given row.
func (p *panel) runs(patch *patch, first row, pixels int) ([]importer.Run, error) {
	width := first.format.width()
	var universes []importer.Universe
	for id := first.first / universeSize; id*universeSize < first.first+pixels*width; id++ {
		wire, err := patch.onWire(id, p.name)
		if err != nil {
			return nil, err
		}
		universes = append(universes, importer.Universe{Number: wire, Size: universeSize})
	}
	return importer.Split(universes, first.first%universeSize, pixels, width), nil
}

func (p *panel) label(from, to int) string {
	switch {
	case to-from == len(p.rows):
		return p.name
	case to-from == 1:
		return fmt.Sprintf("%s (row %d)", p.name, to)
	}
	return fmt.Sprintf("%s (rows %d-%d)", p.name, from+1, to)
}

func (p *panel) chip(config *importer.Config, named string) (driver.Chip, error) {
	colours, likely := len(p.rows[0].format.colours), "ws2812b"
	if colours == 4 {
		likely = "sk6812rgbw"
	}
	chip, err := importer.Chip(cmp.Or(named, likely))
	switch {
	case err != nil:
	case named == "":
		config.Warnf("panel %.80q: QLC+ does not know its chip, so %s stands in; name the real one with --chip", p.name, likely)
	case colours > len(chip.Order):
		config.Warnf("panel %.80q: its white channel is dropped, since %s has no white", p.name, chip.Name)
	}
	return chip, err
}

// input is empty where the chip's default fits.
func (f format) input(chip driver.Chip) string {
	input := "rgbw"[:len(f.colours)]
	switch {
	case f.wide:
		return input + "16"
	case len(f.colours) == len(chip.Order):
		return ""
	}
	return input
}

// order is empty for a panel that QLC+ sends as R, G, B, which the chip's own order suits.
// Any other panel has been ordered for its strip by QLC+, and must not be swapped again.
func (p *panel) order(config *importer.Config, f format, chip driver.Chip) string {
	if strings.HasPrefix(f.colours, "RGB") {
		return ""
	}
	if f.colours != chip.Order {
		config.Warnf("panel %.80q: QLC+ sends it as %s, which is passed on unchanged although %s is usually %s; if colours are swapped, add the panel again as RGB",
			p.name, f.colours, chip.Name, chip.Order)
	}
	return "RGBWW"[:len(chip.Order)]
}
