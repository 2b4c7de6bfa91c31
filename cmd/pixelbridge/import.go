package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/pixelbridge/pixelbridge/internal/importer/qlcplus"
	"github.com/pixelbridge/pixelbridge/internal/importer/xlights"
	"github.com/pixelbridge/pixelbridge/internal/textfile"
)

type importCmd struct {
	XLights importXLightsCmd `cmd:"" name:"xlights" help:"List the controllers of an xLights show, or write the configuration for one."`
	QLCPlus importQLCPlusCmd `cmd:"" name:"qlcplus" help:"Write the configuration for the RGB panels of a QLC+ workspace."`
}

// hardwareFlags say what a show does not know.
type hardwareFlags struct {
	Chip    string   `placeholder:"CHIP" help:"The chip on the strips; see 'pixelbridge chips'."`
	Devices []string `placeholder:"DEVICE" help:"The SPI buses of the first outputs (default: /dev/spidev0.0). The rest are virtual."`
}

type importXLightsCmd struct {
	Folder     string `arg:"" help:"The show folder."`
	Controller string `placeholder:"NAME-OR-IP" help:"The controller to import, if the show has several."`
	hardwareFlags
}

func (c *importXLightsCmd) Run() error {
	show, err := readShow(c.Folder)
	if err != nil {
		return badInput(err)
	}
	if c.Controller == "" {
		if controllers := show.Controllers(); len(controllers) > 1 {
			return listControllers(controllers)
		}
	}
	yaml, warnings, err := show.Import(xlights.Options{Controller: c.Controller, Chip: c.Chip, Devices: c.Devices})
	if err != nil {
		return badInput(err)
	}
	return printImport(yaml, warnings)
}

func readShow(folder string) (*xlights.Show, error) {
	if info, err := os.Stat(folder); err != nil {
		return nil, fmt.Errorf("%w; give the path of the show folder", err)
	} else if !info.IsDir() {
		return nil, fmt.Errorf("%s is a file; give the show folder, which holds %s", folder, xlights.NetworksFile)
	}
	var files [2][]byte
	for i, name := range []string{xlights.NetworksFile, xlights.RGBEffectsFile} {
		var err error
		files[i], err = textfile.Read(filepath.Join(folder, name), xlights.MaxFileSize)
		if errors.Is(err, fs.ErrNotExist) {
			return nil, fmt.Errorf("%s has no %s; give the show folder, and save the controllers and the layout in xLights first", folder, name)
		} else if err != nil {
			return nil, err
		}
	}
	return xlights.Parse(files[0], files[1])
}

func listControllers(controllers []xlights.Controller) error {
	var table strings.Builder
	table.WriteString("CONTROLLER\tADDRESS\tPROTOCOL\tCHANNELS\tPORTS\tCAN BE IMPORTED\n")
	for _, c := range controllers {
		verdict := "yes"
		if c.Refusal != "" {
			verdict = "no: " + c.Refusal
		}
		fmt.Fprintf(&table, "%s\t%s\t%s\t%d\t%d\t%s\n", c.Name, cmp.Or(c.Address, "-"), c.Protocol, c.Channels, c.Ports, verdict)
	}
	if err := printTable(table.String()); err != nil {
		return err
	}
	fmt.Fprintln(os.Stderr, "Add --controller NAME-OR-IP to write the configuration for one of them.")
	return nil
}

type importQLCPlusCmd struct {
	File string `arg:"" help:"The workspace, a .qxw file."`
	hardwareFlags
}

func (c *importQLCPlusCmd) Run() error {
	workspace, err := textfile.Read(c.File, qlcplus.MaxFileSize)
	if _, ok := errors.AsType[*fs.PathError](err); ok {
		return badInput(fmt.Errorf("%w; give the path of a .qxw file", err))
	} else if err != nil {
		return badInput(err)
	}
	yaml, warnings, err := qlcplus.Import(workspace, qlcplus.Options{Chip: c.Chip, Devices: c.Devices})
	if err != nil {
		return badInput(fmt.Errorf("%s: %w", c.File, err))
	}
	return printImport(yaml, warnings)
}

func printImport(yaml []byte, warnings []string) error {
	for _, warning := range warnings {
		fmt.Fprintln(os.Stderr, "warning:", warning)
	}
	_, err := os.Stdout.Write(yaml)
	return err
}
