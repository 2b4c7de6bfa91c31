package xlights

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/pixelbridge/pixelbridge/internal/importer"
)

const (
	portsPerReceiver = 4
	maxReceivers     = 26 // they go by letters
)

// A socket is where a strip is plugged in: a port, and on it perhaps one of a chain of smart receivers.
type socket struct {
	number   int // from 1, or 0 for no port
	receiver int // 1 for A, or 0 for none
}

// socket returns where the model's string of that index is plugged in.
func (m *model) socket(index int) socket {
	first := socket{m.pixelPort(), m.connectionNumber("SmartRemote", maxReceivers)}
	if first.number == 0 {
		return socket{}
	}
	index /= max(1, m.connectionNumber("ts", maxStrings)) // smart T's put several strings on one line
	if first.receiver == 0 {
		return socket{number: first.number + index}
	}
	cascade := max(1, m.connectionNumber("SRMaxCascade", maxReceivers+1-first.receiver))
	if m.connection.isTrue("SRCascadeOnPort") {
		return socket{first.number + index/cascade, first.receiver + index%cascade}
	}
	// The strings fill the four ports of one receiver, then of the next, and then go on to the next four ports.
	offset := (first.number - 1) % portsPerReceiver
	filled, place := (offset+index)/portsPerReceiver, (offset+index)%portsPerReceiver
	return socket{first.number - offset + filled/cascade*portsPerReceiver + place, first.receiver + filled%cascade}
}

func (m *model) connectionNumber(name string, most int) int {
	n, _ := strconv.Atoi(m.connection[name])
	return min(max(n, 0), most)
}

// ports returns a port for each socket in use, in order, and last those for the models that have none.
func (b *box) ports() []*port {
	strands := map[socket][]strand{}
	for _, c := range b.controllers {
		for _, s := range c.strands {
			strands[s.socket] = append(strands[s.socket], s)
		}
	}
	delete(strands, socket{})
	sockets := slices.SortedFunc(maps.Keys(strands), func(a, b socket) int {
		return cmp.Or(a.number-b.number, a.receiver-b.receiver)
	})

	var ports []*port
	for i, at := range sockets {
		p := newPort(at, fmt.Sprint("port-", at.number), strands[at])
		isFirst := i == 0 || sockets[i-1].number != at.number
		isLast := i == len(sockets)-1 || sockets[i+1].number != at.number
		if isFirst {
			p.Port = at.number // a hat's pin feeds one strip
		}
		if at.receiver > 0 && (!isFirst || !isLast) {
			p.Name += string(rune('a' + at.receiver - 1))
		}
		ports = append(ports, p)
	}
	loose, _ := b.splitLoose()
	return append(ports, assumedPorts(loose, len(ports) == 0)...)
}

func newPort(at socket, name string, strands []strand) *port {
	slices.SortStableFunc(strands, inChannelOrder)
	p := &port{Output: importer.Output{Name: name}, socket: at, strands: strands}
	for _, s := range strands {
		p.Models = append(p.Models, s.label)
	}
	return p
}

func inChannelOrder(a, b strand) int {
	return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(b.end(), a.end()))
}

// splitLoose sorts the strands that have no port. One that shares channels with a strand on a port
// is only another view of those pixels. The others need a wire of their own.
func (b *box) splitLoose() (own []strand, views []string) {
	var wired, loose []strand
	for _, c := range b.controllers {
		for _, s := range c.strands {
			if s.number > 0 {
				wired = append(wired, s)
			} else {
				loose = append(loose, s)
			}
		}
	}
	slices.SortFunc(wired, inChannelOrder)
	slices.SortStableFunc(loose, inChannelOrder)
	for _, s := range loose {
		for len(wired) > 0 && wired[0].end() <= s.start {
			wired = wired[1:]
		}
		if len(wired) > 0 && wired[0].start < s.end() {
			views = append(views, s.label)
		} else {
			own = append(own, s)
		}
	}
	return own, views
}

// assumedPorts chains the strands that have no port, on as few outputs as will hold them.
func assumedPorts(loose []strand, areAll bool) []*port {
	var chains [][]strand
	leds := 0
	for _, s := range loose {
		if chains == nil || leds+s.nodes > importer.MaxLEDs {
			chains = append(chains, nil)
			leds = 0
		}
		chains[len(chains)-1] = append(chains[len(chains)-1], s)
		leds += s.nodes
	}

	var ports []*port
	for i, chain := range chains {
		p := newPort(socket{}, "no-port", chain)
		if areAll {
			p.Name, p.Port = fmt.Sprint("port-", i+1), i+1
		} else if i > 0 {
			p.Name += fmt.Sprint("-", i+1)
		}
		ports = append(ports, p)
	}
	return ports
}
