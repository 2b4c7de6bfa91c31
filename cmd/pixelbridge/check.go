package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"strings"
	"text/tabwriter"

	"github.com/pixelbridge/pixelbridge/bridge"
	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/driver"
	"github.com/pixelbridge/pixelbridge/internal/store"
)

type checkCmd struct {
	sourceFlags
	JSON bool   `help:"Print JSON."`
	File string `arg:"" optional:"" help:"The same as --config."`
}

type outputReport struct {
	Name      string                 `json:"name"`
	Device    string                 `json:"device"`
	Chip      string                 `json:"chip"`
	LEDs      int                    `json:"leds"`
	FPS       float64                `json:"fps"`
	MaxFPS    float64                `json:"max_fps"`    // on a real bus
	MinBufsiz int                    `json:"min_bufsiz"` // 0 if any will do
	FullAmps  float64                `json:"full_amps"`
	MaxAmps   float64                `json:"max_amps,omitempty"`
	Segments  []bridge.SegmentStatus `json:"segments"`
}

func (c *checkCmd) Run() error {
	if c.File != "" {
		c.sourceFlags = sourceFlags{Config: c.File}
	}
	loaded, err := c.load()
	if err != nil {
		return err
	}
	warnOf(loaded)
	var reports []outputReport
	for _, o := range loaded.Config.Outputs {
		reports = append(reports, outputReport{
			Name: o.Name, Device: o.Device, Chip: o.Strip.Chip.Name, LEDs: o.Strip.LEDs, FPS: o.FPS,
			MaxFPS: math.Floor(10/o.Strip.FrameTime().Seconds()) / 10, MinBufsiz: o.Strip.MinBufsiz(),
			FullAmps: math.Round(100*o.Strip.FullAmps()) / 100, MaxAmps: o.Strip.MaxAmps, Segments: bridge.Segments(o),
		})
		if err := o.Strip.Fits(math.MaxInt32); err != nil && o.Device != driver.Virtual {
			fmt.Fprintf(os.Stderr, "warning: output %q: %v\n", o.Name, err)
		}
	}
	if c.JSON {
		encoder := json.NewEncoder(os.Stdout)
		encoder.SetIndent("", "  ")
		return encoder.Encode(map[string][]outputReport{"outputs": reports})
	}
	var text strings.Builder
	for _, r := range reports {
		r.describe(&text)
	}
	describeArtNet(&text, loaded.Config.Inputs.ArtNet)
	return printTable(text.String())
}

func warnOf(loaded store.Loaded) {
	if loaded.Source.Kind == store.Demo {
		fmt.Fprintln(os.Stderr, "warning: there is no configuration file, so this is the demo; name a file, or give --chip and --pixels")
	}
	for _, w := range loaded.Config.Warnings {
		fmt.Fprintln(os.Stderr, "warning:", w)
	}
}

func (r outputReport) describe(text *strings.Builder) {
	bufsiz, limit := "any bufsiz", ""
	if r.MinBufsiz > 0 {
		bufsiz = fmt.Sprintf("bufsiz %d or more", r.MinBufsiz)
	}
	if r.MaxAmps > 0 {
		limit = fmt.Sprintf(", limited to %v A", r.MaxAmps)
	}
	fmt.Fprintf(text, "%s: %d %s LEDs on %s\n", r.Name, r.LEDs, r.Chip, r.Device)
	fmt.Fprintf(text, "  %.4g fps (a bus allows %v), %s, %v A at full white%s\n", r.FPS, r.MaxFPS, bufsiz, r.FullAmps, limit)
	text.WriteString("  segment\tpixels\tfrom\tto\tuniverse size\tDDP channels\n")
	for i, s := range r.Segments {
		fmt.Fprintf(text, "  %s\t%d\tuniverse %d, channel %d\tuniverse %d, channel %d\t%d\t%d-%d\n", cmp.Or(s.Name, fmt.Sprint(i+1)),
			s.Pixels, s.Universe, s.Channel, s.LastUniverse, s.LastChannel, s.UniverseSize, s.DDPChannel, s.DDPChannel+s.Channels-1)
	}
	text.WriteString("\n")
}

func describeArtNet(text *strings.Builder, in config.ArtNet) {
	if in.Enabled && in.Offset != 0 {
		fmt.Fprintf(text, "For Art-Net, add %d to each universe (inputs.artnet.offset is %d).\n", -in.Offset, in.Offset)
	}
}

// printTable lines up the columns of text, which tabs divide.
func printTable(text string) error {
	w := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(w, strings.TrimRight(text, "\n")+"\n"); err != nil {
		return err
	}
	return w.Flush()
}
