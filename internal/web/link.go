package web

import (
	"net"
	"net/netip"
	"net/url"
	"strings"
)

// SignInLink returns a link that opens the page signed in. The password is in the fragment,
// which a browser sends to no server or proxy.
func SignInLink(listenAddr, password string) string {
	host, port, err := net.SplitHostPort(listenAddr)
	if err != nil {
		host, port = listenAddr, "80"
	}
	if ip, _ := netip.ParseAddr(host); host == "" || ip.IsUnspecified() {
		host = lanAddress()
	}
	page := url.URL{Scheme: "http", Host: net.JoinHostPort(host, port), Path: "/"}
	return page.String() + "#password=" + url.QueryEscape(password)
}

// lanAddress returns the address of this host that a phone is most likely to reach.
func lanAddress() string {
	best, bestRank := "localhost", 0
	interfaces, _ := net.Interfaces()
	for _, iface := range interfaces {
		addrs, err := iface.Addrs()
		if err != nil || iface.Flags&net.FlagUp == 0 {
			continue
		}
		for _, addr := range addrs {
			if network, ok := addr.(*net.IPNet); ok {
				if rank := reach(iface, network.IP); rank > bestRank {
					best, bestRank = network.IP.String(), rank
				}
			}
		}
	}
	return best
}

// reach ranks an address from 0, no use to another host, upwards.
func reach(iface net.Interface, ip net.IP) int {
	isIPv4 := ip.To4() != nil
	switch {
	case ip.IsLoopback(), ip.IsLinkLocalUnicast() && !isIPv4:
		return 0
	case isInternal(iface), iface.Flags&net.FlagRunning == 0:
		return 1
	case !isIPv4, ip.IsLinkLocalUnicast():
		return 2
	case !ip.IsPrivate(): // on a lighting host, often the 2.x.x.x of an Art-Net cable
		return 3
	}
	return 4
}

// isInternal spots the tunnels and bridges of VPNs, containers and virtual machines.
func isInternal(iface net.Interface) bool {
	for _, prefix := range []string{"docker", "br-", "veth", "vEthernet", "virbr", "podman", "cni", "flannel", "vmnet", "vboxnet"} {
		if strings.HasPrefix(iface.Name, prefix) {
			return true
		}
	}
	return iface.Flags&net.FlagPointToPoint != 0
}
