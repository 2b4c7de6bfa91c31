package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"unicode"

	"github.com/pixelbridge/pixelbridge/internal/doctor"
	"github.com/pixelbridge/pixelbridge/internal/store"
)

type doctorCmd struct {
	sourceFlags
	listenFlag
	Fix  bool   `env:"-" help:"As root: show and make the changes that config.txt and cmdline.txt need."`
	Yes  bool   `env:"-" short:"y" help:"With --fix: ask nothing."`
	File string `arg:"" optional:"" help:"The same as --config."`
}

var marks = map[doctor.Kind]string{
	doctor.Fault:   "PROBLEM",
	doctor.Reboot:  "PROBLEM",
	doctor.Warning: "warning",
	doctor.Note:    "note",
	doctor.Unseen:  "unknown",
}

func (c *doctorCmd) Run() error {
	if c.Yes && !c.Fix {
		return badInput(errors.New("--yes goes with --fix; give both to change the boot files, or neither to look only"))
	}
	if c.File != "" {
		c.sourceFlags = sourceFlags{Config: c.File}
	}
	loaded, err := c.load()
	if err != nil {
		return err
	}
	cfg := loaded.Config
	cfg.HTTP.Listen, err = c.addresses(cfg)
	if err != nil {
		return err
	}
	warnOf(loaded)
	if c.Config == "" && loaded.Source.Kind == store.File { // one in the working folder hides the service's
		fmt.Fprintf(os.Stderr, "This is for the configuration in %s.\n", loaded.Source.Path)
	}
	host := doctor.Host{FS: os.DirFS("/")}
	if c.Fix {
		return fixBootFiles(host.Plan(cfg), c.Yes)
	}
	switch err := loaded.CheckPasswordFile(); {
	case err == nil, os.Getenv(passwordVariable) != "":
	case errors.Is(err, fs.ErrPermission): // as it should be, for anyone but the service's user
		printFinding(doctor.Unseen, "This user may not read `password_file`, so it is not checked.", "")
	default:
		return badInput(err)
	}
	return printFindings(host.Check(cfg))
}

func printFindings(findings []doctor.Finding) error {
	faults := 0
	for _, f := range findings {
		printFinding(f.Kind, f.Message, f.Fix)
		if f.Kind == doctor.Fault || f.Kind == doctor.Reboot {
			faults++
		}
	}
	if faults > 0 {
		return fmt.Errorf("problems found: %d; apply the fixes above, and run doctor again", faults)
	}
	fmt.Println("No fault found in what can be seen from here.")
	return nil
}

func printFinding(kind doctor.Kind, message, fix string) {
	fmt.Printf("%7s  %s\n", marks[kind], printable(message))
	if fix != "" {
		fmt.Printf("    fix  %s\n", printable(fix))
	}
}

// printable keeps text from a file or the network from giving orders to the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
