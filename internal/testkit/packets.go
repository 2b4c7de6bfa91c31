// Package testkit is for tests alone. Its packets are laid out from the
// protocols' tables, and share no code with the codecs that they test.
package testkit

import (
	"bytes"
	"encoding/binary"
	"slices"
)

// Options of an E1.31 data packet.
const (
	Preview    = 0x80
	Terminated = 0x40
	ForceSync  = 0x20
)

// SACN is an E1.31 sender's settings.
type SACN struct {
	CID         int
	Name        string
	Priority    byte
	SyncAddress int
	Options     byte
	StartCode   byte
}

// Desk is an ordinary E1.31 sender.
var Desk = SACN{CID: 1, Name: "desk", Priority: 100}

func u16(v int) []byte { return []byte{byte(v >> 8), byte(v)} }
func u32(v int) []byte { return binary.BigEndian.AppendUint32(nil, uint32(v)) }

func pdu(fields ...[]byte) []byte {
	body := slices.Concat(fields...)
	return append(u16(0x7002+len(body)), body...)
}

func (s SACN) root(vector int, framing []byte) []byte {
	return append([]byte("\x00\x10\x00\x00ASC-E1.17\x00\x00\x00"), pdu(u32(vector), make([]byte, 12), u32(s.CID), framing)...)
}

// Data is a data packet.
func (s SACN) Data(universe, sequence int, slots ...byte) []byte {
	name := make([]byte, 64)
	copy(name, s.Name)
	dmp := pdu([]byte{0x02, 0xA1, 0, 0, 0, 1}, u16(len(slots)+1), []byte{s.StartCode}, slots)
	return s.root(4, pdu(u32(2), name, []byte{s.Priority}, u16(s.SyncAddress), []byte{byte(sequence), s.Options}, u16(universe), dmp))
}

// Draft is a data packet of the standard's draft, revision 0.2.
func (s SACN) Draft(universe, sequence int, slots ...byte) []byte {
	name := make([]byte, 32)
	copy(name, s.Name)
	dmp := pdu([]byte{0x02, 0xA1, 0, s.StartCode, 0, 1}, u16(len(slots)), slots)
	return s.root(3, pdu(u32(2), name, []byte{s.Priority, byte(sequence)}, u16(universe), dmp))
}

// Terminate is a stream-terminated packet.
func (s SACN) Terminate(universe, sequence int) []byte {
	s.Options |= Terminated
	return s.Data(universe, sequence)
}

// Priorities is a per-address priority packet.
func (s SACN) Priorities(universe, sequence int, priorities ...byte) []byte {
	s.StartCode = 0xDD
	return s.Data(universe, sequence, priorities...)
}

// Sync is a sync packet.
func (s SACN) Sync(address, sequence int) []byte {
	return s.root(8, pdu(u32(1), []byte{byte(sequence)}, u16(address), u16(0)))
}

func artNet(opcodeHigh byte, body ...[]byte) []byte {
	return append([]byte{'A', 'r', 't', '-', 'N', 'e', 't', 0, 0, opcodeHigh, 0, 14}, slices.Concat(body...)...)
}

// ArtDmx is not padded to an even length, as xLights sends it.
func ArtDmx(portAddress, sequence int, slots ...byte) []byte {
	return artNet(0x50, []byte{byte(sequence), 0, byte(portAddress), byte(portAddress >> 8)}, u16(len(slots)), slots)
}

// FromPhysical returns an ArtDmx as one of its sender's other ports would send it.
func FromPhysical(port byte, artDmx []byte) []byte {
	return slices.Concat(artDmx[:13], []byte{port}, artDmx[14:])
}

// ArtSync is the one form of that packet.
func ArtSync() []byte { return artNet(0x52, u16(0)) }

// ArtPoll has body after its version: flags, priority, top, bottom.
func ArtPoll(body ...byte) []byte { return artNet(0x20, body) }

// DDP is a block for the default output, with data type 0 as xLights sends it.
func DDP(offset int, push bool, data ...byte) []byte {
	flags := byte(0x40)
	if push {
		flags = 0x41
	}
	return slices.Concat([]byte{flags, 0, 0, 1}, u32(offset), u16(len(data)), data)
}

// DDPPush is xLights' lone push.
func DDPPush() []byte { return []byte{0x41, 0, 0x80, 1, 0, 0, 0, 0, 0, 0} }

// DDPQuery is xLights' query for an id.
func DDPQuery(id byte) []byte { return []byte{0x42, 0, 0, id, 0, 0, 0, 0, 0, 0} }

// Fill repeats one pixel.
func Fill(pixels int, channels ...byte) []byte { return bytes.Repeat(channels, pixels) }

// Ramp counts up from first, modulo 256.
func Ramp(first, length int) []byte {
	slots := make([]byte, length)
	for i := range slots {
		slots[i] = byte(first + i)
	}
	return slots
}
