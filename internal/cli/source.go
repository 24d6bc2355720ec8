package cli

import (
	"fmt"
	"io"
	"os"

	"alphapi/internal/read/textio"
)

// logName returns what messages call the log at a path.
func logName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// meteredFile is a log that shows how much of it has been read.
type meteredFile struct {
	io.Reader
	// file is nil for standard input.
	file       *os.File
	console    *console
	path       string
	read, size int64
}

// openLog opens a file, or standard input for "-".
func (a *app) openLog(path string) (*meteredFile, error) {
	m := &meteredFile{Reader: a.stdin, console: a.console, path: logName(path)}
	if path == "-" {
		return m, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, textio.FileError(path, err)
	}
	if info, err := file.Stat(); err == nil {
		m.size = info.Size()
	}
	m.Reader, m.file = file, file
	return m, nil
}

func (m *meteredFile) Read(p []byte) (int, error) {
	n, err := m.Reader.Read(p)
	m.read += int64(n)
	m.show(m.read)
	return n, err
}

func (m *meteredFile) ReadAt(p []byte, at int64) (int, error) {
	m.show(at)
	return m.file.ReadAt(p, at)
}

// Seek and Close fail for standard input, as a nil file's methods do.
func (m *meteredFile) Seek(offset int64, whence int) (int64, error) {
	return m.file.Seek(offset, whence)
}
func (m *meteredFile) Close() error { return m.file.Close() }

func (m *meteredFile) show(place int64) {
	m.console.progress(func() string {
		if m.size < max(place, 1) {
			return fmt.Sprintf("%d MB read from %s", place/1e6, m.path)
		}
		return fmt.Sprintf("%3d%% read from %s", 100*place/m.size, m.path)
	})
}
