package xlights

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A resolver turns start channels into absolute ones.
type resolver struct {
	*networks
	models map[string]*model
}

// resolve sets where the model's strings start, after the models that they refer to.
func (r resolver) resolve(m *model) {
	if m.visited {
		return
	}
	m.visited = true
	parts := m.parts
	if len(parts) == 0 {
		parts = []part{{}} // a model of unknown size still starts somewhere
	}
	var starts []int64
	first, last := int64(math.MaxInt64), int64(0)
	for i, p := range parts {
		text := cmp.Or(m.attrs["StartChannel"], "1")
		offset := int64(p.offset) * int64(m.width)
		if own := m.attrs["String"+strconv.Itoa(i+1)]; own != "" && m.attrs.isTrue("Advanced") {
			text, offset = own, 0
		}
		start, err := r.absolute(m, text)
		if err != nil {
			m.startErr = err
			return
		}
		start += offset
		starts = append(starts, start)
		first = min(first, start)
		last = max(last, start+int64(p.nodes)*int64(m.width)-1)
	}
	m.starts = starts
	m.first, m.last = first, last
}

// absolute reads one of m's start channels, in any of xLights' forms.
func (r resolver) absolute(m *model, text string) (int64, error) {
	fault := func(format string, args ...any) (int64, error) {
		return 0, fmt.Errorf("model %.80q starts at %.80q, %s", m.name, text, fmt.Sprintf(format, args...))
	}
	base, number := "", text
	if colon := strings.LastIndex(text, ":"); colon >= 0 {
		base, number = strings.TrimSpace(text[:colon]), text[colon+1:]
	}
	n, err := strconv.ParseInt(strings.TrimSpace(number), 10, 32)
	if err != nil {
		return fault("which does not end in a channel number")
	}

	var found bool
	start := int64(1)
	name := strings.TrimSpace(base[min(1, len(base)):])
	switch form := base[:min(1, len(base))]; form {
	case "":
	case "!":
		start, found = r.nameStarts[name]
		if !found {
			return fault("but there is no such controller")
		}
	case "#":
		start, found = r.universes[parseUniverse(name)]
		if !found {
			return fault("but no controller has that universe")
		}
	case ">", "<", "@":
		other := r.models[name]
		if other == nil {
			return fault("but there is no such model")
		}
		r.resolve(other)
		m.follows = other
		switch {
		case other.startErr != nil:
			return 0, other.startErr
		case other.starts == nil: // it is still being resolved
			return fault("which leads back to itself in a loop")
		case form == "@":
			start = other.first
		case other.shapeErr != nil:
			return fault("but that model's size is unknown: %v", other.shapeErr)
		default:
			start = other.last + 1
		}
	default:
		row, err := strconv.Atoi(base)
		if err != nil || row < 1 || row > len(r.rowStarts) {
			return fault("but there is no such output")
		}
		start = r.rowStarts[row-1]
	}
	if start+n-1 < 1 {
		return fault("which is before channel 1")
	}
	return start + n - 1, nil
}

// parseUniverse reads "universe" or "address:universe".
func parseUniverse(text string) universeKey {
	colon := strings.LastIndex(text, ":")
	number, err := strconv.ParseInt(strings.TrimSpace(text[colon+1:]), 10, 32)
	if err != nil {
		number = math.MinInt64
	}
	return universeKey{strings.ToLower(strings.TrimSpace(text[:max(colon, 0)])), number}
}
