package bridge

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"time"

	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/universe"
	"github.com/pixelbridge/pixelbridge/universe/sacn"
)

// maxSyncGroups bounds the joins that packets can ask for.
const maxSyncGroups = 16

// keepHouse does, once a second and off the frame path, all that has to be looked at again.
func (b *Bridge) keepHouse(ctx context.Context) {
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	aged := time.Now()
	for {
		now := time.Now()
		b.changing.Lock()
		if !b.closed {
			b.keepInputs(now)
		}
		b.changing.Unlock()
		for _, o := range b.currentOutputs() {
			o.countHang(now)
		}
		b.problems.logState(b.stateProblems(now), now)
		if now.Sub(aged) >= sightingAge {
			b.problems.logTraffic(b.trafficProblems(b.universes(now), now), now)
			b.mu.Lock()
			b.sightings.age()
			b.mu.Unlock()
			aged = now
		}

		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		case <-b.kick:
			time.Sleep(20 * time.Millisecond) // packets can kick, so bound the rate
		}
	}
}

// keepInputs opens the ports that are closed, and follows the interfaces with the multicast joins.
func (b *Bridge) keepInputs(now time.Time) {
	settings := b.config.Inputs
	var problems []Problem
	interfaces, err := net.Interfaces()
	if err == nil {
		interfaces, problems = chooseInterfaces(interfaces, settings.Interfaces)
		b.mu.Lock()
		b.interfaces = b.interfaces[:0]
		for _, i := range interfaces {
			b.interfaces = append(b.interfaces, i.Index)
		}
		b.mu.Unlock()
	}

	// All close before any opens, since two may be trading ports.
	for _, in := range b.inputs {
		in.closeUnless(port(settings, in.protocol))
	}
	for _, in := range b.inputs {
		in.listen(port(settings, in.protocol))
		in.countDrops(now)
		in.keepCrowdOut(now)
	}

	if groups := b.inputs[universe.SACN].groups; groups != nil && err == nil {
		err = groups.Update(b.multicastGroups(), interfaces, now)
	}
	if err != nil {
		problems = append(problems, Problem{
			Message: fmt.Sprintf("Multicast sACN may not arrive: %v.", err),
			Fix:     "Send unicast to this host's address, or name only the show's network in `inputs.interfaces`.",
		})
	}
	b.Report("network", problems)
}

// port returns a protocol's port, or 0 if it is disabled.
func port(in config.Inputs, p universe.Protocol) int {
	if ![...]bool{in.SACN.Enabled, in.ArtNet.Enabled, in.DDP.Enabled}[p] {
		return 0
	}
	return [...]int{in.SACN.Port, in.ArtNet.Port, in.DDP.Port}[p]
}

func chooseInterfaces(all []net.Interface, names []string) (chosen []net.Interface, problems []Problem) {
	if len(names) == 0 {
		return all, nil
	}
	var present []string
	for _, i := range all {
		if present = append(present, i.Name); slices.Contains(names, i.Name) {
			chosen = append(chosen, i)
		}
	}
	for _, name := range names {
		if !slices.Contains(present, name) {
			problems = append(problems, Problem{
				Message: fmt.Sprintf("The network interface %q does not exist, so nothing arrives by it.", name),
				Fix:     fmt.Sprintf("Plug it in, or set `inputs.interfaces` to some of %v.", present),
			})
		}
	}
	return chosen, problems
}

// multicastGroups lists the groups of the universes in use and of their sync addresses.
func (b *Bridge) multicastGroups() []netip.Addr {
	b.mu.Lock()
	named := b.receiver.SyncAddresses()
	b.syncGroups = named[:min(len(named), maxSyncGroups)]
	numbers := append(slices.Clone(b.syncGroups), uint16(b.config.Inputs.SACN.SyncUniverse))
	b.mu.Unlock()
	if !b.config.Inputs.SACN.Multicast {
		return nil
	}
	for _, o := range b.outputs {
		for _, u := range o.universes {
			numbers = append(numbers, uint16(u))
		}
	}
	slices.Sort(numbers)
	var groups []netip.Addr
	for _, number := range slices.Compact(numbers) {
		if number != 0 {
			groups = append(groups, sacn.Group(number))
		}
	}
	return groups
}
