package importer

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pixelbridge/pixelbridge/internal/yamledit"
)

// An import writes three kinds of comment: a heading, a line above each output, and a mark after each segment
// that names the keys which the show set. The next import reads the marks, to tell a key that the show has
// given up from one that the owner added. It then takes all three away, and leaves every other comment.
const (
	mark         = " # from the show: "
	orderedMark  = "ordered_colours" // in a mark, for Segment.IsOrdered
	bytesMark    = "single_channels" // likewise, for Segment.IsBytes
	marksNote    = "Importing again keeps your own keys. It sets pixels, addresses, and what is marked `from the show`."
	hatNote      = "Importing again gives a new output its pin on hat "
	sequenceNote = "To play its sequence files, set sequences.first_channel to "
)

var (
	markPattern = regexp.MustCompile(`(?m) *` + mark + `([a-z_]+(?:, [a-z_]+)*)`)
	notedHat    = regexp.MustCompile(`(?m)^ *# ` + hatNote + `([\w-]+)\.`)
	heading     = regexp.MustCompile(`(?m)^ *# Imported from (xLights: |a QLC\+ ).*\n` +
		`( *# (xLights (sends|orders) |QLC\+ universe |Import(ing)? again |Warning: |` + sequenceNote + `).*\n)*\n?`)
	outputComment = regexp.MustCompile(`(?m)^ *# (Port \d+.*|No port|(Panel|Strip) ".*"): \d+ pixels.*(in xLights|wire order)\.\n`)
)

func withoutComments(text []byte) []byte {
	for _, pattern := range []*regexp.Regexp{heading, outputComment, markPattern} {
		text = pattern.ReplaceAll(text, nil)
	}
	return text
}

func markedKeys(lines []string, line int) []string {
	if line >= len(lines) { // YAML knows more line ends than "\n"
		return nil
	}
	match := markPattern.FindStringSubmatch(lines[line])
	if match == nil {
		return nil
	}
	return strings.Split(match[1], ", ")
}

// withComments adds the import's comments to the merged text.
func (c *Config) withComments(text []byte) ([]byte, error) {
	doc, err := yamledit.Parse(text)
	if err != nil || doc.IsJSON() {
		return text, err
	}
	lines := strings.Split(string(text), "\n")
	startsItem := func(line int) bool {
		return line < len(lines) && strings.HasPrefix(strings.TrimSpace(lines[line]), "- ")
	}
	for i, start := range doc.ItemLines(yamledit.Path{"outputs"}) {
		o := c.outputs[i]
		for j, line := range doc.ItemLines(segmentsPath(i)) {
			if startsItem(line) {
				lines[line] += o.segments[j].mark()
			}
		}
		if !startsItem(start) {
			continue
		}
		indent, _, _ := strings.Cut(lines[start], "-")
		lines[start] = comment(indent, o.Comment) + lines[start]
		if above := strings.TrimSpace(lines[start-1]); i > 0 && above != "" && above[0] != '#' {
			lines[start] = "\n" + lines[start]
		}
	}
	return []byte(c.heading() + "\n" + strings.Join(lines, "\n")), nil
}

func (s Segment) mark() string {
	var keys []string
	for _, pair := range s.treatment() {
		keys = append(keys, pair.Key)
	}
	if s.IsOrdered {
		keys = append(keys, orderedMark)
	}
	if s.IsBytes {
		keys = append(keys, bytesMark)
	}
	if len(keys) == 0 {
		return ""
	}
	return mark + strings.Join(keys, ", ")
}

func (c *Config) heading() string {
	lines := append(slices.Clip(c.Comments), marksNote)
	if h := cmp.Or(c.hat, c.formerHat()); h != nil {
		lines = append(lines, hatNote+h.name+".")
	}
	if c.FirstChannel > 1 && !c.usesSequences() {
		lines = append(lines, fmt.Sprintf("%s%d.", sequenceNote, c.FirstChannel))
	}
	for _, warning := range c.warnings {
		lines = append(lines, "Warning: "+warning)
	}
	var text strings.Builder
	for _, line := range lines {
		text.WriteString(comment("", line))
	}
	return text.String()
}

func comment(indent, text string) string { return indent + "# " + oneLine(text) + "\n" }
