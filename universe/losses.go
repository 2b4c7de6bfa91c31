package universe

import (
	"math/bits"
	"time"
)

// fewestFrames keeps one early loss from being a large share.
const fewestFrames = 50

type frameCounts struct{ frames, incomplete uint64 }

// losses counts a sender's frames, and those that lost a packet.
type losses struct {
	frameCounts
	totals *frameCounts // of its protocol
	marked uint8        // a bit for each of the last rounds that is already counted

	recentFrames, recentIncomplete float64 // fade by a quarter each second
	fadedAt                        time.Time
}

func (l *losses) addFrame(now time.Time) {
	if now.Sub(l.fadedAt) >= time.Second {
		l.recentFrames *= 0.75
		l.recentIncomplete *= 0.75
		l.fadedAt = now
	}
	l.addFrames(1)
	l.marked <<= 1
}

// addWholeFrames counts frames of which nothing came.
func (l *losses) addWholeFrames(count int) {
	l.addFrames(count)
	l.addIncomplete(count)
}

// markIncomplete counts the rounds just before this one, each only once.
func (l *losses) markIncomplete(rounds int) {
	mask := uint8(1<<rounds-1) << 1
	l.addIncomplete(bits.OnesCount8(mask &^ l.marked))
	l.marked |= mask
}

func (l *losses) addFrames(count int) {
	l.frames += uint64(count)
	l.totals.frames += uint64(count)
	l.recentFrames += float64(count)
}

func (l *losses) addIncomplete(count int) {
	l.totals.incomplete += uint64(count)
	l.incomplete += uint64(count)
	l.recentIncomplete += float64(count)
}

func (l *losses) share() float64 {
	return min(l.recentIncomplete/max(l.recentFrames, fewestFrames), 1)
}
