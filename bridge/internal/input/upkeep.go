package input

import (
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

// Listen brings the sockets into line with the configuration. Call it once the outputs have been added.
func (in *Inputs) Listen() {
	in.keeping.Lock()
	for _, p := range in.ports {
		p.letCrowdIn() // some of it may be ours now
		if p.served != nil {
			p.socket.Wake() // for the new timeouts
		}
	}
	in.keeping.Unlock()
	in.Keep(time.Now())
}

// Keep opens the ports that are closed, and follows the interfaces with the multicast joins. Call it every second.
func (in *Inputs) Keep(now time.Time) {
	in.keeping.Lock()
	defer in.keeping.Unlock()
	if in.closed {
		return
	}
	in.mu.Lock()
	settings := in.config.Inputs
	if now.Sub(in.agedAt) >= SightingAge {
		in.sightings.age()
		in.agedAt = now
	}
	in.mu.Unlock()

	interfaces, network := in.findInterfaces(settings.Interfaces)
	// All close before any opens, since two may be trading numbers.
	for _, p := range in.ports {
		p.closeUnless(portNumber(settings, p.protocol))
	}
	for _, p := range in.ports {
		p.listen(portNumber(settings, p.protocol))
		p.claimAddresses()
		p.countDrops(now)
		p.keepCrowdOut(now)
	}
	if groups := in.ports[universe.SACN].groups; groups != nil && network.MulticastErr == nil {
		network.MulticastErr = groups.Update(in.multicastGroups(), interfaces, now)
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	in.network = network
}

// portNumber returns a protocol's port, or 0 if it is disabled.
func portNumber(in config.Inputs, p universe.Protocol) int {
	if ![...]bool{in.SACN.Enabled, in.ArtNet.Enabled, in.DDP.Enabled}[p] {
		return 0
	}
	return [...]int{in.SACN.Port, in.ArtNet.Port, in.DDP.Port}[p]
}

// findInterfaces chooses those that are named, or all, and has packets taken from them alone.
func (in *Inputs) findInterfaces(names []string) (chosen []net.Interface, network Network) {
	all, err := in.host.List()
	if err != nil {
		return nil, Network{MulticastErr: err}
	}
	var present []string
	var indexes []int
	for _, i := range all {
		present = append(present, i.Name)
		if len(names) == 0 || slices.Contains(names, i.Name) {
			chosen = append(chosen, i)
			indexes = append(indexes, i.Index)
		}
	}
	for _, name := range names {
		if !slices.Contains(present, name) {
			network.Missing = append(network.Missing, name)
			network.Present = present
		}
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	in.interfaces = indexes
	return chosen, network
}

// shouldJoin reports a sync address whose group is still to be joined. The caller holds mu.
func (in *Inputs) shouldJoin(syncAddress uint16) bool {
	return syncAddress != 0 && len(in.syncGroups) < maxSyncGroups && !slices.Contains(in.syncGroups, syncAddress)
}

// multicastGroups lists the groups of the universes in use and of their sync addresses.
func (in *Inputs) multicastGroups() []netip.Addr {
	in.mu.Lock()
	named := in.receiver.SyncAddresses()
	in.syncGroups = named[:min(len(named), maxSyncGroups)]
	settings, used := in.config.Inputs.SACN, in.used
	numbers := append(slices.Clone(in.syncGroups), uint16(settings.SyncUniverse))
	in.mu.Unlock()
	if !settings.Multicast {
		return nil
	}
	for _, u := range used {
		numbers = append(numbers, uint16(u))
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
