package main

import (
	"fmt"
	"strings"

	"github.com/alecthomas/kong"
)

type helpCmd struct {
	Command []string `arg:"" optional:"" help:"A command, such as send or import xlights."`
}

func (c *helpCmd) Run(ctx *kong.Context) error {
	if _, err := ctx.Parse(append(c.Command, "--help")); err != nil { // it prints and exits, if there is such a command
		return badInput(fmt.Errorf("there is no command %q; `pixelbridge help` lists them", strings.Join(c.Command, " ")))
	}
	return nil
}
