// Package cores keeps the Go scheduler to few cores while only frames flow.
//
// A frame's path is a relay: one goroutine reads, the next writes. Spare cores
// add nothing to that but threads to wake, and while one is spare the runtime polls
// every 20 µs for as long as a transfer lasts. That trebles the processor time
// of a frame. All other work borrows every core, so that it holds up no frame.
package cores

import (
	"os"
	"runtime"
	"sync"
	"time"
)

// linger keeps a run of requests from changing the scheduler for each one.
const linger = 50 * time.Millisecond

var (
	all      = runtime.GOMAXPROCS(0)
	usersOwn = os.Getenv("GOMAXPROCS") != ""

	mu        sync.Mutex
	resting   = all
	borrowers int
)

// Rest sets how many cores to use while none are borrowed. The variable GOMAXPROCS outranks it.
func Rest(cores int) { change(func() { resting = min(max(cores, 1), all) }) }

// Borrow uses every core until done is called.
func Borrow() (done func()) {
	change(func() { borrowers++ })
	return func() { time.AfterFunc(linger, func() { change(func() { borrowers-- }) }) }
}

func change(update func()) {
	mu.Lock()
	defer mu.Unlock()
	update()
	switch {
	case usersOwn:
	case borrowers > 0:
		runtime.GOMAXPROCS(max(all, 2)) // with two, even one core is shared by the kernel, which is the finer
	default:
		runtime.GOMAXPROCS(resting)
	}
}
