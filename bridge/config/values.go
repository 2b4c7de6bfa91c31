package config

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
)

// Each method here stores the field's value and reports true, or leaves the
// default in place: silently if the key is absent, with a fault if the value is bad.

func (f field) scalar() (text string, ok bool) {
	switch {
	case !f.given():
	case f.node.Kind != yaml.ScalarNode:
		f.refuse("holds a list or more keys", "give it a single value, and check the indentation below it")
	case isNull(f.node) && f.comment != "" && !strings.HasPrefix(f.comment, "# "):
		f.fault(f.line, fmt.Sprintf("`%s` has no value, because # starts a comment", f.key), fmt.Sprintf("put it in quotes: %.40q", strings.Fields(f.comment)[0]))
	case isNull(f.node):
		f.fault(f.line, fmt.Sprintf("`%s` has no value", f.key), "give it one, or remove the line")
	default:
		return strings.TrimSpace(f.node.Value), true
	}
	return "", false
}

// word is a value from a fixed set, so letter case and a word processor's quotes do not matter.
func (f field) word() (string, bool) {
	text, ok := f.scalar()
	return strings.ToLower(strings.Trim(text, "“”‘’")), ok
}

// blank reports a key with nothing after it, which for some keys can only mean the default.
func (f field) blank() bool {
	return f.given() && isNull(f.node) && (f.comment == "" || strings.HasPrefix(f.comment, "# "))
}

func (f field) text(into *string, most int) bool {
	if f.blank() {
		return false
	}
	text, ok := f.scalar()
	switch {
	case !ok || text == "":
	case utf8.RuneCountInString(text) > most || strings.ContainsFunc(text, unicode.IsControl):
		f.refuse("is too long or has a control character", fmt.Sprintf("use one line of at most %d characters", most))
	default:
		*into = text
		return true
	}
	return false
}

func (f field) choice(into *string, choices ...string) bool {
	word, ok := f.word()
	if ok && !slices.Contains(choices, word) {
		f.refuse("is not known", suggest(word, choices))
		return false
	}
	if ok {
		*into = word
	}
	return ok
}

func (f field) boolean(into *bool) bool {
	word, ok := f.word()
	switch {
	case !ok:
	case slices.Contains([]string{"true", "yes", "on", "1"}, word):
		*into = true
	case slices.Contains([]string{"false", "no", "off", "0"}, word):
		*into = false
	default:
		f.refuse("is neither true nor false", "write true or false")
		return false
	}
	return ok
}

var (
	decimal   = regexp.MustCompile(`^[-+]?(\d[\d_]*\.?\d*|\.\d+)(e[-+]?\d+)?$`)
	thousands = regexp.MustCompile(`^\d{1,3}\.\d{3}$`)
)

// parseNumber reads 010 as ten, as its writer meant, where YAML 1.1 would see octal.
func (f field) parseNumber(word string, least, most float64) (float64, bool) {
	value, err := strconv.ParseFloat(strings.ReplaceAll(word, "_", ""), 64)
	span := fmt.Sprintf("use %s to %s", plain(least), plain(most))
	switch {
	case strings.Contains(word, ","):
		f.refuse("is not a number", span+", with a point, not a comma, for decimals, and no mark for thousands")
	case !decimal.MatchString(word):
		f.refuse("is not a number", span+": one number, in digits, with no unit")
	case err != nil || value < least || value > most:
		f.refuse("is out of range", span)
	default:
		return value, true
	}
	return 0, false
}

func plain(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }

func (f field) number(into *float64, least, most float64) bool {
	word, ok := f.word()
	if !ok {
		return false
	}
	value, ok := f.parseNumber(word, least, most)
	if ok {
		*into = value
	}
	return ok
}

func (f field) integer(into *int, least, most int) bool {
	var value float64
	if !f.number(&value, float64(least), float64(most)) {
		return false
	}
	if word, _ := f.word(); value != math.Trunc(value) || thousands.MatchString(word) {
		f.refuse("is not a whole number", "write it with no point")
		return false
	}
	*into = int(value)
	return true
}

func (f field) percent(into *float64) bool {
	word, ok := f.word()
	if !ok {
		return false
	}
	digits, marked := strings.CutSuffix(word, "%")
	value, ok := f.parseNumber(strings.TrimSpace(digits), 0, 100)
	if ok && !marked && value > 0 && value <= 1 && digits != "1" {
		f.refuse("could be a fraction or a percentage", fmt.Sprintf("write %.4g%% or %s%%", value*100, plain(value)))
		return false
	}
	if ok {
		*into = value
	}
	return ok
}

func (f field) duration(into *time.Duration, least, most time.Duration) bool {
	word, ok := f.word()
	if !ok {
		return false
	}
	value, err := time.ParseDuration(strings.ReplaceAll(word, " ", ""))
	switch span := fmt.Sprintf("use %v to %v", least, most); {
	case err != nil:
		f.refuse("is not a time with its unit", span+", written like 4ms or 2.5s")
	case value < least || value > most:
		f.refuse("is out of range", span)
	default:
		*into = value
		return true
	}
	return false
}
