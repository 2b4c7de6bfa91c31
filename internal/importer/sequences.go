package importer

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pixelbridge/pixelbridge/internal/yamledit"
)

func (c *Config) usesSequences() bool {
	return c.options.HasSequences || c.stored.settings.has("sequences")
}

// HasSequences reports whether sequence files are stored in the default folder of a configuration file.
// A file that names another folder has a `sequences` key, which says as much.
func HasSequences(configPath string) bool {
	files, _ := os.ReadDir(filepath.Join(filepath.Dir(configPath), "sequences"))
	return slices.ContainsFunc(files, func(f os.DirEntry) bool { return strings.EqualFold(filepath.Ext(f.Name()), ".fseq") })
}

var notedFirstChannel = regexp.MustCompile(`(?m)^# ` + sequenceNote + `(\d+)\.`)

// MissingFirstChannel returns the sequences.first_channel that a configuration needs and lacks,
// because it was imported before sequences were in use.
func MissingFirstChannel(configText []byte) (channel int, missing bool) {
	match := notedFirstChannel.FindSubmatch(configText)
	if match == nil {
		return 0, false
	}
	doc, err := yamledit.Parse(configText)
	if err != nil || settings(doc.Settings()).at("sequences").has("first_channel") {
		return 0, false
	}
	channel, err = strconv.Atoi(string(match[1]))
	return channel, err == nil
}
