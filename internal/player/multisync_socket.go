package player

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"time"

	"golang.org/x/net/ipv4"

	"github.com/pixelbridge/pixelbridge/bridge"
)

const (
	multiSyncPort = 32320

	reviewEvery   = time.Second // the socket, its joins and its problems
	announceEvery = time.Minute // a switch with no IGMP querier forgets a join
	problemLasts  = 10 * time.Second
)

var multiSyncGroup = &net.UDPAddr{IP: net.IPv4(239, 70, 80, 80)}

// follow listens for a MultiSync leader until ctx ends.
func (p *Player) follow(ctx context.Context) {
	defer p.bridge.Report(topicMultiSync, nil)
	for ctx.Err() == nil {
		conn, err := net.ListenUDP("udp4", &net.UDPAddr{Port: multiSyncPort})
		if err == nil {
			err = (&follower{Player: p}).listen(ctx, conn)
		}
		if ctx.Err() != nil {
			return
		}
		p.bridge.Report(topicMultiSync, []bridge.Problem{{
			Cause:   "MultiSync is down",
			Message: fmt.Sprintf("MultiSync is down, as UDP port %d cannot be used: %v.", multiSyncPort, err),
			Fix:     "Stop the program that has the port (`sudo ss -lunp` names it). It is tried again every second.",
		}})
		select {
		case <-time.After(reviewEvery):
		case <-ctx.Done():
		}
	}
}

func (f *follower) listen(ctx context.Context, udp *net.UDPConn) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	context.AfterFunc(ctx, func() { _ = udp.Close() })
	conn := ipv4.NewPacketConn(udp)
	_ = conn.SetControlMessage(ipv4.FlagInterface, true) // where the system cannot tell, all interfaces are heard
	joins := memberships{}
	buffer := make([]byte, 1<<16)
	for {
		cfg, _ := f.settings()
		named := cfg.Inputs.Interfaces
		f.report(joins.update(conn, named))
		_ = conn.SetReadDeadline(time.Now().Add(reviewEvery))
		for {
			n, via, _, err := conn.ReadFrom(buffer)
			if errors.Is(err, os.ErrDeadlineExceeded) {
				break
			} else if err != nil {
				return err
			}
			if len(named) == 0 || via == nil || joins[via.IfIndex] != nil {
				f.packet(buffer[:n], time.Now())
			}
		}
	}
}

// report is called once a second and not for each packet, so that a leader cannot flood the log.
func (f *follower) report(joinErr error) {
	var problems []bridge.Problem
	if joinErr != nil {
		problems = append(problems, bridge.Problem{
			Cause:   "MultiSync is down",
			Message: fmt.Sprintf("Multicast MultiSync may not arrive: %v.", joinErr),
			Fix:     "Have the leader send unicast or broadcast, or name only the show's network in `inputs.interfaces`.",
		})
	}
	if time.Since(f.namedAt) < problemLasts {
		if _, err := f.currentFolder().describe(f.unplayable); err != nil {
			problems = append(problems, cannotPlay("The MultiSync leader cannot be followed: ", err))
		}
	}
	f.bridge.Report(topicMultiSync, problems)
}

// memberships are the interfaces to listen on, by index.
type memberships map[int]*membership

type membership struct {
	net.Interface
	joined time.Time // zero if that failed
}

// update joins the group on the named interfaces, or with none named on all, as they come and go.
func (m memberships) update(conn *ipv4.PacketConn, named []string) (failure error) {
	present, err := net.Interfaces()
	if err != nil {
		return err
	}
	present = slices.DeleteFunc(present, func(i net.Interface) bool { return len(named) > 0 && !slices.Contains(named, i.Name) })
	for index, old := range m {
		isSame := func(i net.Interface) bool {
			return i.Index == index && i.Flags == old.Flags && slices.Equal(i.HardwareAddr, old.HardwareAddr)
		}
		if !slices.ContainsFunc(present, isSame) || time.Since(old.joined) > announceEvery {
			_ = conn.LeaveGroup(&old.Interface, multiSyncGroup)
			delete(m, index)
		}
	}
	for _, i := range present {
		if m[i.Index] != nil {
			continue
		}
		m[i.Index] = &membership{Interface: i}
		const carriesMulticast = net.FlagUp | net.FlagMulticast
		if err := conn.JoinGroup(&i, multiSyncGroup); err == nil {
			m[i.Index].joined = time.Now()
		} else if i.Flags&carriesMulticast == carriesMulticast {
			failure = fmt.Errorf("on %s: %w", i.Name, err)
		}
	}
	return failure
}
