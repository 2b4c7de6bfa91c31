package main

import (
	"errors"
	"fmt"

	"go.yaml.in/yaml/v3"

	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/internal/store"
)

// sourceFlags say where the configuration comes from.
type sourceFlags struct {
	Config string     `short:"c" placeholder:"FILE" help:"The configuration file. Default: ./pixelbridge.yaml, else /etc/pixelbridge/pixelbridge.yaml, else the demo."`
	Strip  stripFlags `embed:"" group:"One strip, with no file"`
}

// stripFlags are text, so that they are checked as the file's keys are.
type stripFlags struct {
	Chip     string `yaml:"chip,omitempty" placeholder:"CHIP" help:"The LED chip, such as ws2812b or apa102."`
	Pixels   string `yaml:"pixels,omitempty" placeholder:"N" help:"The number of pixels."`
	Device   string `yaml:"device,omitempty" placeholder:"/dev/spidev0.0" help:"The SPI device, or virtual."`
	Universe string `yaml:"universe,omitempty" placeholder:"1" help:"The first universe."`
	Order    string `yaml:"order,omitempty" placeholder:"GRB" help:"The colours in wire order. Default: the chip's."`
	MaxAmps  string `yaml:"max_amps,omitempty" placeholder:"A" help:"Dim frames that would draw more than this."`
}

// storeOptions has the one-strip flags as the YAML that they stand for.
func (f sourceFlags) storeOptions() (o store.Options, err error) {
	if o.Path = f.Config; f.Strip == (stripFlags{}) {
		return o, nil
	}
	const which = "the one-strip flags (--chip, --pixels, --device, --universe, --order, --max-amps) or their PIXELBRIDGE_ variables"
	if f.Config != "" {
		return o, errors.New("--config cannot go with " + which + "; use the file or the flags")
	}
	if f.Strip.Chip == "" || f.Strip.Pixels == "" {
		return o, errors.New("a run from " + which + " reads no file, and needs both --chip and --pixels; add them, or put the setting in the file")
	}
	o.Flags, err = yaml.Marshal(map[string][]stripFlags{"outputs": {f.Strip}})
	return o, err
}

func (f sourceFlags) load() (loaded store.Loaded, err error) {
	o, err := f.storeOptions()
	if err == nil {
		loaded, err = o.Load()
	}
	if err != nil {
		return loaded, badInput(err)
	}
	return loaded, nil
}

type listenFlag struct {
	HTTPListen *string `name:"http-listen" placeholder:":8080" help:"The address of the page, in place of http.listen. Empty turns HTTP off."`
}

// addresses lets the flag outrank the file.
func (f listenFlag) addresses(cfg *config.Config) ([]string, error) {
	if f.HTTPListen == nil {
		return cfg.HTTP.Listen, nil
	}
	address, err := config.ListenAddress(*f.HTTPListen)
	if err != nil {
		return nil, badInput(fmt.Errorf("--http-listen: %w", err))
	} else if address == "" {
		return nil, nil
	}
	return []string{address}, nil
}
