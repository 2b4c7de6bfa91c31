package output

import (
	"slices"
	"sync"
	"time"
)

// A record is what stays with an output's name when its settings change.
type record struct {
	mu                      sync.Mutex
	test                    *runningTest
	frames, skipped, errors uint64
	latency, lateness       Histogram

	fps          float64
	windowBegan  time.Time
	windowFrames int
}

func newRecord() *record { return &record{latency: newHistogram(), lateness: newHistogram()} }

func (r *record) setTest(t *runningTest) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.test = t
}

func (r *record) activeTest(now time.Time) *runningTest {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.test != nil && !now.Before(r.test.ends) {
		r.test = nil
	}
	return r.test
}

func (r *record) tick(late time.Duration) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.lateness.observe(late)
}

func (r *record) skip(frames int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.skipped += uint64(frames)
}

func (r *record) fail() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.errors++
}

// write notes frames that had gone out by now.
func (r *record) write(frames int, now time.Time) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.frames += uint64(frames)
	r.windowFrames += frames
	if window := now.Sub(r.windowBegan); window >= time.Second {
		r.fps = float64(r.windowFrames) / window.Seconds()
		r.windowBegan, r.windowFrames = now, 0
	}
}

// delay notes how long a frame of input waited for its write to begin.
func (r *record) delay(latency time.Duration) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.latency.observe(latency)
}

// A Histogram counts durations.
type Histogram struct {
	Bounds []float64 // the top of each bucket, in seconds
	Counts []uint64  // for each bucket, and then one for all that is longer
	Sum    float64   // seconds
}

func newHistogram() Histogram {
	bounds := []float64{25e-6, 50e-6, 100e-6, 250e-6, 500e-6, 1e-3, 2.5e-3, 5e-3, 10e-3, 25e-3, 50e-3, 0.1, 0.25, 1}
	return Histogram{Bounds: bounds, Counts: make([]uint64, len(bounds)+1)}
}

func (h *Histogram) observe(d time.Duration) {
	seconds := max(d, 0).Seconds()
	bucket, _ := slices.BinarySearch(h.Bounds, seconds)
	h.Counts[bucket]++
	h.Sum += seconds
}

func (h *Histogram) clone() Histogram {
	return Histogram{slices.Clone(h.Bounds), slices.Clone(h.Counts), h.Sum}
}
