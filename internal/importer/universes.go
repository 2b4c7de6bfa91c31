package importer

// A Universe is a block of channels as it is sent.
type Universe struct {
	Number, Size int
}

// A Run is a stretch of pixels that one segment can address.
// Its Universe is the zero value when the pixels cannot be addressed at all.
type Run struct {
	Pixels   int
	Universe Universe
	Channel  int // from 1
}

// Dark reports whether no segment can receive the run's pixels.
func (r Run) Dark() bool { return r.Universe.Size == 0 }

// Split places pixels of width channels each in the stream that universes make, starting offset channels in.
// A segment knows one universe size and counts universes up by one, so a new run starts wherever
// the stream does otherwise. A pixel that lies across a jump in the numbers, or past the end, is dark.
func Split(universes []Universe, offset, pixels, width int) []Run {
	var runs []Run
	for pixels > 0 {
		for len(universes) > 0 && offset >= universes[0].Size {
			offset -= universes[0].Size
			universes = universes[1:]
		}
		if len(universes) == 0 {
			return append(runs, Run{Pixels: pixels})
		}
		run := Run{Pixels: 1}
		if n := (reach(universes, offset+pixels*width) - offset) / width; n > 0 {
			run = Run{Pixels: min(n, pixels), Universe: universes[0], Channel: offset + 1}
		}
		runs = append(runs, run)
		offset += run.Pixels * width
		pixels -= run.Pixels
	}
	return runs
}

// reach counts the channels that a segment starting in the first universe reads correctly, until it has enough.
func reach(universes []Universe, enough int) int {
	first, total := universes[0], 0
	for i, u := range universes {
		if u.Number != first.Number+i || total >= enough {
			break
		}
		total += min(u.Size, first.Size)
		if u.Size != first.Size {
			break
		}
	}
	return total
}
