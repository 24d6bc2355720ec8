package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"alphapi/internal/read/textio"
	"alphapi/route"
)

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
	if path == "-" {
		return &meteredFile{Reader: a.stdin, console: a.console, path: "standard input"}, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, textio.FileError(path, err)
	}
	m := &meteredFile{Reader: file, file: file, console: a.console, path: path}
	if info, err := file.Stat(); err == nil {
		m.size = info.Size()
	}
	return m, nil
}

// openLogs opens each of some paths, and returns the function that closes them.
func (a *app) openLogs(paths []string) (logs []route.Log, closeAll func(), err error) {
	if first := slices.Index(paths, "-"); first >= 0 && slices.Contains(paths[first+1:], "-") {
		return nil, nil, errors.New("standard input can be read only once, but - is given twice")
	}
	var files []*meteredFile
	closeAll = func() {
		for _, file := range files {
			file.Close()
		}
	}
	for _, path := range paths {
		file, err := a.openLog(path)
		if err != nil {
			closeAll()
			return nil, nil, err
		}
		files, logs = append(files, file), append(logs, route.Log{Name: file.path, Source: file})
	}
	return logs, closeAll, nil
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
