// Package problemlog keeps the problems that were reported from outside the bridge, and logs problems sparingly.
package problemlog

import (
	"maps"
	"reflect"
	"slices"
	"sync"

	"github.com/pixelbridge/pixelbridge/bridge/internal/diagnosis"
)

const maxPerTopic = 64 // problems; one for each output

// Reports are problems by topic. The zero value has none, and is safe for concurrent use.
type Reports struct {
	mu      sync.Mutex
	byTopic map[string][]diagnosis.Problem
}

// Set replaces a topic's problems, which it keeps, and reports whether they differ.
func (r *Reports) Set(topic string, problems []diagnosis.Problem) (changed bool) {
	problems = problems[:min(len(problems), maxPerTopic)]
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.byTopic == nil {
		r.byTopic = map[string][]diagnosis.Problem{}
	}
	changed = !slices.EqualFunc(r.byTopic[topic], problems, func(a, b diagnosis.Problem) bool { return reflect.DeepEqual(a, b) })
	r.byTopic[topic] = problems
	return changed
}

// All lists the problems, in the order of their topics.
func (r *Reports) All() []diagnosis.Problem {
	r.mu.Lock()
	defer r.mu.Unlock()
	var all []diagnosis.Problem
	for _, topic := range slices.Sorted(maps.Keys(r.byTopic)) {
		all = append(all, r.byTopic[topic]...)
	}
	return all
}
