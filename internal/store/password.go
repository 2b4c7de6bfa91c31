package store

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/pixelbridge/pixelbridge/internal/textfile"
)

const keptPasswordName = "pixelbridge.password"

type password struct {
	text string
	made bool   // by us, so it may be logged
	file string // where it is, if anywhere
}

func (s *Store) secret() password {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.password
}

// Password returns the password that every change needs. It is never empty.
func (s *Store) Password() string { return s.secret().text }

// PasswordIsMade reports that the user set no password, so they must be told the one that was made.
func (s *Store) PasswordIsMade() bool { return s.secret().made }

// PasswordHint says where to find the password.
func (s *Store) PasswordHint() string {
	switch p := s.secret(); {
	case p.made && p.file != "":
		return "It is in the sign-in link in pixelbridge's log, and in " + keptPasswordName + " beside the configuration file."
	case p.made:
		return "It is in the sign-in link in pixelbridge's log."
	case p.file != "":
		return "It is in the file that `http.password_file` names."
	}
	return "It is the value of the variable PIXELBRIDGE_PASSWORD."
}

// findPassword takes the variable, else password_file, else the one that was made before, else makes one.
func (s *Store) findPassword(l Loaded) (password, error) {
	if s.options.Password != "" {
		return password{text: s.options.Password}, nil
	}
	if l.Config.HTTP.PasswordFile != "" {
		return l.passwordFile()
	}
	made := s.secret()
	if !made.made {
		made = password{text: strings.ToLower(rand.Text()[:16]), made: true} // 80 bits, and still typable
	}
	if made.file = ""; l.Source.Kind != File {
		return made, nil
	}
	file := filepath.Join(filepath.Dir(l.Source.Path), keptPasswordName)
	switch text, err := readPassword(file); {
	case err == nil:
		return password{text, true, file}, nil
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, errEmpty):
		return s.keep(made, l.Source.Path), nil
	default:
		s.options.Log.Warn("The kept password cannot be read, so a new one lasts for this run.", "error", err)
		return made, nil
	}
}

func (l Loaded) passwordFile() (password, error) {
	file := l.Config.HTTP.PasswordFile
	if !filepath.IsAbs(file) {
		file = filepath.Join(filepath.Dir(l.Source.Path), file)
	}
	text, err := readPassword(file)
	if err != nil {
		return password{}, fmt.Errorf("%s: password_file: %w; put the password on the first line of a file that this user may read", l.Source.Path, err)
	}
	return password{text: text, file: file}, nil
}

// CheckPasswordFile returns why `password_file`, if it is set, cannot be used.
func (l Loaded) CheckPasswordFile() (err error) {
	if l.Config.HTTP.PasswordFile != "" {
		_, err = l.passwordFile()
	}
	return err
}

// keep writes a password that was made beside the configuration file, if it is not there yet.
func (s *Store) keep(p password, configPath string) password {
	if !p.made || p.file != "" {
		return p
	}
	file := filepath.Join(filepath.Dir(configPath), keptPasswordName)
	if err := writeAtomically(file, []byte(p.text+"\n"), 0o600); err != nil {
		s.options.Log.Info("The password cannot be kept, so it lasts for this run.", "error", err)
		return p
	}
	p.file = file
	return p
}

var errEmpty = errors.New("is empty")

func readPassword(file string) (string, error) {
	data, err := textfile.Read(file, 1<<20)
	if err != nil {
		return "", err
	}
	if data, err = textfile.Decode(data); err != nil {
		return "", fmt.Errorf("%s: %w", file, err)
	}
	line, _, _ := strings.Cut(strings.TrimSpace(string(data)), "\n")
	if line = strings.TrimSpace(line); line == "" {
		return "", fmt.Errorf("%s %w", file, errEmpty)
	}
	return line, nil
}
