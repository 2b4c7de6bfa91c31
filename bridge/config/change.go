package config

// A Change is a set of edits to the file that cures a problem.
type Change struct {
	Label string `json:"label"` // what it does, such as "Set inputs.artnet.offset to 1"
	Edits []Edit `json:"edits"`
}

// An Edit sets one key, or with no Value removes it.
type Edit struct {
	Path  []string `json:"path"` // keys, and in lists positions from 0
	Value any      `json:"value"`
}
