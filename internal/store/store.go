// Package store finds the configuration, saves and reloads it, and keeps the password that guards it.
package store

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"sync"

	"github.com/pixelbridge/pixelbridge/bridge"
	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/configs"
	"github.com/pixelbridge/pixelbridge/internal/textfile"
)

// Where the file is looked for when none is named.
const (
	localPath  = "pixelbridge.yaml"
	systemPath = "/etc/pixelbridge/pixelbridge.yaml"
)

// Kinds of Source.
const (
	File  = "file"
	Demo  = "demo"
	Flags = "flags"
)

// A Source says where a configuration came from.
type Source struct {
	Kind string `json:"kind"`
	Path string `json:"path"` // for the demo, where it would be saved
}

// LogValue is the file's path, or else the kind.
func (s Source) LogValue() slog.Value {
	if s.Kind == File {
		return slog.StringValue(s.Path)
	}
	return slog.StringValue(s.Kind)
}

// A Loaded is a configuration with its text.
type Loaded struct {
	Config *config.Config
	Source Source
	text   []byte // as the file has it
}

// load reads the file at path. With no path it takes the first of the usual files that exists, or else the demo.
func load(path string) (Loaded, error) {
	if path == "" {
		for _, usual := range []string{localPath, systemPath} {
			if _, err := os.Lstat(usual); !errors.Is(err, fs.ErrNotExist) {
				return load(usual)
			}
		}
		return parse(Source{Demo, localPath}, configs.Demo)
	}
	text, err := textfile.Read(path, config.MaxFileSize)
	if _, ok := errors.AsType[*fs.PathError](err); ok {
		err = fmt.Errorf("%w; check the path, and that it is a file that this user may read", err)
	}
	if err != nil {
		return Loaded{}, err
	}
	return parse(Source{File, path}, text)
}

func parse(source Source, text []byte) (Loaded, error) {
	cfg, err := config.Parse(cmp.Or(source.Path, "the command line"), text)
	if source.Kind == Flags { // the user never saw these lines
		faults, _ := errors.AsType[config.Faults](err)
		if err == nil {
			faults = cfg.Warnings
		}
		for i := range faults {
			faults[i].Line = 0
		}
	}
	return Loaded{cfg, source, text}, err
}

// Options say what to Open.
type Options struct {
	Path     string // default: the first of the usual files that exists, or else the demo
	Flags    []byte // in place of a file: the YAML that the command line stands for
	Password string // from the environment
	Log      *slog.Logger
}

// Load reads the configuration, and writes nothing.
func (o Options) Load() (Loaded, error) {
	if o.Flags != nil {
		return parse(Source{Kind: Flags}, o.Flags)
	}
	return load(o.Path)
}

// A Store holds the running configuration. Its methods are safe for concurrent use.
type Store struct {
	options Options
	bridge  *bridge.Bridge
	applied func(*config.Config)

	changing sync.Mutex // held throughout Save and Reload

	mu       sync.Mutex
	current  Loaded
	password password
}

// Open loads the configuration and its password.
func Open(o Options) (*Store, error) {
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	s := &Store{options: o}
	var err error
	if s.current, err = o.Load(); err != nil {
		return nil, err
	}
	if s.password, err = s.findPassword(s.current); err != nil {
		return nil, err
	}
	return s, nil
}

// Attach has each new configuration applied to b, and then passed to applied, which may be nil.
// Call it before Save or Reload.
func (s *Store) Attach(b *bridge.Bridge, applied func(*config.Config)) {
	s.bridge, s.applied = b, applied
	s.reportSource()
}

func (s *Store) loaded() Loaded {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.current
}

// Config returns the running configuration.
func (s *Store) Config() *config.Config { return s.loaded().Config }

// Source returns where the running configuration came from.
func (s *Store) Source() Source { return s.loaded().Source }

// Text returns the running configuration as UTF-8, and its entity tag in quotes.
func (s *Store) Text() (text []byte, etag string) {
	l := s.loaded()
	text, _ = textfile.Decode(l.text) // it has been parsed, so it decodes
	return text, tag(l.text)
}

func tag(text []byte) string { return fmt.Sprintf(`"%.12x"`, sha256.Sum256(text)) }

// Reload reads the file again and applies it. If it is bad, all stays as it was.
func (s *Store) Reload() error {
	s.changing.Lock()
	defer s.changing.Unlock()
	next, secret := s.loaded(), password{}
	err := s.bridge.Reload(func() (_ *config.Config, err error) {
		switch next.Source.Kind {
		case File:
			next, err = load(next.Source.Path)
		case Demo:
			next, err = load("")
		}
		if err == nil {
			secret, err = s.findPassword(next)
		}
		return next.Config, err
	})
	if err == nil {
		s.adopt(next, secret)
	}
	return err
}

func (s *Store) adopt(l Loaded, secret password) {
	s.mu.Lock()
	s.current, s.password = l, secret
	s.mu.Unlock()
	s.reportSource()
	if s.applied != nil {
		s.applied(l.Config)
	}
}

// reportSource keeps the demo from hiding a file that was mounted in the wrong place.
func (s *Store) reportSource() {
	var problems []bridge.Problem
	if s.Source().Kind == Demo {
		fix := "Set up your strip in the page's settings, or name your file with --config. In Docker, check where it is mounted."
		if _, err := os.Stat("pixelbridge.yml"); err == nil {
			fix = "Rename ./pixelbridge.yml to pixelbridge.yaml, or name it with --config."
		}
		problems = append(problems, bridge.Problem{
			Message: fmt.Sprintf("This is the demo, which drives no real strip: there is no ./%s and no %s.", localPath, systemPath),
			Fix:     fix,
		})
	}
	s.bridge.Report("source", problems)
}
