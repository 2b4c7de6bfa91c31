package main

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"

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
	Chip     string `placeholder:"CHIP" help:"The LED chip, such as ws2812b or apa102."`
	Pixels   string `placeholder:"N" help:"The number of pixels."`
	Device   string `placeholder:"/dev/spidev0.0" help:"An SPI device, a pin from gpio4 to gpio27, or virtual."`
	Universe string `placeholder:"1" help:"The first universe."`
	Order    string `placeholder:"GRB" help:"The colours in wire order. Default: the chip's."`
	MaxAmps  string `placeholder:"A" help:"Dim frames that would draw more than this."`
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
	o.Flags = f.Strip.file()
	return o, nil
}

// file is the configuration that the flags amount to, as a person would write it.
func (f stripFlags) file() []byte {
	text := fmt.Appendf(nil, "# Made from the command line. Save it as pixelbridge.yaml, and start pixelbridge there with no flags.\n"+
		"outputs:\n  - chip: %s\n", scalar(f.Chip))
	for _, setting := range [][2]string{
		{"pixels", f.Pixels}, {"device", f.Device}, {"universe", f.Universe}, {"order", f.Order}, {"max_amps", f.MaxAmps},
	} {
		if setting[1] != "" {
			text = fmt.Appendf(text, "    %s: %s\n", setting[0], scalar(setting[1]))
		}
	}
	return text
}

var plainScalar = regexp.MustCompile(`^[\w/][\w/.-]*$`)

// scalar quotes a value unless YAML takes it as it is.
func scalar(value string) string {
	if plainScalar.MatchString(value) {
		return value
	}
	return strconv.Quote(value)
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

// override returns the addresses that outrank the file's. It is nil without the flag, and empty to turn HTTP off.
func (f listenFlag) override() ([]string, error) {
	if f.HTTPListen == nil {
		return nil, nil
	}
	address, err := config.ListenAddress(*f.HTTPListen)
	if err != nil {
		return nil, badInput(fmt.Errorf("--http-listen: %w", err))
	}
	if address == "" {
		return []string{}, nil
	}
	return []string{address}, nil
}

// addresses returns where a server that runs cfg listens.
func (f listenFlag) addresses(cfg *config.Config) ([]string, error) {
	listen, err := f.override()
	return store.Options{Listen: listen}.Addresses(store.Loaded{Config: cfg}), err
}
