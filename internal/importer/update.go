package importer

import (
	"fmt"
	"slices"

	"github.com/pixelbridge/pixelbridge/internal/yamledit"
)

// An update collects the edits that make a difference to one stored mapping.
type update struct {
	path   yamledit.Path
	stored settings
	edits  []yamledit.Edit
	notes  []string
}

// set removes the key if the value is "".
func (u *update) set(key string, value any) {
	before, after := u.stored.text(key), fmt.Sprint(value)
	switch {
	case after == "":
		u.remove(key)
	case before == "":
		u.edit(key, value, fmt.Sprintf("%s set to %s", key, after))
	case before != after:
		u.edit(key, value, fmt.Sprintf("%s from %.40s to %s", key, before, after))
	}
}

func (u *update) remove(keys ...string) {
	for _, key := range keys {
		if u.stored.has(key) {
			u.edit(key, nil, fmt.Sprintf("%s (%.40s) removed", key, u.stored.text(key)))
		}
	}
}

func (u *update) edit(key string, value any, note string) {
	u.edits = append(u.edits, yamledit.Edit{Path: append(slices.Clip(u.path), key), Value: value})
	u.notes = append(u.notes, note)
}
