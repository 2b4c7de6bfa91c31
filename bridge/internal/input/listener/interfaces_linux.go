package listener

import (
	"net"

	"golang.org/x/sys/unix"
)

// Interfaces lists the host's network interfaces. Asking the kernel for them every second would add a tenth to
// the cost of a small show, so it listens for news of them instead. The zero value is ready to use.
type Interfaces struct {
	news    int // a netlink socket
	hasNews bool
	list    []net.Interface // nil when it must be asked for
}

// List returns the interfaces as they are now. The caller must not change them.
func (w *Interfaces) List() (list []net.Interface, err error) {
	if w.changed() || w.list == nil {
		w.list, err = net.Interfaces()
	}
	return w.list, err
}

// changed is always true where news is not to be had.
func (w *Interfaces) changed() (changed bool) {
	if !w.hasNews {
		w.subscribe()
		return true
	}
	for {
		switch _, _, err := unix.Recvfrom(w.news, nil, unix.MSG_DONTWAIT); err {
		case unix.EAGAIN:
			return changed
		case nil:
			changed = true
		default: // some may have been lost
			return true
		}
	}
}

func (w *Interfaces) subscribe() {
	fd, err := unix.Socket(unix.AF_NETLINK, unix.SOCK_RAW|unix.SOCK_CLOEXEC, unix.NETLINK_ROUTE)
	if err != nil {
		return
	}
	if unix.Bind(fd, &unix.SockaddrNetlink{Family: unix.AF_NETLINK, Groups: unix.RTMGRP_LINK}) != nil {
		_ = unix.Close(fd)
		return
	}
	w.news, w.hasNews = fd, true
}

// Close stops listening for news.
func (w *Interfaces) Close() {
	if w.hasNews {
		_ = unix.Close(w.news)
	}
	*w = Interfaces{}
}
