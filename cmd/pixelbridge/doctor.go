package main

import (
	"fmt"
	"os"

	"github.com/pixelbridge/pixelbridge/internal/doctor"
)

type doctorCmd struct{ sourceFlags }

func (c *doctorCmd) Run() error {
	loaded, err := c.load()
	if err != nil {
		return err
	}
	if err := loaded.CheckPasswordFile(); err != nil && os.Getenv(passwordVariable) == "" {
		return badInput(err)
	}
	warnOf(loaded)
	faults := 0
	for _, f := range (doctor.Host{FS: os.DirFS("/")}).Check(loaded.Config) {
		mark := "unknown"
		if !f.Unseen {
			mark = "PROBLEM"
			faults++
		}
		fmt.Printf("%s  %s\n", mark, f.Message)
		if f.Fix != "" {
			fmt.Printf("    fix  %s\n", f.Fix)
		}
	}
	if faults > 0 {
		return fmt.Errorf("problems found: %d; apply the fixes above, and run doctor again", faults)
	}
	fmt.Println("No fault found in what can be seen from here.")
	return nil
}
