package xlights

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pixelbridge/pixelbridge/internal/importer"
)

// A box is what one import covers: one controller, or all that share an address.
type box struct {
	name        string
	controllers []*controller // in channel order
	partOf      *box          // the box of its address, if other controllers have that too
}

// makeBoxes gives each controller a box, and each address that several share another, named by the address.
func makeBoxes(controllers []*controller) []*box {
	var boxes []*box
	shared := map[string]*box{}
	for _, c := range controllers {
		own := &box{name: c.name, controllers: []*controller{c}}
		address := strings.ToLower(c.address)
		group := withAddress(controllers, address)
		if len(group) > 1 && c.hasOwnAddress() {
			if shared[address] == nil {
				shared[address] = &box{name: c.address, controllers: inUse(group)}
				boxes = append(boxes, shared[address])
			}
			own.partOf = shared[address]
			if strings.EqualFold(own.name, address) {
				own.name += " (1)"
			}
		}
		boxes = append(boxes, own)
	}
	return boxes
}

// withAddress returns the controllers that are sent E1.31, Art-Net or DDP at an address.
func withAddress(controllers []*controller, address string) []*controller {
	var found []*controller
	for _, c := range controllers {
		if address != "" && strings.EqualFold(c.address, address) && c.isReceivable() {
			found = append(found, c)
		}
	}
	return found
}

// inUse drops the inactive ones, which are what is left of an earlier set-up, unless all are.
func inUse(controllers []*controller) []*controller {
	active := slices.DeleteFunc(slices.Clone(controllers), (*controller).isInactive)
	if len(active) == 0 {
		return controllers
	}
	return active
}

func (b *box) isAt(address string) bool {
	return address != "" && strings.EqualFold(b.controllers[0].address, address)
}

// firstChannel is the absolute channel that has ddp_channel 1. DDP fixes that. With universes it is
// chosen in the same way, so that one number places a sequence file's channels.
func (b *box) firstChannel() int64 {
	if c := b.controllers[0]; c.protocol != ddp || !c.keepChannelNumbers {
		return c.first
	}
	return 1
}

// A stream is a stretch of absolute channels that are all sent to a box, in one protocol.
type stream struct {
	protocol   string
	first, end int64
	universes  []importer.Universe // none for DDP
	starts     []int64             // the absolute channel of each universe
}

// streams joins controllers that follow each other, since a string may run from one into the next.
func (b *box) streams() []stream {
	var streams []stream
	for _, c := range b.controllers {
		last := len(streams) - 1
		if last < 0 || streams[last].end != c.first || streams[last].protocol != c.protocol {
			streams = append(streams, stream{protocol: c.protocol, first: c.first})
			last++
		}
		s := &streams[last]
		s.end = c.first + c.channels
		s.universes = append(s.universes, c.universes...)
		s.starts = append(s.starts, c.starts...)
	}
	return streams
}

// streamAt returns the last stream that starts at or before an absolute channel, else the first.
func streamAt(streams []stream, channel int64) stream {
	after, _ := slices.BinarySearchFunc(streams, channel+1, func(s stream, channel int64) int {
		return cmp.Compare(s.first, channel)
	})
	return streams[max(after-1, 0)]
}

// runs places pixels that start at an absolute channel.
func (s stream) runs(channel int64, pixels, width int) []importer.Run {
	after, _ := slices.BinarySearch(s.starts, channel+1)
	switch {
	case s.protocol == ddp && channel >= s.first:
		// The rest of a DDP controller is like one large universe.
		rest := min(max(s.end-channel, 0), maxChannels)
		return importer.Split([]importer.Universe{{Size: int(rest)}}, 0, pixels, width)
	case after == 0:
		return []importer.Run{{Pixels: pixels}}
	}
	return importer.Split(s.universes[after-1:], int(min(channel-s.starts[after-1], maxChannels)), pixels, width)
}
