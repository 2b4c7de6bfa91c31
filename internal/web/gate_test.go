package web

import (
	"context"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func TestGuessesInParallelAreNoFaster(t *testing.T) {
	for _, hosts := range []int{1, 100} {
		synctest.Test(t, func(t *testing.T) {
			gate, start := newGuessGate(), time.Now()
			var answered atomic.Int64
			var guessers sync.WaitGroup
			for i := range 100 {
				guessers.Go(func() {
					if _, err := gate.try(t.Context(), strconv.Itoa(i%hosts), "guess", "secret"); err == nil {
						answered.Add(1)
					}
				})
			}
			guessers.Wait()
			if most := int64(time.Since(start)/wrongPasswordPause) + 1; answered.Load() > most || answered.Load() == 100 {
				t.Errorf("%d hosts: %d guesses were answered in %v", hosts, answered.Load(), time.Since(start))
			}
			if len(gate.hosts) > 0 {
				t.Errorf("%d hosts are still remembered", len(gate.hosts))
			}
		})
	}
}

func TestHangingUpDoesNotShortenThePause(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		gate := newGuessGate()
		_, _ = gate.try(t.Context(), "guesser", "guess", "secret")
		hasty, cancel := context.WithTimeout(t.Context(), wrongPasswordPause/2)
		defer cancel()
		if right, err := gate.try(hasty, "guesser", "secret", "secret"); right || err == nil {
			t.Errorf("a guess during the pause was answered: %t, %v", right, err)
		}
	})
}

func TestAGuesserDoesNotLockTheOwnerOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		gate := newGuessGate()
		var guessers sync.WaitGroup
		for range 200 {
			guessers.Go(func() { _, _ = gate.try(t.Context(), "guesser", "guess", "secret") })
		}
		time.Sleep(time.Second)
		start := time.Now()
		if right, err := gate.try(t.Context(), "owner", "secret", "secret"); !right || time.Since(start) > 2*wrongPasswordPause {
			t.Errorf("after %v the owner got %t, %v", time.Since(start), right, err)
		}
		guessers.Wait()
	})
}
