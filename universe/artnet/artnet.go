// Package artnet reads and writes the Art-Net 4 packets that an output node needs.
//
// Art-Net™ was designed by, and is copyright of, Artistic Licence.
package artnet

import (
	"encoding/binary"
	"errors"
)

// Port is the protocol's UDP port.
const Port = 6454

// MaxPortAddress is the highest universe number on the wire. The lowest is 0.
const MaxPortAddress = 1<<15 - 1

// Errors of Unmarshal. They are fixed values, so that a bad packet costs no allocation.
var (
	ErrMalformed   = errors.New("artnet: malformed packet")
	ErrUnsupported = errors.New("artnet: unsupported opcode")
)

// An Op is the kind of a packet.
type Op uint16

// The opcodes that Unmarshal reads.
const (
	OpPoll    Op = 0x2000
	OpDmx     Op = 0x5000
	OpNzs     Op = 0x5100 // data with a start code other than 0
	OpSync    Op = 0x5200
	OpAddress Op = 0x6000 // a request to readdress the node; only its opcode is read
)

// A Packet is any of the packets that a controller sends to a node.
type Packet struct {
	Op Op

	// OpDmx
	Sequence    uint8 // 0 if the sender does not count
	Physical    uint8 // the sender's own port
	PortAddress uint16
	Slots       []byte

	// OpPoll: if Targeted, only ports from Bottom to Top are to reply.
	Targeted    bool
	Bottom, Top uint16
}

// Every packet starts with the identifier, the opcode and the version. Then:
//
//	ArtDmx   12 sequence, 13 physical, 14 Port-Address, 16 length, 18 slots
//	ArtPoll  12 flags, 13 priority, 14 top, 16 bottom
//
// The opcode and the Port-Address are little-endian, and the rest big-endian.
const (
	identifier = "Art-Net\x00"
	version    = 14

	opAt, versionAt, bodyAt                      = 8, 10, 12
	sequenceAt, portAddressAt, lengthAt, slotsAt = 12, 14, 16, 18
	physicalAt                                   = 13
	flagsAt, topAt, bottomAt, pollTo             = 12, 14, 16, 18

	flagTargeted = 0x20
	maxSlots     = 512
)

var be, le = binary.BigEndian, binary.LittleEndian

// Unmarshal fills p from b without allocating. Slots points into b. As real
// senders need, it takes odd lengths, and cuts a length to the bytes present.
func (p *Packet) Unmarshal(b []byte) error {
	if len(b) < bodyAt || string(b[:opAt]) != identifier {
		return ErrMalformed
	}
	*p = Packet{Op: Op(le.Uint16(b[opAt:]))}
	switch p.Op {
	case OpPoll, OpDmx, OpNzs, OpSync, OpAddress:
	default: // before the version, since ArtPollReply has none
		return ErrUnsupported
	}
	if be.Uint16(b[versionAt:]) < version {
		return ErrMalformed
	}
	switch p.Op {
	case OpDmx:
		return p.unmarshalDmx(b)
	case OpPoll:
		var poll [pollTo]byte // older polls are shorter, and what they lack is 0
		copy(poll[:], b)
		p.Targeted, p.Top, p.Bottom = poll[flagsAt]&flagTargeted != 0, be.Uint16(poll[topAt:]), be.Uint16(poll[bottomAt:])
	}
	return nil
}

func (p *Packet) unmarshalDmx(b []byte) error {
	if len(b) < slotsAt {
		return ErrMalformed
	}
	length := min(int(be.Uint16(b[lengthAt:])), len(b)-slotsAt)
	p.Sequence, p.Physical = b[sequenceAt], b[physicalAt]
	p.PortAddress = le.Uint16(b[portAddressAt:])
	p.Slots = b[slotsAt : slotsAt+length]
	if length == 0 || length > maxSlots || p.PortAddress > MaxPortAddress {
		return ErrMalformed
	}
	return nil
}

// Append adds the bytes of an OpDmx, OpSync or OpPoll packet to b. It cuts
// Slots at 512, and pads them to an even length.
func (p *Packet) Append(b []byte) []byte {
	b = be.AppendUint16(le.AppendUint16(append(b, identifier...), uint16(p.Op)), version)
	switch {
	case p.Op == OpDmx:
		slots := p.Slots[:min(len(p.Slots), maxSlots)]
		length := max(2, len(slots)+len(slots)%2)
		b = be.AppendUint16(le.AppendUint16(append(b, p.Sequence, p.Physical), p.PortAddress), uint16(length))
		return append(append(b, slots...), make([]byte, length-len(slots))...)
	case p.Op == OpPoll && p.Targeted:
		return be.AppendUint16(be.AppendUint16(append(b, flagTargeted, 0), p.Top), p.Bottom)
	}
	return append(b, 0, 0)
}
