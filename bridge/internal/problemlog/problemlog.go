// Package problemlog keeps the problems that were reported from outside the bridge, and logs problems sparingly.
package problemlog

import (
	"log/slog"
	"maps"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/pixelbridge/pixelbridge/bridge/internal/diagnosis"
)

const (
	maxPerTopic = 64 // problems; one for each output

	standingEvery = time.Minute      // for one problem that comes and goes
	trafficEvery  = 10 * time.Minute // for each kind, whoever the senders are
)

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

// A Log writes problems to a logger. It is not safe for concurrent use.
type Log struct {
	log      *slog.Logger
	loggedAt map[string]time.Time // by message or, for traffic, by kind
	standing map[string]bool      // the messages that were logged and still hold
}

// New returns a Log that has logged nothing.
func New(log *slog.Logger) *Log {
	return &Log{log: log, loggedAt: map[string]time.Time{}, standing: map[string]bool{}}
}

// Standing logs each problem when it begins and when it ends.
func (l *Log) Standing(problems []diagnosis.Problem, now time.Time) {
	for message := range l.standing {
		if !slices.ContainsFunc(problems, func(p diagnosis.Problem) bool { return p.Message == message }) {
			delete(l.standing, message)
			l.log.Info("A problem has cleared.", "was", message)
		}
	}
	for _, p := range problems {
		if !l.standing[p.Message] && l.warn(p.Message, p, now, standingEvery) {
			l.standing[p.Message] = true
		}
	}
	maps.DeleteFunc(l.loggedAt, func(_ string, at time.Time) bool { return now.Sub(at) > trafficEvery })
}

// Traffic logs one problem of each kind, now and then.
func (l *Log) Traffic(problems []diagnosis.TrafficProblem, now time.Time) {
	for _, p := range problems {
		l.warn(p.Kind, p.Problem, now, trafficEvery)
	}
}

func (l *Log) warn(key string, p diagnosis.Problem, now time.Time, every time.Duration) (logged bool) {
	if at, ok := l.loggedAt[key]; ok && now.Sub(at) < every {
		return false
	}
	l.loggedAt[key] = now
	l.log.Warn(p.Message, "fix", p.Fix)
	return true
}
