// Package sacn reads and writes the data and sync packets of ANSI E1.31-2018. It also reads the data
// packets of the standard's draft (revision 0.2), which some older consoles send.
package sacn

import (
	"bytes"
	"encoding/binary"
	"errors"
	"net/netip"
)

// Port is the protocol's UDP port.
const Port = 5568

// Errors of Unmarshal. They are fixed values, so that a bad packet costs no allocation.
var (
	ErrMalformed   = errors.New("sacn: malformed packet")
	ErrUnsupported = errors.New("sacn: universe discovery")
)

// A Packet is a data packet or, with Sync set, a sync packet, which has only
// CID, Sequence and SyncAddress.
type Packet struct {
	Sync        bool
	CID         [16]byte
	Sequence    uint8
	SyncAddress uint16

	Name       []byte
	Priority   uint8
	Preview    bool // for a visualiser, not for live output
	Terminated bool // the sender leaves the universe
	ForceSync  bool // run on unsynchronised if sync is lost
	Universe   uint16
	StartCode  byte
	Slots      []byte
}

// Three layers nest, and each starts with its flags and length:
//
//	0    preamble, "ASC-E1.17"
//	16   root:     vector, CID
//	38   framing:  vector, name, priority, sync address, sequence, options, universe
//	               (sync: vector, sequence, sync address, two reserved bytes)
//	115  DMP:      fixed bytes, count, start code, slots
const (
	preamble = "\x00\x10\x00\x00ASC-E1.17\x00\x00\x00"
	dmpFixed = "\x02\xa1\x00\x00\x00\x01"

	rootAt, rootVectorAt, cidAt          = 16, 18, 22
	framingAt, framingVectorAt, nameAt   = 38, 40, 44
	priorityAt, syncAddressAt            = 108, 109
	sequenceAt, optionsAt, universeAt    = 111, 112, 113
	dmpAt, dmpFixedAt, countAt           = 115, 117, 123
	startCodeAt, slotsAt                 = 125, 126
	syncSequenceAt, syncTargetAt, syncTo = 44, 45, 49

	rootDraft, rootData, rootExtended = 3, 4, 8
	framingData, framingDraftList     = 2, 4
	framingSync, framingDiscovery     = 1, 2

	optionPreview, optionTerminated, optionForceSync = 0x80, 0x40, 0x20

	maxPriority, maxUniverse, maxSlots = 200, 63999, 512
)

// A draft packet has a shorter name, no sync address and no options. Its start code
// stands where the first address does later, and is not counted.
const (
	draftPriorityAt, draftSequenceAt, draftUniverseAt = 76, 77, 78
	draftFixedAt, draftStartCodeAt                    = 82, 85
	draftCountAt, draftSlotsAt                        = 88, 90
)

var be = binary.BigEndian

// Unmarshal fills p from b without allocating. Name and Slots point into b.
// Like other receivers it lets wrong layer lengths and trailing bytes pass.
func (p *Packet) Unmarshal(b []byte) error {
	if len(b) < nameAt || string(b[:rootAt]) != preamble {
		return ErrMalformed
	}
	*p = Packet{CID: [16]byte(b[cidAt:])}
	switch root, framing := be.Uint32(b[rootVectorAt:]), be.Uint32(b[framingVectorAt:]); {
	case root == rootData && framing == framingData:
		return p.unmarshalData(b)
	case root == rootDraft && framing == framingData:
		return p.unmarshalDraft(b)
	case root == rootExtended && framing == framingSync:
		return p.unmarshalSync(b)
	case root == rootExtended && framing == framingDiscovery, root == rootData && framing == framingDraftList, root == rootDraft:
		return ErrUnsupported
	}
	return ErrMalformed
}

func (p *Packet) unmarshalData(b []byte) error {
	if len(b) < slotsAt || string(b[dmpFixedAt:countAt]) != dmpFixed {
		return ErrMalformed
	}
	p.Universe, p.Priority = be.Uint16(b[universeAt:]), b[priorityAt]
	p.SyncAddress, p.Sequence = be.Uint16(b[syncAddressAt:]), b[sequenceAt]
	p.Preview = b[optionsAt]&optionPreview != 0
	p.Terminated = b[optionsAt]&optionTerminated != 0
	p.ForceSync = b[optionsAt]&optionForceSync != 0
	p.StartCode = b[startCodeAt]
	return p.finishData(b[nameAt:priorityAt], b[slotsAt:], int(be.Uint16(b[countAt:]))-1)
}

func (p *Packet) unmarshalDraft(b []byte) error {
	if len(b) < draftSlotsAt || string(b[draftFixedAt:][:2]) != dmpFixed[:2] {
		return ErrMalformed
	}
	p.Universe, p.Priority = be.Uint16(b[draftUniverseAt:]), b[draftPriorityAt]
	p.Sequence = b[draftSequenceAt]
	p.StartCode = b[draftStartCodeAt]
	return p.finishData(b[nameAt:draftPriorityAt], b[draftSlotsAt:], int(be.Uint16(b[draftCountAt:])))
}

// finishData checks what both kinds of data packet have, and takes count slots from rest.
func (p *Packet) finishData(name, rest []byte, count int) error {
	if count < 0 || count > min(maxSlots, len(rest)) || p.Universe == 0 || p.Universe > maxUniverse || p.Priority > maxPriority {
		return ErrMalformed
	}
	p.Name, _, _ = bytes.Cut(name, []byte{0})
	p.Slots = rest[:count]
	return nil
}

func (p *Packet) unmarshalSync(b []byte) error {
	if len(b) < syncTo || be.Uint16(b[syncTargetAt:]) == 0 {
		return ErrMalformed
	}
	p.Sync, p.Sequence, p.SyncAddress = true, b[syncSequenceAt], be.Uint16(b[syncTargetAt:])
	return nil
}

// Append adds the packet's bytes to b. It cuts Name at 64 bytes and Slots at 512.
func (p *Packet) Append(b []byte) []byte {
	size := slotsAt + min(len(p.Slots), maxSlots)
	if p.Sync {
		size = syncTo
	}
	b = append(b, make([]byte, size)...)
	out := b[len(b)-size:]
	layer := func(at int) { be.PutUint16(out[at:], 0x7000|uint16(size-at)) }
	copy(out, preamble)
	layer(rootAt)
	copy(out[cidAt:], p.CID[:])
	layer(framingAt)
	if p.Sync {
		be.PutUint32(out[rootVectorAt:], rootExtended)
		be.PutUint32(out[framingVectorAt:], framingSync)
		out[syncSequenceAt] = p.Sequence
		be.PutUint16(out[syncTargetAt:], p.SyncAddress)
		return b
	}
	be.PutUint32(out[rootVectorAt:], rootData)
	be.PutUint32(out[framingVectorAt:], framingData)
	copy(out[nameAt:priorityAt], p.Name)
	out[priorityAt], out[sequenceAt] = p.Priority, p.Sequence
	be.PutUint16(out[syncAddressAt:], p.SyncAddress)
	out[optionsAt] = bit(p.Preview, optionPreview) | bit(p.Terminated, optionTerminated) | bit(p.ForceSync, optionForceSync)
	be.PutUint16(out[universeAt:], p.Universe)
	layer(dmpAt)
	copy(out[dmpFixedAt:], dmpFixed)
	be.PutUint16(out[countAt:], uint16(size-startCodeAt))
	out[startCodeAt] = p.StartCode
	copy(out[slotsAt:], p.Slots)
	return b
}

func bit(set bool, mask byte) byte {
	if set {
		return mask
	}
	return 0
}

// Group returns the IPv4 multicast group of a universe or sync address.
func Group(universe uint16) netip.Addr {
	return netip.AddrFrom4([4]byte{239, 255, byte(universe >> 8), byte(universe)})
}
