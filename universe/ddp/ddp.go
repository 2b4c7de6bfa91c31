// Package ddp reads and writes the Distributed Display Protocol.
package ddp

import (
	"encoding/binary"
	"errors"
)

// Port is the protocol's UDP port.
const Port = 4048

// MaxData is the most data that a sender should put in one packet.
const MaxData = 1440

// Destination ids.
const (
	IDDisplay = 1
	IDConfig  = 250
	IDStatus  = 251

	idControl    = 246
	idDMXTransit = 254
)

// ErrMalformed is the error of Unmarshal. It is a fixed value, so that a bad packet costs no allocation.
var ErrMalformed = errors.New("ddp: malformed packet")

// A Packet is a block of data, a query or a reply. Its data type is left out,
// since real senders fill it in wrongly.
type Packet struct {
	Push     bool // show the frame now
	Query    bool
	Reply    bool
	Storage  bool
	Sequence uint8 // 1 to 15, or 0 for unused
	ID       uint8
	Offset   uint32 // in bytes
	Data     []byte
}

// The header is: 0 flags, 1 sequence, 2 data type, 3 id, 4 offset, 8 length,
// and then, only with its flag, a timecode of four bytes.
const (
	sequenceAt, idAt, offsetAt, lengthAt, dataAt = 1, 3, 4, 8, 10
	timecodeSize                                 = 4

	versionMask, version1 = 0xC0, 0x40

	flagTimecode, flagStorage, flagReply, flagQuery, flagPush = 0x10, 0x08, 0x04, 0x02, 0x01
)

// Unmarshal fills p from b without allocating. Data points into b.
func (p *Packet) Unmarshal(b []byte) error {
	if len(b) < dataAt || b[0]&versionMask != version1 {
		return ErrMalformed
	}
	*p = Packet{
		Push: b[0]&flagPush != 0, Query: b[0]&flagQuery != 0, Reply: b[0]&flagReply != 0, Storage: b[0]&flagStorage != 0,
		Sequence: b[sequenceAt] & 0x0F, ID: b[idAt], Offset: binary.BigEndian.Uint32(b[offsetAt:]),
	}
	if p.Query { // its length is that of the reply it wants
		return nil
	}
	start := dataAt
	if b[0]&flagTimecode != 0 {
		start += timecodeSize
	}
	end := start + int(binary.BigEndian.Uint16(b[lengthAt:]))
	if end > len(b) {
		return ErrMalformed
	}
	p.Data = b[start:end]
	return nil
}

// IsPixels reports whether the packet is for the LEDs.
func (p *Packet) IsPixels() bool {
	switch p.ID {
	case idControl, IDConfig, IDStatus, idDMXTransit:
		return false
	}
	return !p.Query && !p.Reply && !p.Storage
}

// Append adds the packet's bytes to b. It cuts Data at 65,535 bytes.
func (p *Packet) Append(b []byte) []byte {
	flags := byte(version1)
	for i, set := range [...]bool{p.Push, p.Query, p.Reply, p.Storage} { // from the lowest bit
		if set {
			flags |= 1 << i
		}
	}
	data := p.Data[:min(len(p.Data), 0xFFFF)]
	b = binary.BigEndian.AppendUint32(append(b, flags, p.Sequence&0x0F, 0, p.ID), p.Offset)
	return append(binary.BigEndian.AppendUint16(b, uint16(len(data))), data...)
}
