package config

import (
	"path"
	"strings"
)

// Sequences holds the settings of the player.
type Sequences struct {
	Folder       string   // as written: relative to the file
	FirstChannel int      // the channel of a sequence file that lands on DDP channel 1
	Idle         []string // file names, played in a loop while nobody sends
	MultiSync    bool
	Priority     int
}

func readSequences(s *section) Sequences {
	defer s.done()
	q := Sequences{Folder: "sequences", FirstChannel: 1, Priority: 50}
	s.get("folder").text(&q.Folder, maxPath)
	s.get("first_channel").integer(&q.FirstChannel, 1, lastDDPChannel)
	if f := s.get("idle"); f.given() {
		for _, item := range f.oneOrMore() {
			var name string
			if !item.text(&name, maxFileName) {
				continue
			}
			if strings.ContainsAny(name, `/\`) || !strings.EqualFold(path.Ext(name), ".fseq") {
				item.refuse("is not the name of a sequence file", "give its name alone, with no folder, such as show.fseq")
			}
			q.Idle = append(q.Idle, name)
		}
	}
	s.get("multisync").boolean(&q.MultiSync)
	s.get("priority").integer(&q.Priority, 0, 200)
	return q
}

const maxFileName = 255
