package bootfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// A Saved file has its earlier text in Backup.
type Saved struct{ Path, Backup string }

// A staged file has its backup and its next text on the disk, and waits for the rename.
type staged struct {
	Saved
	next string
}

// Save writes the changed files under root, which is the folder that they were read from.
// All that takes room is written before the first file is replaced, so a full or read-only
// partition changes nothing. It returns the files that were replaced, also with an error.
func (b *Files) Save(root string) (saved []Saved, err error) {
	var waiting []staged
	defer func() {
		for _, s := range waiting {
			_ = os.Remove(s.next)
			_ = os.Remove(s.Backup)
		}
	}()
	for _, f := range b.changed() {
		s, err := stage(f, root)
		if err != nil {
			return nil, err
		}
		waiting = append(waiting, s)
	}
	for len(waiting) > 0 {
		s := waiting[0]
		if err := os.Rename(s.next, s.Path); err != nil {
			return saved, err
		}
		syncFolder(s.Path)
		saved, waiting = append(saved, s.Saved), waiting[1:]
	}
	return saved, nil
}

func stage(f *file, root string) (s staged, err error) {
	s.Path, err = filepath.EvalSymlinks(filepath.Join(root, f.path)) // a link stays a link
	if err != nil {
		return s, err
	}
	info, err := os.Stat(s.Path)
	if err != nil {
		return s, err
	}
	onDisk, err := os.ReadFile(s.Path)
	if err != nil {
		return s, err
	}
	if string(onDisk) != f.original {
		return s, fmt.Errorf("%s was changed by something else since it was read", f.path)
	}
	s.Backup, err = create(s.Path+".bak", f.original, info.Mode())
	if err != nil {
		return s, err
	}
	s.next, err = create(s.Path+".new", f.text(), info.Mode())
	if err != nil {
		_ = os.Remove(s.Backup)
		return s, err
	}
	syncFolder(s.Path) // FAT has no journal, so the backup must be there before the rename starts
	return s, nil
}

// create writes a file that did not exist: name, or else name.2, name.3 and so on.
func create(name, text string, mode fs.FileMode) (path string, err error) {
	const flags = os.O_WRONLY | os.O_CREATE | os.O_EXCL
	path = name
	f, err := os.OpenFile(path, flags, mode.Perm())
	for n := 2; errors.Is(err, fs.ErrExist); n++ {
		path = fmt.Sprintf("%s.%d", name, n)
		f, err = os.OpenFile(path, flags, mode.Perm())
	}
	if err != nil {
		return "", err
	}
	_ = f.Chmod(mode.Perm()) // past the umask; FAT has no modes, and may refuse
	_, err = f.WriteString(text)
	if err := errors.Join(err, f.Sync(), f.Close()); err != nil {
		_ = os.Remove(path)
		return "", err
	}
	return path, nil
}

func syncFolder(path string) {
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}
