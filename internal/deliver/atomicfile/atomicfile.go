// Package atomicfile replaces a file only once its new content is complete.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"io"
	"os"
	"path/filepath"

	"alphapi/internal/read/textio"
)

// Write replaces the file at path with what write produces. If anything fails,
// the file is as it was. A link is followed, even to a file that does not exist
// yet. An existing mode is kept, a read-only file is refused, and a device or
// pipe is written in place. An error from write is returned as is.
func Write(path string, write func(io.Writer) error) error {
	old, err := os.Stat(path)
	exists := err == nil
	if exists && !old.Mode().IsRegular() {
		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return textio.FileError(path, err)
		}
		return errors.Join(fill(f, write), f.Close())
	}

	target, err := follow(path)
	if err == nil && exists {
		err = writable(path, old)
	}
	if err != nil {
		return textio.FileError(path, err)
	}

	// os.CreateTemp would make a new file private whatever the umask says.
	f, err := os.OpenFile(filepath.Join(filepath.Dir(target), ".alphapi-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return textio.FileError(path, err)
	}
	defer os.Remove(f.Name())
	defer f.Close()
	if exists {
		// Some file systems have no modes, and there the default will do.
		_ = f.Chmod(old.Mode().Perm())
	}
	if err := fill(f, write); err != nil {
		return err
	}
	err = errors.Join(f.Sync(), f.Close())
	if err == nil {
		err = os.Rename(f.Name(), target)
	}
	if err != nil {
		return textio.FileError(path, err)
	}
	return nil
}

// follow returns the end of a chain of links.
func follow(path string) (string, error) {
	for range 40 {
		// The directory is resolved first, so that ".." in a link means what it
		// does to the system.
		directory, name := filepath.Split(path)
		directory, err := filepath.EvalSymlinks(directory + ".")
		if err != nil {
			return "", err
		}
		path = filepath.Join(directory, name)
		next, err := os.Readlink(path)
		if err != nil {
			return path, nil
		}
		path = next
		if !filepath.IsAbs(next) {
			path = directory + string(filepath.Separator) + next
		}
	}
	return "", errors.New("too many levels of links")
}

// writable returns an error for a file that a rename would replace although its
// owner protected it.
func writable(path string, info os.FileInfo) error {
	if info.Mode().Perm()&0o222 == 0 {
		return errors.New("the file is read-only; choose another name, or make it writable")
	}
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return f.Close()
}

func fill(f *os.File, write func(io.Writer) error) error {
	buffered := bufio.NewWriterSize(f, 1<<16)
	if err := write(buffered); err != nil {
		return err
	}
	return buffered.Flush()
}
