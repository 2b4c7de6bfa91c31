//go:build !windows

package store

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/google/renameio/v2"
)

// writeAtomically leaves path with its old or its new content, even if the power fails.
func writeAtomically(path string, data []byte, mode fs.FileMode) error {
	folder := filepath.Dir(path)
	removeLeftovers(folder, "."+filepath.Base(path))
	err := renameio.WriteFile(path, data, mode, renameio.WithTempDir(folder))
	if errors.Is(err, syscall.EBUSY) {
		return errors.New("the file is mounted on its own, and cannot be replaced: mount its folder instead")
	} else if err != nil {
		return err
	}
	// The rename is done either way. This only makes it last through a power cut.
	if f, err := os.Open(folder); err == nil {
		_, _ = f.Sync(), f.Close()
	}
	return nil
}

// removeLeftovers removes what a save left when it was killed: the prefix, then a long random number.
func removeLeftovers(folder, prefix string) {
	entries, _ := os.ReadDir(folder)
	for _, e := range entries {
		if rest, ok := strings.CutPrefix(e.Name(), prefix); ok && len(rest) >= 15 && strings.Trim(rest, "0123456789") == "" {
			_ = os.Remove(filepath.Join(folder, e.Name()))
		}
	}
}
