package xlights

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
)

// A strand is one string of a model, on a port of the controller that its first channel is sent to.
type strand struct {
	*model
	label string
	start int64
	nodes int
}

func (s strand) end() int64 { return s.start + int64(s.nodes)*int64(s.width) }

// assign hands a resolved model's strings, or its fault, to the controllers that they concern.
func (s *Show) assign(m *model) {
	if m.startErr != nil {
		s.assignUnplaced(m)
		return
	}
	c, port := s.controllerAt(m.first), m.pixelPort()
	switch {
	case port > 0 && m.shapeErr == nil && m.last >= m.first:
		s.assignStrings(m, port)
	case c == nil:
	case port == 0:
		c.warnf("model %.80q is left out: it is on no pixel port; if it is a pixel string, set its Controller Connection in xLights", m.name)
	case m.shapeErr == nil:
		c.warnf("model %.80q is left out: it has no nodes", m.name)
	case errors.Is(m.shapeErr, errUnknownType):
		c.warnf("model %.80q is left out, which shifts any after it on port %d: %v; add its segment by hand", m.name, port, m.shapeErr)
	default:
		c.fault = cmp.Or(c.fault, fmt.Errorf("model %.80q: %w; correct it in xLights", m.name, m.shapeErr))
	}
}

func (s *Show) assignStrings(m *model, port int) {
	named := cmp.Or(s.namedController(m), s.controllerAt(m.first))
	for i, p := range m.parts {
		label := m.name
		if len(m.parts) > 1 {
			label = fmt.Sprintf("%s (string %d)", m.name, i+1)
		}
		c := s.controllerAt(m.starts[i])
		if c != nil {
			c.ports[port+p.port] = append(c.ports[port+p.port], strand{m, label, m.starts[i], p.nodes})
		}
		switch {
		case named != nil && c != named:
			named.warnf("model %.80q is left out: it starts at channel %d, outside this controller's %d-%d; correct its start channel or the controller's size",
				label, m.starts[i], named.first, named.first+named.channels-1)
		case c == nil:
			s.strays = append(s.strays, fmt.Sprintf("model %.80q is left out: its channel %d is sent to no controller", label, m.starts[i]))
		}
	}
}

// assignUnplaced deals with a loop or a dangling reference. Such a model has no channels to go by,
// so it stops only a controller that it names or follows; the others get a warning.
func (s *Show) assignUnplaced(m *model) {
	err := fmt.Errorf("model %.80q cannot be placed: %w; correct the start channel in xLights", m.name, m.startErr)
	c := s.namedController(m)
	if m.follows != nil {
		c = cmp.Or(c, s.namedController(m.follows), s.controllerAt(m.follows.first))
	}
	if len(s.controllers) == 1 {
		c = s.controllers[0]
	}
	switch {
	case c == nil:
		s.strays = append(s.strays, err.Error())
	case m.pixelPort() == 0:
		c.warnf("%v", err)
	default:
		c.fault = cmp.Or(c.fault, err)
	}
}

// namedController returns the controller that a model's own settings point to, or nil.
func (s *Show) namedController(m *model) *controller {
	if c := s.byName[m.attrs["Controller"]]; c != nil {
		return c
	}
	start := m.attrs["StartChannel"]
	base := start[:max(strings.LastIndex(start, ":"), 0)]
	if name, ok := strings.CutPrefix(base, "!"); ok {
		return s.byName[strings.TrimSpace(name)]
	}
	if universe, ok := strings.CutPrefix(base, "#"); ok && m.startErr != nil {
		if found := s.withAddress(parseUniverse(universe).address); len(found) == 1 {
			return found[0]
		}
	}
	return nil
}
