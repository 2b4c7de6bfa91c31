package store

import (
	"regexp"

	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/internal/textfile"
)

// A good file holds no secret, but a bad one may be bad because it does: as a key such as `password`, or inside a URL.
var secretInText = regexp.MustCompile(`(?im)\b` + secretKey + `["']?[ \t]*[:=]` +
	`|(^|["{,])[ \t]*` + secretKey + `[ \t]+\S` + // with its colon forgotten
	`|:\S+@|://.*@`)

const secretKey = `(\w*(pass|pas+w[a-z]*|pass[a-z]+d|passphrase)|pwd?|secret|token)`

var quoted = regexp.MustCompile(`"(\\.|[^"\\])*"`)

// YAML takes a value that starts with * for the name of an anchor, and its error repeats that.
var anchorName = regexp.MustCompile(`anchor '[^']*'`)

// MayHoldSecret reports that the text should be shown only to someone who is signed in.
func (l Loaded) MayHoldSecret() bool {
	return l.isBad() && holdsSecret(l.text)
}

func holdsSecret(file []byte) bool {
	text, _ := textfile.Decode(file)
	return secretInText.Match(text)
}

// hideSecrets cuts them from the lines that faults quote, since faults reach the log and the open page.
func hideSecrets(faults config.Faults, file []byte) {
	for i, f := range faults {
		if anchorName.MatchString(f.Message) && holdsSecret(file) {
			f.Message = anchorName.ReplaceAllString(f.Message, "anchor")
		}
		faults[i].Message = quoted.ReplaceAllStringFunc(f.Message, func(line string) string {
			if secretInText.MatchString(line) {
				return "(a line with a secret)"
			}
			return line
		})
	}
}
