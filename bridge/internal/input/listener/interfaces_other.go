//go:build !linux

package listener

import "net"

// Interfaces lists the host's network interfaces. The zero value is ready to use.
type Interfaces struct{}

// List returns the interfaces as they are now.
func (*Interfaces) List() ([]net.Interface, error) { return net.Interfaces() }

// Close does nothing.
func (*Interfaces) Close() {}
