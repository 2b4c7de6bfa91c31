package cores

import (
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

// leastIdle is the share of its time that a core must have to spare. On a busier one, frames would wait their turn.
const leastIdle = 0.75

// A homeCore keeps all threads on one quiet core. Each transfer has the runtime
// wake two more threads, and waking them on another core adds half to the cost of a frame.
type homeCore struct {
	allowed unix.CPUSet
	core    int // or -1 while none is quiet
	pinned  int // the core that the threads are on, or -1

	idle     map[int]int64 // each core's idle time, in hundredths of a second
	reviewed time.Time
}

func newHome() *homeCore {
	h := &homeCore{core: -1, pinned: -1}
	if unix.SchedGetaffinity(0, &h.allowed) == nil && h.allowed.Count() > 1 {
		for core := 0; h.core < 0; core++ { // until the first review, hope that this one is quiet
			if h.allowed.IsSet(core) {
				h.core = core
			}
		}
	}
	return h
}

// review keeps the core if it has been quiet, and otherwise takes the quietest, or none.
func (h *homeCore) review() {
	text, _ := os.ReadFile("/proc/stat")
	before, elapsed := h.idle, time.Since(h.reviewed).Seconds()
	h.idle, h.reviewed = map[int]int64{}, time.Now()
	best, bestShare := -1, leastIdle
	for line := range strings.Lines(string(text)) {
		var core int
		var busy, idle int64
		if _, err := fmt.Sscanf(line, "cpu%d %d %d %d %d", &core, &busy, &busy, &busy, &idle); err != nil || line[3] == ' ' || !h.allowed.IsSet(core) {
			continue
		}
		h.idle[core] = idle
		share := float64(idle-before[core]) / 100 / elapsed
		if core == h.core && share >= leastIdle {
			share = math.Inf(1) // no move while it will do
		}
		if share >= bestShare {
			best, bestShare = core, share
		}
	}
	if before != nil {
		h.core = best
	}
}

// stay moves every thread to the home core, or lets them go. Where that is refused, they only cost more.
func (h *homeCore) stay(home bool) {
	core, set := -1, h.allowed
	if home && h.core >= 0 {
		core = h.core
		set.Zero()
		set.Set(core)
	}
	if core == h.pinned {
		return
	}
	h.pinned = core
	threads, _ := os.ReadDir("/proc/self/task")
	for _, thread := range threads {
		if id, err := strconv.Atoi(thread.Name()); err == nil {
			_ = unix.SchedSetaffinity(id, &set)
		}
	}
}
