package xlights

import (
	"encoding/xml"
	"fmt"
	"strconv"
	"strings"
)

// maxValue bounds what is read once for each of a model's strings. Only a custom model's grid needs more.
const maxValue = 1000

// attrs are an element's attributes, trimmed. An empty one counts as absent.
type attrs map[string]string

// UnmarshalXMLAttr adds one attribute.
func (a *attrs) UnmarshalXMLAttr(attr xml.Attr) error {
	if *a == nil {
		*a = attrs{}
	}
	value := strings.TrimSpace(attr.Value)
	if len(value) > maxValue && !strings.HasPrefix(attr.Name.Local, "CustomModel") {
		value = strings.ToValidUTF8(value[:maxValue], "")
	}
	if value != "" {
		(*a)[attr.Name.Local] = value
	}
	return nil
}

// An element is one whose children do not matter.
type element struct {
	Attrs attrs `xml:",any,attr"`
}

// find returns the first of the names that is present, since xLights has renamed many attributes.
func (a attrs) find(names ...string) (name, value string) {
	for _, name := range names {
		if value, ok := a[name]; ok {
			return name, value
		}
	}
	return names[0], ""
}

func (a attrs) isTrue(name string) bool {
	return a[name] == "1" || strings.EqualFold(a[name], "true")
}

// required is the fallback of a number that must be present.
const required = -1

// numbers reads whole numbers from attributes and keeps the first fault.
type numbers struct {
	attrs
	err error
}

// get returns the first of the names that is present, else fallback. After a fault it returns least.
func (n *numbers) get(fallback, least, most int, names ...string) int {
	name, text := n.find(names...)
	if text == "" && fallback != required {
		return fallback
	}
	value, err := strconv.Atoi(text)
	if err != nil || value < least || value > most {
		n.failf("%s is %.40q, not a number from %d to %d", name, text, least, most)
		return least
	}
	return value
}

func (n *numbers) failf(format string, args ...any) {
	if n.err == nil {
		n.err = fmt.Errorf(format, args...)
	}
}
