// Package cores keeps the program to few cores while only frames flow.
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

const (
	linger     = 50 * time.Millisecond // so that a run of requests does not change the scheduler for each one
	reviewTime = 2 * time.Second
)

var (
	all      = runtime.GOMAXPROCS(0)
	usersOwn = os.Getenv("GOMAXPROCS") != ""

	mu        sync.Mutex
	resting   = all
	borrowers int
	home      = newHome()
	review    *time.Timer
)

// Rest sets how many cores to use while none are borrowed. The variable GOMAXPROCS turns this package off.
func Rest(cores int) {
	change(func() {
		if resting = min(max(cores, 1), all); review == nil {
			review = time.AfterFunc(reviewTime, func() {
				change(func() {
					home.review()
					review.Reset(reviewTime)
				})
			})
		}
	})
}

// Borrow uses every core until done is called.
func Borrow() (done func()) {
	change(func() { borrowers++ })
	return func() { time.AfterFunc(linger, func() { change(func() { borrowers-- }) }) }
}

func change(update func()) {
	if usersOwn {
		return
	}
	mu.Lock()
	defer mu.Unlock()
	update()
	cores := resting
	if borrowers > 0 {
		cores = max(all, 2) // with two, the kernel shares out even a lone core, and in finer slices than Go
	}
	home.stay(cores == 1)
	runtime.GOMAXPROCS(cores)
}
