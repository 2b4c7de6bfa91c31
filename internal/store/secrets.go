package store

import (
	"regexp"

	"github.com/pixelbridge/pixelbridge/bridge/config"
)

// A good file holds no secret, but a bad one may be bad because it does: as a key such as `password`, or inside a URL.
var secretInText = regexp.MustCompile(`(?i)\b(\w*pass(word|wd|phrase)?|pwd?|secret|token)\b["']?[ \t]*[:=]|:\S+@`)

var quoted = regexp.MustCompile(`"(\\.|[^"\\])*"`)

// MayHoldSecret reports that the text should be shown only to someone who is signed in.
func (l Loaded) MayHoldSecret() bool {
	text, _ := l.Text()
	return l.isBad() && secretInText.Match(text)
}

// hideSecrets cuts them from the lines that faults quote, since faults reach the log and the open page.
func hideSecrets(faults config.Faults) {
	for i, f := range faults {
		faults[i].Message = quoted.ReplaceAllStringFunc(f.Message, func(line string) string {
			if secretInText.MatchString(line) {
				return "(a line with a secret)"
			}
			return line
		})
	}
}
