package universe_test

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/pixelbridge/pixelbridge/universe"
	"github.com/pixelbridge/pixelbridge/universe/artnet"
	"github.com/pixelbridge/pixelbridge/universe/ddp"
	"github.com/pixelbridge/pixelbridge/universe/sacn"
)

var seeds = flag.Int("seeds", 1, "how many seeds to try each sender, link and size with")

// A show is a sender, a link and some outputs, as test/rig/weather has them, for a fake clock.
// Each universe has one pixel, which holds the number of the frame in which it last changed.
type show struct {
	habit, link    string
	universes, fps int
	seconds        int // after the first, in which the Receiver may learn; 4 if 0
	seed           int

	outputs int                                               // 1 if 0
	moves   func(frame, universe int, random *rand.Rand) bool // if set, only what has changed is sent
	join    int                                               // packets that were sent before we listened
	loss    float64                                           // on top of the link's
	delay   time.Duration
}

func (s show) String() string {
	return fmt.Sprintf("%s on %s, %d universes at %d fps, seed %d", s.habit, s.link, s.universes, s.fps, s.seed)
}

func (s show) period() time.Duration { return time.Second / time.Duration(s.fps) }

var (
	habits = []string{"rising", "patched", "shuffled", "idling", "cid-each", "unnumbered", "twice", "one-count", "push-all", "no-push"}
	links  = []string{"cable", "stalls", "paced", "wifi", "lossy"}

	moreHabits = []string{
		"shuffled-counts", // in a new order each frame, and each universe counts from its own number
		"stuck",           // sACN with a number that never moves
		"sync",            // sACN with sync
		"art-sync",
		"physical-each", // Art-Net with a Physical for each universe
		"push-last",     // DDP that numbers its blocks
		"straddling",    // DDP in blocks of four bytes, with no push
	}
)

// A packet is one of the three protocols', and when it arrives.
type packet struct {
	at     time.Duration
	frame  int
	sacn   *sacn.Packet
	artNet *artnet.Packet
	ddp    *ddp.Packet
}

// A showDesk makes the packets of a habit.
type showDesk struct {
	show
	random *rand.Rand
	pixels []byte
	counts []int // of each universe's packets
	count  int   // of all
}

func (d *showDesk) order() []int {
	order := make([]int, d.universes)
	for i := range order {
		order[i] = i
	}
	switch d.habit {
	case "patched":
		return append(order[2:], 1, 0)
	case "shuffled", "shuffled-counts":
		return d.random.Perm(d.universes)
	}
	return order
}

func (d *showDesk) frame(frame int) (packets []packet) {
	for _, u := range d.order() {
		still := d.habit == "idling" && u >= d.universes/2 || d.moves != nil && !d.moves(frame, u, d.random)
		if !still || frame == 0 {
			copy(d.pixels[3*u:], []byte{0, byte((frame + 1) >> 8), byte(frame + 1)})
		} else if frame%d.fps != 0 {
			continue
		}
		packets = append(packets, d.packet(u, slices.Clone(d.pixels[3*u:][:3])))
		if d.habit == "twice" {
			packets = append(packets, packets[len(packets)-1])
		}
	}
	switch d.habit {
	case "sync":
		packets = append(packets, packet{sacn: &sacn.Packet{Sync: true, SyncAddress: 999, Sequence: uint8(frame)}})
	case "art-sync":
		packets = append(packets, packet{artNet: &artnet.Packet{Op: artnet.OpSync}})
	case "push-last":
		if len(packets) > 0 {
			packets[len(packets)-1].ddp.Push = true
		}
	case "straddling":
		packets = nil
		for block := range slices.Chunk(slices.Clone(d.pixels), 4) {
			packets = append(packets, packet{ddp: &ddp.Packet{ID: 1, Offset: uint32(4 * len(packets)), Data: block}})
		}
	}
	return packets
}

func (d *showDesk) packet(u int, pixel []byte) packet {
	own, shared := d.counts[u], d.count
	d.counts[u]++
	d.count++
	e := &sacn.Packet{Universe: uint16(u + 1), Priority: 100, Sequence: uint8(own), Slots: pixel}
	a := &artnet.Packet{Op: artnet.OpDmx, PortAddress: uint16(u + 1), Slots: pixel}
	block := &ddp.Packet{ID: 1, Offset: uint32(3 * u), Data: pixel, Push: d.habit == "push-all"}
	switch d.habit {
	case "patched", "shuffled-counts":
		e.Sequence += uint8(37 * u)
	case "cid-each":
		e.CID[0] = byte(u)
	case "stuck":
		e.Sequence = 0
	case "sync":
		e.SyncAddress = 999
	case "unnumbered", "twice":
		return packet{artNet: a}
	case "one-count":
		a.Sequence = uint8(1 + shared%255)
		return packet{artNet: a}
	case "art-sync", "physical-each":
		a.Sequence = uint8(1 + own%255)
		if d.habit == "physical-each" {
			a.Physical = uint8(u)
		}
		return packet{artNet: a}
	case "push-last":
		block.Sequence = uint8(1 + shared%15)
		return packet{ddp: block}
	case "push-all", "no-push":
		return packet{ddp: block}
	}
	return packet{sacn: e}
}

// A sentFrame is what the sender meant to show.
type sentFrame struct {
	pixels  string
	broken  bool          // it lost a packet
	arrived time.Duration // its last packet; 0 if there was none
}

func (s show) timetable() (table []packet, frames []sentFrame) {
	random := rand.New(rand.NewPCG(uint64(s.seed), uint64(1000*s.universes+s.fps+len(s.habit)<<20+int(s.habit[1])<<24)))
	between := func(from, to time.Duration) time.Duration { return from + time.Duration(random.Int64N(int64(to-from))) }
	desk := showDesk{show: s, random: random, pixels: make([]byte, 3*s.universes), counts: make([]int, s.universes)}
	loss := s.loss + map[string]float64{"lossy": 0.02}[s.link]
	shortestHold := cmp.Or(map[string]time.Duration{"bunches": 30 * ms}[s.link], 40*ms)
	frames = make([]sentFrame, (1+cmp.Or(s.seconds, 4))*s.fps)
	var due, release time.Duration
	for n := range frames {
		burst := desk.frame(n)
		frames[n].pixels = string(desk.pixels)
		due = max(due, time.Duration(n)*s.period())
		stallBefore := -1
		if s.link == "stalls" && random.Float64() < 0.2 {
			stallBefore = 1 + random.IntN(max(1, len(burst)-1))
		}
		for i, p := range burst {
			if i == stallBefore {
				due += between(5*ms, 15*ms)
			}
			for release < due {
				release += between(shortestHold, 80*ms)
			}
			p.at, p.frame = due, n
			switch s.link {
			case "wifi", "bunches":
				p.at = release
				due += ms
			case "paced":
				due += s.period() / time.Duration(len(burst))
			default:
				due += 50 * time.Microsecond
			}
			if n > 0 && n < len(frames)-1 && random.Float64() < loss {
				frames[n].broken = true
				continue
			}
			table = append(table, p)
			frames[n].arrived = p.at
		}
	}
	return table[s.join:], frames
}

// A shownFrame is all the outputs together, after a call that changed any.
type shownFrame struct {
	at    time.Duration
	frame int // -1 if it is torn
}

// An outcome is what came of a show, after its first second.
type outcome struct {
	show
	sent   []sentFrame
	shown  []shownFrame
	all    []shownFrame // from the start
	sender universe.SenderInfo
}

func (s show) run() outcome {
	rules := universe.DefaultRules()
	rules.Delay = s.delay
	receiver := universe.NewReceiver(rules)
	var spans []universe.Span
	for u := range s.universes {
		spans = append(spans, universe.Span{Universe: u + 1, Length: 3, DDPOffset: uint32(3 * u)})
	}
	var outputs []*universe.Output
	for some := range slices.Chunk(spans, s.universes/cmp.Or(s.outputs, 1)) {
		outputs = append(outputs, receiver.AddOutput(some, nil))
	}

	table, sent := s.timetable()
	numbers := map[string]int{}
	for n, f := range slices.Backward(sent) {
		numbers[f.pixels] = n + 1
	}
	o := outcome{show: s, sent: sent}
	frames := make([]universe.Frame, len(outputs))
	look := func(at time.Duration) {
		fresh := false
		for i, output := range outputs {
			fresh = output.Take(&frames[i]) || fresh
		}
		if !fresh {
			return
		}
		var pixels []byte
		for _, f := range frames {
			for levels := range slices.Chunk(f.Levels, universe.Slots) {
				pixels = append(pixels, levels[:3]...)
			}
		}
		o.all = append(o.all, shownFrame{at, numbers[string(pixels)] - 1})
	}

	began, from := time.Unix(1e9, 0), netip.MustParseAddr("192.0.2.1")
	var protocol universe.Protocol
	var due time.Time
	waitUntil := func(at time.Duration) {
		for !due.IsZero() && due.Sub(began) <= at {
			now := due
			due = receiver.Advance(protocol, now)
			look(now.Sub(began))
		}
	}
	for _, p := range table {
		waitUntil(p.at)
		now := began.Add(p.at)
		switch {
		case p.sacn != nil:
			receiver.SACN(p.sacn, from, now)
		case p.artNet != nil:
			protocol = universe.ArtNet
			receiver.ArtNet(p.artNet, from, now)
		default:
			protocol = universe.DDP
			receiver.DDP(p.ddp, from, now)
		}
		look(p.at)
		due = now
	}
	end := table[len(table)-1].at + 300*ms + s.delay
	waitUntil(end)
	o.sender = receiver.Universes(began.Add(end))[0].Senders[0]
	counted := slices.IndexFunc(table, func(p packet) bool { return p.frame >= s.fps })
	o.shown = slices.DeleteFunc(slices.Clone(o.all), func(f shownFrame) bool { return f.at <= table[counted-1].at+s.delay })
	return o
}

// torn counts the frames that were none of the sender's. Those that kept the picture from standing still are apart.
func (o outcome) torn() (torn, forced int) {
	for i, f := range o.all {
		switch {
		case f.frame >= 0 || i < len(o.all)-len(o.shown):
		case f.at-o.all[i-1].at > 200*ms:
			forced++
		default:
			torn++
		}
	}
	return torn, forced
}

// delays returns, in order, how long each whole frame took to be shown or overtaken, and how many were never shown.
func (o outcome) delays() (delays []time.Duration, lost int) {
	next := 0
	for n, f := range o.sent {
		if n < o.fps || f.broken || f.pixels == o.sent[n-1].pixels {
			continue
		}
		for next < len(o.all) && o.all[next].frame < n {
			next++
		}
		if next == len(o.all) {
			return append(delays, time.Hour), lost + 1
		}
		if o.all[next].frame != n {
			lost++
		}
		delays = append(delays, o.all[next].at-f.arrived)
	}
	slices.Sort(delays)
	return delays, lost
}

func (o outcome) late() time.Duration {
	delays, _ := o.delays()
	return delays[len(delays)*9/10]
}

func (o outcome) longestStill() (longest time.Duration) {
	for i := 1; i < len(o.all); i++ {
		longest = max(longest, o.all[i].at-o.all[i-1].at)
	}
	return longest
}

// check holds a show to the bounds of test/rig/weather.
func (o outcome) check(t *testing.T) {
	t.Helper()
	if torn, _ := o.torn(); torn > max(1, len(o.shown)/100) {
		t.Errorf("%v: %d of %d frames were torn", o.show, torn, len(o.shown))
	}
	limit := 2 * o.period()
	if o.link == "cable" && o.habit != "idling" {
		limit = 1 // with its last packet
	}
	if late := o.late(); late >= limit {
		t.Errorf("%v: frames were %v late", o.show, late)
	}
	if still := o.longestStill(); still > 250*ms {
		t.Errorf("%v: the picture stood still for %v", o.show, still)
	}
}

// eachShow tries every habit on every link, in the smallest, the usual and the largest sizes.
func eachShow(habits, links []string, try func(show)) {
	sizes := [][2]int{{4, 20}, {12, 20}, {6, 40}, {4, 50}, {12, 50}}
	for seed := range *seeds * len(sizes) {
		size := sizes[seed%len(sizes)]
		for _, habit := range habits {
			for _, link := range links {
				try(show{habit: habit, link: link, universes: size[0], fps: size[1], seed: seed})
			}
		}
	}
}

func TestEveryHabitIsWholeOnEveryLink(t *testing.T) {
	eachShow(slices.Concat(habits, moreHabits), links, func(s show) {
		s.outputs = 1 + s.seed%2
		s.run().check(t)
	})
}
