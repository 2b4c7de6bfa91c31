package artnet

import (
	"fmt"
	"net/netip"
	"strings"
)

// A PollReply announces one output port of a node. A node with several sends
// one for each, since that is the only form that every controller reads.
type PollReply struct {
	IP          netip.Addr // IPv4
	MAC         [6]byte
	ShortName   string // cut to 17 bytes
	LongName    string // cut to 63 bytes
	Count       int    // replies sent so far
	BindIndex   uint8  // the port's number, from 1
	PortAddress uint16
	Active      bool // levels are being output
	Merging     bool
	LTP         bool
	RefreshRate uint16 // the most frames a second that the port shows
}

const (
	opPollReply = 0x2100
	replySize   = 239
)

// Append adds the reply's bytes to b.
func (r *PollReply) Append(b []byte) []byte {
	var out [replySize]byte
	copy(out[:], identifier)
	le.PutUint16(out[opAt:], opPollReply)
	copy(out[10:14], r.IP.Unmap().AsSlice())
	le.PutUint16(out[14:], Port)
	out[18], out[19] = byte(r.PortAddress>>8), byte(r.PortAddress)>>4 // Net, SubNet
	be.PutUint16(out[20:], 0x00FF)                                    // OEM: unregistered
	out[23] = 0xD0                                                    // indicators normal, addresses set locally
	le.PutUint16(out[24:], 0x7FF0)                                    // ESTA: prototype
	putText(out[26:44], r.ShortName)
	putText(out[44:108], r.LongName)
	putText(out[108:172], fmt.Sprintf("#0001 [%04d] OK", r.Count%10000))
	out[173], out[174] = 1, 0x80 // one port, a DMX output
	if r.Active {
		out[182] |= 0x80
	}
	if r.Merging {
		out[182] |= 0x08
	}
	if r.LTP {
		out[182] |= 0x02
	}
	out[190] = byte(r.PortAddress) // SwOut: OLA compares the whole byte, and others mask it
	copy(out[201:207], r.MAC[:])
	copy(out[207:211], out[10:14]) // BindIp
	out[211] = r.BindIndex
	out[212] = 0x08 // 15-bit addresses
	out[213] = 0x80 // no RDM
	be.PutUint16(out[226:], r.RefreshRate)
	return append(b, out[:]...)
}

// putText leaves room for the closing NUL, and no half of a character before it.
func putText(field []byte, text string) {
	copy(field, strings.ToValidUTF8(text[:min(len(text), len(field)-1)], ""))
}
