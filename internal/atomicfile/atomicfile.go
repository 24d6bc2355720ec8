// Package atomicfile replaces a file only once its new content is complete.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"io"
	"os"
	"path/filepath"

	"alphapi/internal/textio"
)

// Write replaces the file at path with what write produces. If anything fails,
// the file is as it was. A link is followed and an existing mode is kept, and
// a device or pipe is written in place. An error from write is returned as is.
func Write(path string, write func(io.Writer) error) error {
	target := path
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		target = resolved
	}
	old, err := os.Stat(path)
	exists := err == nil
	if exists && !old.Mode().IsRegular() {
		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return textio.FileError(path, err)
		}
		return errors.Join(fill(f, write), f.Close())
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
	if err = errors.Join(f.Sync(), f.Close()); err == nil {
		err = os.Rename(f.Name(), target)
	}
	if err != nil {
		return textio.FileError(path, err)
	}
	return nil
}

func fill(f *os.File, write func(io.Writer) error) error {
	buffered := bufio.NewWriterSize(f, 1<<16)
	if err := write(buffered); err != nil {
		return err
	}
	return buffered.Flush()
}
