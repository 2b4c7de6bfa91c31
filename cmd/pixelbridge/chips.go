package main

import (
	"fmt"
	"strings"

	"github.com/pixelbridge/pixelbridge/driver"
)

type chipsCmd struct{}

func (chipsCmd) Run() error {
	var text strings.Builder
	text.WriteString("chip\tkind\torder\tbits\tSPI MHz\tmA a channel\talso known as\n")
	for _, c := range driver.Chips() {
		kind := "clocked"
		if c.OneWire() {
			kind = "one-wire"
		}
		fmt.Fprintf(&text, "%s\t%s\t%s\t%d\t%v\t%v\t%s\n", c.Name, kind, c.Order, c.Depth,
			float64(driver.Strip{Chip: c}.Hz())/1e6, c.ChannelMA, strings.Join(c.Aliases, ", "))
	}
	return printTable(text.String())
}
