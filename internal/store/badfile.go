package store

import (
	"bytes"
	"encoding/json"
	"regexp"
	"strings"

	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/internal/textfile"
	"github.com/pixelbridge/pixelbridge/internal/yamledit"
)

// A badFile is a file with faults, some of whose settings may still be read.
type badFile struct {
	settings map[string]any // nil if it is not YAML
	words    []byte         // its text without comments
}

func readBadFile(text []byte) badFile {
	file := badFile{words: withoutComments(text)}
	if doc, err := yamledit.Parse(text); err == nil {
		file.settings = doc.Settings()
	}
	return file
}

var comment = regexp.MustCompile(`(?m)(^|[ \t])#.*`)

func withoutComments(text []byte) []byte {
	text, _ = textfile.DecodeYAML(text) // what is not text has no words
	return comment.ReplaceAll(text, nil)
}

// setting returns a configuration that has the file's value for one key, or nil if that is in doubt.
// A key that is absent has its default, unless a fault may be hiding it.
func (f badFile) setting(section, key string) *config.Config {
	if f.settings == nil || f.mentions(key) > f.placed(key) { // misplaced, or given twice
		return nil
	}
	if value, given := f.value(section, key); given {
		return parseSection(section, map[string]any{key: value})
	}
	if f.mentions("outputs|chip") == 0 { // emptied, cut short or another file altogether
		return nil
	}
	if keys, named := f.settings[section]; named && keys == nil { // its keys may have lost their indent
		return nil
	}
	return parseSection(section, f.settings[section])
}

func (f badFile) value(section, key string) (value any, given bool) {
	keys, _ := f.settings[section].(map[string]any)
	value, given = keys[key]
	return value, given
}

// mentions also counts a key that is joined to a word before it, as in http_listen.
func (f badFile) mentions(key string) int {
	word := regexp.MustCompile(`(?i)(\b|_)(` + strings.ReplaceAll(key, "_", "[-_ ]?") + `)\b`)
	return len(word.FindAll(f.words, -1))
}

// placed counts the sections that have a key, and may.
func (f badFile) placed(key string) (count int) {
	if _, given := f.value("http", key); given {
		count++
	}
	if _, given := f.value("mqtt", key); given && key == "password_file" {
		count++
	}
	return count
}

// parseSection reads one section as part of a good file. It returns nil if the section has a fault.
func parseSection(name string, section any) *config.Config {
	anyOutput := json.RawMessage(`[{"chip": "apa102", "pixels": 1, "device": "virtual"}]`)
	text, err := json.Marshal(map[string]any{name: section, "outputs": anyOutput})
	if err != nil {
		return nil
	}
	cfg, _ := config.Parse("", text)
	return cfg
}

// A passwordFileSetting is the `password_file` of one section.
type passwordFileSetting struct {
	section string
	of      func(*config.Config) string
}

var (
	httpPasswordFile = passwordFileSetting{"http", func(c *config.Config) string { return c.HTTP.PasswordFile }}
	mqttPasswordFile = passwordFileSetting{"mqtt", func(c *config.Config) string { return c.MQTT.PasswordFile }}
)

// choose takes the setting from the first of candidates, or else as text spells it.
func (p passwordFileSetting) choose(candidates []*config.Config, text []byte) string {
	if len(candidates) > 0 {
		return p.of(candidates[0])
	}
	name, _ := p.find(text)
	return name
}

var sectionOrPasswordFile = regexp.MustCompile(
	`(?im)\b(http|mqtt)["']? *(?::[^/\n]|:?$)|(?:\b|_)pa\w+[-_ ]?file["']? *:[ \t]*("[^"\n]*|'[^'\n]*|[^,}\n]*)`)

// find looks for the setting in a text that need not be YAML. It belongs to the section last named, and else to http.
func (p passwordFileSetting) find(text []byte) (name string, line int) {
	text = withoutComments(text)
	section := "http"
	for _, at := range sectionOrPasswordFile.FindAllSubmatchIndex(text, -1) {
		if at[2] >= 0 {
			section = strings.ToLower(string(text[at[2]:at[3]]))
		} else if section == p.section {
			return strings.Trim(string(text[at[4]:at[5]]), "\"' \t"), 1 + bytes.Count(text[:at[0]], []byte("\n"))
		}
	}
	return "", 0
}
