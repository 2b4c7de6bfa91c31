package web

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pixelbridge/pixelbridge/bridge"
)

const (
	maxViewers     = 32
	statusInterval = time.Second
	frameInterval  = 40 * time.Millisecond

	// A large rig is shown less often, so that it fits a weak wireless link and a tenth of a core.
	timePerByte = time.Second / (1 << 20)
	restPerWork = 9
)

// A feed makes each live event once for all viewers, and runs only while it has one.
// It keeps just the newest events, so a slow viewer misses some and holds up nobody.
type feed struct {
	bridge    *bridge.Bridge
	statusDue atomic.Bool

	mu      sync.Mutex
	viewers map[*viewer]bool
	stop    context.CancelFunc
	status  *event
	pixels  map[string]*event // by output
}

// An event is the text of a server-sent event. It never changes, so its address tells it from the next.
type event struct{ text []byte }

type viewer struct {
	outputs []string
	wake    chan struct{}
	seen    []*event
}

func newFeed(b *bridge.Bridge) *feed { return &feed{bridge: b, viewers: map[*viewer]bool{}} }

func (f *feed) join(outputs []string) (*viewer, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(f.viewers) == maxViewers {
		return nil, refuse(http.StatusServiceUnavailable, "%d viewers are watching already; close the page somewhere else", maxViewers)
	}
	if len(f.viewers) == 0 {
		var watched context.Context
		watched, f.stop = context.WithCancel(context.Background())
		go f.run(watched)
	}
	v := &viewer{outputs: outputs, wake: make(chan struct{}, 1)}
	v.wake <- struct{}{}
	f.viewers[v] = true
	return v, nil
}

func (f *feed) leave(v *viewer) {
	f.mu.Lock()
	defer f.mu.Unlock()
	delete(f.viewers, v)
	if len(f.viewers) == 0 {
		f.stop()
		f.status, f.pixels = nil, nil
	}
}

// statusChanged brings the next status event forward, so that a tap shows at once.
func (f *feed) statusChanged() { f.statusDue.Store(true) }

// unseen returns the events that are new to v, status first.
func (f *feed) unseen(v *viewer) []*event {
	f.mu.Lock()
	defer f.mu.Unlock()
	newest := []*event{f.status}
	for _, name := range v.outputs {
		newest = append(newest, f.pixels[name])
	}
	unseen := slices.DeleteFunc(slices.Clone(newest), func(e *event) bool { return e == nil || slices.Contains(v.seen, e) })
	v.seen = newest
	return unseen
}

func (f *feed) run(watched context.Context) {
	var status *event
	var statusAt time.Time
	var pixels map[string]*event
	for {
		start, size := time.Now(), 0
		if f.statusDue.Swap(false) || start.Sub(statusAt) >= statusInterval {
			status, statusAt = newEvent("status", f.bridge.Status()), start
			size += len(status.text)
		}
		previous := pixels
		pixels = map[string]*event{}
		for _, name := range f.watchedOutputs() {
			e, last := f.pixelsEvent(name), previous[name]
			switch {
			case e == nil:
			case last != nil && bytes.Equal(e.text, last.text):
				pixels[name] = last
			default:
				pixels[name] = e
				size += len(e.text)
			}
		}
		f.publish(watched, status, pixels)
		if !sleep(watched, max(frameInterval, time.Duration(size)*timePerByte, time.Since(start)*restPerWork)) {
			return
		}
	}
}

func (f *feed) watchedOutputs() []string {
	f.mu.Lock()
	defer f.mu.Unlock()
	names := map[string]bool{}
	for v := range f.viewers {
		for _, name := range v.outputs {
			names[name] = true
		}
	}
	return slices.Collect(maps.Keys(names))
}

// pixelsEvent returns nil for an output that is not there, as after a reload.
func (f *feed) pixelsEvent(output string) *event {
	preview, err := f.bridge.Pixels(output)
	if err != nil {
		return nil
	}
	return newEvent("pixels", struct {
		Output   string `json:"output"`
		Channels int    `json:"channels"`
		Data     []byte `json:"data"`
	}{output, preview.Channels, orEmpty(preview.Data)})
}

func (f *feed) publish(watched context.Context, status *event, pixels map[string]*event) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if watched.Err() != nil {
		return
	}
	f.status, f.pixels = status, pixels
	for v := range f.viewers {
		select {
		case v.wake <- struct{}{}:
		default:
		}
	}
}

// newEvent relies on JSON escaping line ends, so that no name from the network can end an event.
func newEvent(name string, value any) *event {
	data, err := json.Marshal(value)
	if err != nil {
		return &event{fmt.Appendf(nil, ": %s cannot be encoded: %q\n\n", name, err)}
	}
	return &event{fmt.Appendf(nil, "event: %s\ndata: %s\n\n", name, data)}
}
