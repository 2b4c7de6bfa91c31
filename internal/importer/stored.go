package importer

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/driver"
	"github.com/pixelbridge/pixelbridge/internal/textfile"
	"github.com/pixelbridge/pixelbridge/internal/yamledit"
)

// settings are the keys of one mapping as the file has them. The file need not load.
type settings map[string]any

func (s settings) at(keys ...string) settings {
	for _, key := range keys {
		s, _ = s[key].(map[string]any)
	}
	return s
}

func (s settings) list(key string) []settings {
	items, _ := s[key].([]any)
	list := make([]settings, len(items))
	for i, item := range items {
		list[i], _ = item.(map[string]any)
	}
	return list
}

func (s settings) has(key string) bool {
	_, ok := s[key]
	return ok
}

func (s settings) text(key string) string {
	if s[key] == nil {
		return ""
	}
	return strings.TrimSpace(fmt.Sprint(s[key]))
}

func (s settings) word(key string) string { return strings.ToLower(s.text(key)) }

func (s settings) number(key string) int {
	n, _ := strconv.Atoi(s.text(key))
	return n
}

// A storedFile is the configuration that is merged into.
type storedFile struct {
	doc      *yamledit.Document // without the comments that an import wrote
	settings settings
	outputs  []*storedOutput
	hat      *hat // the one that its comments name, or nil
	hasMarks bool // its comments say which keys came from the show
}

type storedOutput struct {
	settings
	index    int
	segments []storedSegment
	models   map[string]bool // by modelKey
}

type storedSegment struct {
	settings
	fromShow []string // the keys that its mark names
}

// orderedItself reports whether the show, and not the owner, has decided the segment's order.
func (s storedSegment) orderedItself() bool {
	return slices.Contains(s.fromShow, "order") || slices.Contains(s.fromShow, orderedMark)
}

func readStored(data []byte) (*storedFile, error) {
	if len(data) == 0 {
		data = []byte("version: 1\n")
	}
	text, err := textfile.DecodeYAML(data)
	if err != nil {
		return nil, err
	}
	doc, err := yamledit.Parse(text)
	if err != nil {
		return nil, err
	}
	f := &storedFile{settings: doc.Settings(), hasMarks: strings.Contains(string(text), marksNote)}
	if match := notedHat.FindSubmatch(text); match != nil {
		f.hat, _ = findHat(string(match[1]))
	}
	lines := strings.Split(string(text), "\n")
	for i, output := range f.settings.list("outputs") {
		o := &storedOutput{settings: output, index: i, models: map[string]bool{}}
		starts := doc.ItemLines(segmentsPath(i))
		for j, segment := range output.list("segments") {
			o.segments = append(o.segments, storedSegment{segment, markedKeys(lines, starts[j])})
			o.models[modelKey(segment.text("name"))] = true
		}
		f.outputs = append(f.outputs, o)
	}
	f.doc, err = yamledit.Parse(withoutComments(text))
	return f, err
}

func outputPath(i int) yamledit.Path { return yamledit.Path{"outputs", strconv.Itoa(i)} }

func segmentsPath(output int) yamledit.Path { return append(outputPath(output), "segments") }

func (o *storedOutput) name() string { return cmp.Or(o.text("name"), fmt.Sprint("output-", o.index+1)) }

func (o *storedOutput) device() string { return cmp.Or(o.word("device"), config.DefaultDevice) }

func (o *storedOutput) chip() *driver.Chip {
	chip, ok := driver.Lookup(o.word("chip"))
	if !ok {
		return nil
	}
	return &chip
}
