// Package store finds the configuration, saves and reloads it, and keeps the password that guards it.
//
// With Options.StayUp, a bad file gives way to a stand-in: a configuration with no outputs
// and no inputs, which serves the page so that the file can be mended.
package store

import (
	"bytes"
	"cmp"
	"log/slog"
	"sync"

	"github.com/pixelbridge/pixelbridge/bridge"
	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/internal/textfile"
)

// A Store holds the running configuration. Its methods are safe for concurrent use.
type Store struct {
	options Options
	bridge  *bridge.Bridge
	applied func(*config.Config)

	changing sync.Mutex // held throughout Save, Reload and ChangePassword

	mu       sync.Mutex
	running  Loaded
	previous []byte // the text before the last save, or nil
	password password
}

// Open loads the configuration and its password.
func Open(o Options) (*Store, error) {
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	s := &Store{options: o}
	var err error
	if s.running, err = o.LoadToRun(); err != nil {
		return nil, err
	}
	if s.password, err = s.findPassword(s.running); err != nil {
		return nil, err
	}
	if s.running.isBad() {
		s.previous = lastGood(s.running.Source).text
	}
	return s, nil
}

// Attach has each new configuration applied to b, and then passed to applied, which may be nil.
// Call it before Save or Reload.
func (s *Store) Attach(b *bridge.Bridge, applied func(*config.Config)) {
	s.bridge, s.applied = b, applied
	s.keepLastGood()
	b.Report("source", s.Running().problems())
}

// Running returns the running configuration, with its source and its text.
func (s *Store) Running() Loaded {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.running
}

// Config returns the running configuration.
func (s *Store) Config() *config.Config { return s.Running().Config }

// Source returns where the running configuration came from.
func (s *Store) Source() Source { return s.Running().Source }

// Text returns the running configuration as UTF-8, and its entity tag in quotes.
func (s *Store) Text() (text []byte, etag string) { return s.Running().Text() }

// Addresses returns where HTTP is to listen.
func (s *Store) Addresses() []string { return s.options.Addresses(s.Running()) }

// Previous returns the text before the last save or, while the file is bad, the last that ran. It is nil if there is none.
// The tag is that of the running text, which a Save of this one would replace.
func (s *Store) Previous() (text []byte, etag string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.previous != nil {
		text, _ = textfile.Decode(s.previous) // it has been parsed, so it decodes
	}
	return text, tag(s.running.text)
}

// Reload reads the file again and applies it. If it is bad, what runs goes on.
func (s *Store) Reload() error {
	s.changing.Lock()
	defer s.changing.Unlock()
	old, again := s.Running(), s.options
	if old.Source.Kind == File {
		again.Path = old.Source.Path
	}
	again.StayUp = old.isBad() // a stand-in follows the file's faults, but never replaces a show

	var next Loaded
	var secret password
	err := s.bridge.Reload(func() (_ *config.Config, err error) {
		if next, err = again.LoadToRun(); err == nil {
			secret, err = s.findPassword(next)
		}
		if err == nil && next.isBad() { // to the bridge, one stand-in is as good as another
			return nil, next.Faults
		}
		return next.Config, err
	})
	if next.isBad() {
		s.bridge.Report("reload", nil) // the stand-in's own problems name the faults
	} else if err != nil {
		return err
	}
	var previous []byte
	if next.isBad() || bytes.Equal(next.text, old.text) {
		previous = s.versionBefore(next)
	}
	s.adopt(next, secret, previous)
	return err
}

func (s *Store) adopt(l Loaded, secret password, previous []byte) {
	s.mu.Lock()
	s.running = l
	s.password = secret
	s.previous = previous
	s.mu.Unlock()
	s.keepLastGood()
	s.bridge.Report("source", l.problems())
	if s.applied != nil {
		s.applied(l.Config)
	}
}
