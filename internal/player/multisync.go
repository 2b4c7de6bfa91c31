package player

import (
	"bytes"
	"encoding/binary"
	"math"
	"strings"
	"time"
)

// A MultiSync packet is "FPPD", a type, and the length of the rest in two bytes. Pings go unanswered.
const (
	typeSync  = 1
	typeBlank = 3

	actionStart = 0
	actionStop  = 1
	actionSync  = 2
	actionOpen  = 3

	// Where the parts of a sync packet are.
	atAction  = 7
	atKind    = 8 // 0 for a sequence, 1 for its music
	atFrame   = 9
	atSeconds = 13
	atName    = 17
)

const (
	// blankTime keeps the strips dark for as long as a sender that fell silent would keep them.
	blankTime = 2500 * time.Millisecond
	// A leader that is further behind than jumpBack is jumped to. A nearer one is waited for.
	jumpBack = 500 * time.Millisecond
	// A position beyond longestSong is no position.
	longestSong = 1000 * time.Hour
)

// A follower turns a leader's packets into cues.
type follower struct {
	*Player
	step      time.Duration // of the song
	lastStart time.Time     // of the song, by the packet before

	unplayable string // the last file that was named and could not play
	namedAt    time.Time
}

func (f *follower) packet(data []byte, now time.Time) {
	if len(data) < atAction || string(data[:4]) != "FPPD" {
		return
	}
	if data[4] == typeBlank {
		f.setSong(&cue{mode: MultiSync, hold: blankTime, dark: true})
	}
	if data[4] != typeSync || len(data) < atName || data[atKind] != 0 {
		return
	}
	path, _, _ := bytes.Cut(data[atName:], []byte{0})
	name := string(path[bytes.LastIndexAny(path, `/\`)+1:])
	switch data[atAction] {
	case actionOpen:
		f.lookUp(name, now)
	case actionStart, actionSync:
		f.sync(name, data, now)
	case actionStop:
		f.stopSong(name)
	}
}

func (f *follower) lookUp(name string, now time.Time) (Entry, bool) {
	entry, err := f.currentFolder().describe(name)
	if err != nil {
		f.unplayable, f.namedAt = name, now
	}
	return entry, err == nil
}

func (f *follower) sync(name string, data []byte, now time.Time) {
	if data[atAction] == actionSync && f.adjust(name, now.Add(-position(data, f.step))) {
		return
	}
	entry, found := f.lookUp(name, now)
	if !found {
		f.stopSong("")
		return
	}
	f.step = time.Duration(entry.StepMS) * time.Millisecond
	f.lastStart = now.Add(-position(data, f.step))
	f.setSong(&cue{mode: MultiSync, names: []string{entry.Name}, start: f.lastStart})
}

// position prefers the seconds, which hold even if the leader's copy was rendered at another rate.
func position(data []byte, step time.Duration) time.Duration {
	seconds := float64(math.Float32frombits(binary.LittleEndian.Uint32(data[atSeconds:])))
	if seconds > 0 && seconds < longestSong.Seconds() {
		return time.Duration(seconds * float64(time.Second))
	}
	return time.Duration(binary.LittleEndian.Uint32(data[atFrame:])) * step
}

// adjust moves the song that plays to the leader's start, and tells whether that will do.
func (f *follower) adjust(name string, start time.Time) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.song.name() == "" || !strings.EqualFold(f.song.name(), name) || start.Sub(f.song.start) > jumpBack {
		return false
	}
	// A network only ever delays a packet, so of two in a row the earlier start is the truer.
	f.song.start = start
	if f.lastStart.Before(start) {
		f.song.start = f.lastStart
	}
	f.lastStart = start
	return true
}

func (f *follower) setSong(c *cue) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.config.Sequences.MultiSync {
		f.song = c
		f.settle()
	}
}

// stopSong ends the song of that name, or with "" any. A late stop of the song before does nothing.
func (f *follower) stopSong(name string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if playing := f.song.name(); playing != "" && (name == "" || strings.EqualFold(playing, name)) {
		f.song = &cue{mode: MultiSync, hold: betweenSongs}
		f.settle()
	}
}
