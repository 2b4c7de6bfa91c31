package xlights

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pixelbridge/pixelbridge/driver"
	"github.com/pixelbridge/pixelbridge/internal/importer"
)

// The limits of a configuration, checked before any work is spent on a port.
const (
	maxPorts = 64
	maxLEDs  = 65535
)

// A port turns the strings on one of a controller's ports into an output.
type port struct {
	controller *controller
	config     *importer.Config
	number     int

	chip   driver.Chip
	output importer.Output
}

func (p *port) warnf(s strand, format string, args ...any) {
	p.config.Warnf("model %.80q: %s", s.name, fmt.Sprintf(format, args...))
}

// build adds the port's output to the configuration. The chip is nil unless the user named one.
func (p *port) build(named *driver.Chip) error {
	strands := p.inWireOrder()
	p.chooseChip(strands, named)
	p.output = importer.Output{Name: fmt.Sprintf("port-%d", p.number), Chip: p.chip.Name}
	pixels, leds := 0, int64(0)
	for i, s := range strands {
		set := p.readSettings(s)
		pixels += s.nodes
		leds += int64(set.nullsBefore) + int64(s.nodes)*int64(set.Group) + int64(set.nullsAfter)
		if leds > maxLEDs {
			return fmt.Errorf("model %.80q brings port %d to %d LEDs, over the limit of %d; move some to another port", s.label, p.number, leds, maxLEDs)
		}
		if i > 0 {
			p.checkChain(strands[i-1], s)
		}
		p.add(s, set)
	}
	p.output.Comment = fmt.Sprintf("Port %d: %d pixels, %q in xLights.", p.number, pixels, strands[0].protocol())
	if len(p.output.Segments) > 0 {
		p.config.Outputs = append(p.config.Outputs, p.output)
	}
	return nil
}

// inWireOrder sorts by channel and drops overlaps, as xLights does for an upload.
func (p *port) inWireOrder() []strand {
	sorted := slices.SortedStableFunc(slices.Values(p.controller.ports[p.number]), func(a, b strand) int {
		return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(b.end(), a.end()))
	})
	kept := sorted[:1]
	for _, s := range sorted[1:] {
		if last := kept[len(kept)-1]; s.start < last.end() {
			p.warnf(s, "left out of port %d, where its channels overlap those of %.80q; correct its start channel or port", p.number, last.label)
			continue
		}
		kept = append(kept, s)
	}
	return kept
}

func (p *port) chooseChip(strands []strand, named *driver.Chip) {
	first := strands[0]
	own, known := driver.Lookup(first.protocol())
	widest := slices.MaxFunc(strands, func(a, b strand) int { return a.width - b.width })
	standIn, _ := driver.Lookup(cmp.Or(map[int]string{4: "sk6812rgbw", 5: "ws2805"}[widest.width], "ws2811"))
	switch {
	case named != nil && known && named.OneWire() && !own.OneWire():
		p.chip = own
		p.warnf(first, "port %d stays %s, a chip with a clock wire, since %s has none", p.number, own.Name, named.Name)
	case named != nil:
		p.chip = *named
	case !known:
		p.chip = standIn
		p.warnf(first, "its protocol %.40q is no chip that pixelbridge drives, so %s stands in; name the real one with --chip", first.protocol(), standIn.Name)
	case own.Name == "ws2811" && standIn.Name != own.Name:
		p.chip = standIn
		p.warnf(widest, "its nodes have %d colours and ws2811 has 3, so %s stands in; name the real chip with --chip", widest.width, standIn.Name)
	default:
		p.chip = own
	}
}

// checkChain warns where another controller would treat s, which follows before, differently.
func (p *port) checkChain(before, s strand) {
	if gap := s.start - before.end(); gap > 0 {
		p.warnf(s, "it starts %d channels after the end of %.80q, and is taken to be wired straight after it; set null pixels if there are LEDs between", gap, before.label)
	}
	if s.protocol() != before.protocol() {
		p.warnf(s, "its protocol %.40q differs from that of %.80q, but a port has one chip, here %s", s.protocol(), before.label, p.chip.Name)
	}
	var unset []string
	for _, names := range [][]string{{"brightness", "Brightness"}, {"gamma"}, {"colorOrder"}, {"groupCount"}} {
		_, theirs := before.connection.find(names...)
		if _, own := s.connection.find(names...); own == "" && theirs != "" {
			unset = append(unset, names[0])
		}
	}
	if len(unset) > 0 {
		p.warnf(s, "it does not get the %s of %.80q before it, as it may on other controllers; set that on the model if it should",
			strings.Join(unset, " and "), before.label)
	}
}

// A stretch is a run of a string's pixels with its direction on the wire.
type stretch struct {
	importer.Run
	channel int64 // absolute
	reverse bool
}

// add puts one string on the wire. It takes several segments if its universes differ in size or are not consecutive.
func (p *port) add(s strand, set settings) {
	segment := set.Segment
	stretches := p.stretches(s, 0, s.nodes, false)
	if segment.Zigzag > 1 && len(stretches) > 1 {
		// The zigzag key does not reach across segments, so each row becomes its own.
		stretches = nil
		for row := 0; row*segment.Zigzag < s.nodes; row++ {
			from := row * segment.Zigzag
			stretches = append(stretches, p.stretches(s, from, min(segment.Zigzag, s.nodes-from), row%2 == 1)...)
		}
		segment.Zigzag = 0
	}
	if set.Reverse {
		slices.Reverse(stretches)
	}

	p.output.SkipBefore(set.nullsBefore)
	dark := 0
	for _, part := range stretches {
		if part.Dark() || !set.usable {
			p.output.SkipBefore(part.Pixels * segment.Group)
			dark += part.Pixels
			continue
		}
		segment.Name, segment.Run, segment.Reverse = s.label, part.Run, part.reverse != set.Reverse
		if p.controller.protocol == ddp {
			segment.DDPChannel = p.controller.ddpChannel(part.channel)
		}
		p.output.Add(segment)
	}
	p.output.SkipAfter(set.nullsAfter)
	if dark > 0 && set.usable {
		p.warnf(s, "%d of its pixels on port %d stay dark, being past the controller's last channel or across universes that are not consecutive; correct the controller in xLights",
			dark, p.number)
	}
}

// stretches addresses count pixels of s, from the one at index from, and returns them in wire order.
func (p *port) stretches(s strand, from, count int, reverse bool) []stretch {
	channel := s.start + int64(from*s.width)
	var stretches []stretch
	for _, run := range p.controller.runs(channel, count, s.width) {
		stretches = append(stretches, stretch{run, channel, reverse})
		channel += int64(run.Pixels * s.width)
	}
	if reverse {
		slices.Reverse(stretches)
	}
	return stretches
}

// runs places pixels that start at an absolute channel in what the controller is sent.
func (c *controller) runs(channel int64, pixels, width int) []importer.Run {
	if c.protocol == ddp {
		// The rest of a DDP controller is like one large universe.
		rest := min(max(c.first+c.channels-channel, 0), maxChannels)
		return importer.Split([]importer.Universe{{Size: int(rest)}}, 0, pixels, width)
	}
	after, _ := slices.BinarySearch(c.starts, channel+1)
	if after == 0 {
		return []importer.Run{{Pixels: pixels}}
	}
	return importer.Split(c.universes[after-1:], int(min(channel-c.starts[after-1], maxChannels)), pixels, width)
}

func (c *controller) ddpChannel(absolute int64) int64 {
	if c.keepChannelNumbers {
		return absolute
	}
	return absolute - c.first + 1
}
