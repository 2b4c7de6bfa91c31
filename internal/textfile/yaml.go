package textfile

import (
	"bytes"
	"encoding/json"
	"regexp"
)

// jsonOnlyEscape matches the escapes that the YAML parser refuses, and an escaped backslash so as to step over it.
var jsonOnlyEscape = regexp.MustCompile(`\\\\|\\/|(?i:\\ud[89ab]..\\ud[c-f]..)`)

// DecodeYAML is Decode, and also mends what a YAML parser would trip over in a file that is sound to its writer.
func DecodeYAML(data []byte) ([]byte, error) {
	text, err := Decode(data)
	if err != nil {
		return nil, err
	}
	text = bytes.ReplaceAll(text, []byte("\u00a0"), []byte(" ")) // web pages indent with no-break spaces
	if !json.Valid(text) {
		return text, nil
	}
	return jsonOnlyEscape.ReplaceAllFunc(text, func(escape []byte) []byte {
		var letter string
		if json.Unmarshal([]byte(`"`+string(escape)+`"`), &letter) != nil || letter == `\` {
			return escape
		}
		return []byte(letter)
	}), nil
}
