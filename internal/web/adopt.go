package web

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/driver"
	"github.com/pixelbridge/pixelbridge/internal/yamledit"
)

// What a show cannot know about an output, and so must not take away: above all its current limit.
var (
	keysOfDevice = []string{"max_amps", "on_loss", "on_exit", "fps", "flush", "dither"}
	keysOfChip   = []string{"channel_ma", "speed_hz", "symbol_bits", "hdr"}
)

// adopt returns the running configuration with the outputs and input settings of an imported one.
// The rest stays, so that the page is still where its user left it.
func adopt(running, imported []byte) ([]byte, error) {
	doc, err := yamledit.Parse(running)
	if err != nil {
		return nil, err
	}
	show, err := yamledit.Parse(imported)
	if err != nil {
		return nil, err
	}
	before, after := doc.Settings(), show.Settings()
	edits := append(leafEdits(yamledit.Path{"inputs"}, after["inputs"]), keptOutputSettings(before, after)...)
	if err := doc.Copy(show, "outputs"); err != nil {
		return nil, err
	}
	if err := doc.Apply(edits...); err != nil {
		return nil, err
	}
	return doc.Bytes()
}

// leafEdits sets each single value under path, and leaves its neighbours alone.
func leafEdits(path yamledit.Path, value any) []yamledit.Edit {
	var edits []yamledit.Edit
	switch value := value.(type) {
	case nil:
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(value)) {
			edits = append(edits, leafEdits(append(slices.Clip(path), key), value[key])...)
		}
	default:
		edits = append(edits, yamledit.Edit{Path: path, Value: value})
	}
	return edits
}

// keptOutputSettings carries settings over from the output that had the same SPI bus.
func keptOutputSettings(before, after map[string]any) []yamledit.Edit {
	var edits []yamledit.Edit
	for i, output := range outputsOf(after) {
		for _, old := range outputsOf(before) {
			if deviceOf(old) != deviceOf(output) || deviceOf(old) == driver.Virtual {
				continue
			}
			keys := keysOfDevice
			if strings.EqualFold(fmt.Sprint(old["chip"]), fmt.Sprint(output["chip"])) {
				keys = slices.Concat(keys, keysOfChip)
			}
			for _, key := range keys {
				if old[key] != nil && output[key] == nil {
					edits = append(edits, yamledit.Edit{Path: yamledit.Path{"outputs", strconv.Itoa(i), key}, Value: old[key]})
				}
			}
		}
	}
	return edits
}

func outputsOf(settings map[string]any) []map[string]any {
	items, _ := settings["outputs"].([]any)
	outputs := make([]map[string]any, len(items))
	for i, item := range items {
		outputs[i], _ = item.(map[string]any)
	}
	return outputs
}

func deviceOf(output map[string]any) string {
	if device, ok := output["device"].(string); ok {
		return strings.ToLower(strings.TrimSpace(device))
	}
	return config.DefaultDevice
}
