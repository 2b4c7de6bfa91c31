package listener

import (
	"errors"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unsafe"

	"golang.org/x/net/bpf"
	"golang.org/x/sys/unix"
)

// A tally splits the socket's one count of drops into overflow and blocked
// packets. The host's own count of overflows, on all its sockets, bounds ours.
type tally struct {
	mu            sync.Mutex
	unreported    Drops
	dropped       uint32 // the socket's count, at the last look
	blocking      bool
	hostOverflows uint32
}

// Drops returns what the kernel has discarded since the last call.
func (s *Socket) Drops() Drops {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.count()
	drops := s.unreported
	s.unreported = Drops{}
	for _, c := range s.currentClaims() {
		more := c.Drops()
		drops.Overflow += more.Overflow
		drops.Blocked += more.Blocked
	}
	return drops
}

func (s *Socket) count() {
	var info [unix.SK_MEMINFO_VARS]uint32
	err := control(s.raw, func(fd uintptr) error {
		size := uint32(unsafe.Sizeof(info))
		_, _, errno := unix.Syscall6(unix.SYS_GETSOCKOPT, fd, unix.SOL_SOCKET, unix.SO_MEMINFO, uintptr(unsafe.Pointer(&info)), uintptr(unsafe.Pointer(&size)), 0)
		if errno != 0 {
			return errno
		}
		return nil
	})
	if err != nil { // it is closed
		return
	}
	dropped := info[unix.SK_MEMINFO_DROPS] - s.dropped
	overflow := dropped
	if s.blocking {
		if host, err := hostOverflows(); err == nil {
			overflow, s.hostOverflows = min(dropped, host-s.hostOverflows), host
		}
	}
	s.dropped += dropped
	s.unreported = Drops{s.unreported.Overflow + overflow, s.unreported.Blocked + dropped - overflow, int(info[unix.SK_MEMINFO_RCVBUF])}
}

func hostOverflows() (uint32, error) {
	text, err := os.ReadFile("/proc/net/snmp")
	var names []string
	for line := range strings.Lines(string(text)) {
		if column := slices.Index(names, "RcvbufErrors"); column > 0 && strings.HasPrefix(line, "Udp:") {
			count, err := strconv.ParseUint(strings.Fields(line)[column], 10, 64)
			return uint32(count), err
		}
		names = strings.Fields(line)
	}
	return 0, errors.Join(err, errors.New("/proc/net/snmp has no count of UDP overflows"))
}

// Block has the kernel discard the data packets of some runs of universes, in place of any before. With none, all pass again.
func (s *Socket) Block(l Layout, runs [][2]int) (err error) {
	for _, c := range s.currentClaims() {
		_ = c.Block(l, runs) // if the kernel refuses, the packets are only read and ignored
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(runs) == 0 {
		err = control(s.raw, func(fd uintptr) error { return unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_DETACH_FILTER, 0) })
		s.count()
		s.blocking = false
		return err
	}
	s.count()
	if s.hostOverflows, err = hostOverflows(); err != nil {
		return err
	}
	code, err := bpf.Assemble(filter(l, runs))
	if err != nil {
		return err
	}
	program := unix.SockFprog{Len: uint16(len(code)), Filter: (*unix.SockFilter)(unsafe.Pointer(&code[0]))}
	err = control(s.raw, func(fd uintptr) error {
		return unix.SetsockoptSockFprog(int(fd), unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &program)
	})
	s.blocking = s.blocking || err == nil
	return err
}

func filter(l Layout, runs [][2]int) []bpf.Instruction {
	const udpHeader, mostRuns = 8, 128 // more runs would pass the smallest net.core.optmem_max
	pass, discard := bpf.RetConstant{Val: math.MaxUint32}, bpf.RetConstant{}
	load := func(at uint32) bpf.Instruction { return bpf.LoadAbsolute{Off: udpHeader + at, Size: 1} }
	code := []bpf.Instruction{
		bpf.LoadExtension{Num: bpf.ExtLen}, // a load past the end would discard the packet
		bpf.JumpIf{Cond: bpf.JumpLessOrEqual, Val: udpHeader + max(l.MarkAt, l.HighAt, l.LowAt), SkipTrue: 2},
		load(l.MarkAt),
		bpf.JumpIf{Cond: bpf.JumpEqual, Val: uint32(l.Mark), SkipTrue: 1},
		pass,
		load(l.HighAt), bpf.ALUOpConstant{Op: bpf.ALUOpShiftLeft, Val: 8}, bpf.TAX{},
		load(l.LowAt), bpf.ALUOpX{Op: bpf.ALUOpOr},
	}
	for _, run := range runs[:min(len(runs), mostRuns)] {
		code = append(code,
			bpf.JumpIf{Cond: bpf.JumpLessThan, Val: uint32(run[0]), SkipTrue: 2},
			bpf.JumpIf{Cond: bpf.JumpGreaterThan, Val: uint32(run[1]), SkipTrue: 1},
			discard)
	}
	return append(code, pass)
}
