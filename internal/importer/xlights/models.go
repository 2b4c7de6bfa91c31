package xlights

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/pixelbridge/pixelbridge/internal/importer"
)

const maxAllStrings = 200_000

// A model is a prop of the layout.
type model struct {
	name       string
	attrs      attrs
	connection attrs
	shape
	shapeErr error

	// Set by resolver.resolve.
	visited     bool
	starts      []int64 // the absolute channel of each part
	first, last int64
	startErr    error
	follows     *model // the last model that its start channel named
}

// parseModels reads xlights_rgbeffects.xml. Groups and submodels own no channels and are passed over.
func parseModels(data []byte) ([]*model, error) {
	var file struct {
		Models importer.List[struct {
			Attrs      attrs   `xml:",any,attr"`
			Connection element `xml:"ControllerConnection"`
		}] `xml:"models>model"`
	}
	if err := importer.ReadXML(data, "xrgb", &file); err != nil {
		return nil, err
	}
	var models []*model
	parts := 0
	for _, e := range file.Models {
		m := &model{name: e.Attrs["name"], attrs: e.Attrs, connection: e.Connection.Attrs}
		if old := e.Attrs["ControllerConnection"]; old != "" && m.connection["Port"] == "" {
			fields := append(strings.SplitN(old, ":", 3), "") // as in "WS2811:3"
			m.connection = attrs{"Protocol": strings.TrimSpace(fields[0]), "Port": strings.TrimSpace(fields[1])}
		}
		m.shape, m.shapeErr = readShape(m.attrs)
		if parts += len(m.parts); parts > maxAllStrings {
			return nil, fmt.Errorf("the show is over the limit of %d strings; check that it is the right file", maxAllStrings)
		}
		models = append(models, m)
	}
	return models, nil
}

func (m *model) protocol() string { return strings.ToLower(m.connection["Protocol"]) }

// pixelPort returns the port of the model's first string, or 0 if it is on no pixel port.
func (m *model) pixelPort() int {
	for _, other := range []string{"dmx", "lor", "renard", "pixelnet", "serial", "matrix", "panel", "pwm"} {
		if strings.Contains(m.protocol(), other) {
			return 0
		}
	}
	port, err := strconv.ParseUint(cmp.Or(m.connection["Port"], "0"), 10, 16)
	if err != nil {
		return 0
	}
	return int(port)
}
