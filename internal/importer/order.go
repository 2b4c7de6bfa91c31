package importer

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pixelbridge/pixelbridge/driver"
)

// PlainOrder is the order that passes a sender's channels to the chip as they come.
func PlainOrder(chip driver.Chip) string { return "RGBWW"[:len(chip.Order)] }

// FitOrder gives an order as many whites as the chip has. It is not ok unless it names R, G and B once each.
func FitOrder(order string, chip driver.Chip) (fitted string, ok bool) {
	plain := PlainOrder(chip)
	order = strings.ToUpper(order)
	if len(order) > len("RGBWW") {
		return "", false
	}
	for strings.Count(order, "W") > strings.Count(plain, "W") {
		order = strings.Replace(order, "W", "", 1)
	}
	order += strings.Repeat("W", max(0, len(plain)-len(order)))
	if !slices.Equal(slices.Sorted(slices.Values([]byte(order))), slices.Sorted(slices.Values([]byte(plain)))) {
		return "", false
	}
	return order, true
}

// unless returns the order that a segment must state, given the one that it inherits.
func unless(order, inherited string) string {
	if strings.EqualFold(order, inherited) {
		return ""
	}
	return order
}

// firstOrder is the order of a new segment for which the show sets none.
func (o *Output) firstOrder(s Segment, usual string) string {
	if s.IsOrdered {
		return PlainOrder(o.Chip)
	}
	return usual
}

// keptOrder returns what becomes of a stored `order`. Another chip takes over only one that swaps colours.
func (o *Output) keptOrder(stored settings) string {
	order := stored.text("order")
	if !o.changesChip() {
		return order
	}
	order, _ = FitOrder(order, o.Chip)
	return unless(order, PlainOrder(o.Chip))
}

// inheritedOrder is the `order` of a stored output itself, once it is merged.
func (m *merger) inheritedOrder(o *Output) string {
	order := o.stored.text("order")
	if !o.changesChip() {
		return order
	}
	if m.stored.hasMarks && o.Chip.OneWire() && o.StoredChip != nil && o.StoredChip.OneWire() {
		// The import wrote the default, so any other order, or none, is a correction.
		order, _ = FitOrder(order, o.Chip)
		return order
	}
	return cmp.Or(o.keptOrder(o.stored.settings), o.DefaultOrder)
}

// nextOrder is the `order` of a stored segment, once it is merged. It stays as the owner left it,
// unless the show sets one, or the sender has started or stopped ordering the colours itself.
func (m *merger) nextOrder(o *Output, s Segment, stored storedSegment) string {
	kept, plain := o.keptOrder(stored.settings), PlainOrder(o.Chip)
	wasOrdered := slices.Contains(stored.fromShow, orderedMark)
	startsOrdering := s.IsOrdered && !wasOrdered && m.stored.hasMarks
	switch {
	case s.Order != "":
		return s.Order
	case startsOrdering, s.IsOrdered && o.changesChip() && kept == "":
		return unless(plain, m.inheritedOrder(o))
	case slices.Contains(stored.fromShow, bytesMark):
		return ""
	case wasOrdered && !s.IsOrdered:
		return unless(kept, plain)
	}
	return kept
}

// usualOrder is the `order` for a segment that joins a stored output: the one that its neighbours agree on.
func (o *Output) usualOrder() string {
	ordersItself := map[string]bool{}
	for _, s := range o.segments {
		ordersItself[s.Name] = s.Order != "" || s.IsOrdered
	}
	var orders []string
	for _, stored := range o.stored.segments {
		if !stored.orderedItself() && !ordersItself[stored.text("name")] {
			orders = append(orders, strings.ToUpper(o.keptOrder(stored.settings)))
		}
	}
	orders = slices.Compact(orders)
	switch {
	case len(orders) == 1:
		return orders[0]
	case len(o.stored.segments) == 0 || o.stored.has("order"):
		return ""
	}
	return o.DefaultOrder
}
