// Package textio reads text files however an editor or a logger saved them.
package textio

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// NewReader returns r's text as UTF-8, with every line ending as "\n" and no
// byte-order mark. It recognises UTF-16 and UTF-32. Any other file is decoded
// with fallback or, if that is nil, left as it is.
func NewReader(r io.Reader, fallback encoding.Encoding) io.Reader {
	buffered := bufio.NewReader(r)
	// A read error comes back again from the first Read.
	start, _ := buffered.Peek(4)
	has := func(mark string) bool { return bytes.HasPrefix(start, []byte(mark)) }
	switch {
	case has("\xef\xbb\xbf"):
		_, _ = buffered.Discard(3) // cannot fail after Peek
		fallback = nil
	case has("\xff\xfe\x00\x00"), has("\x00\x00\xfe\xff"):
		fallback = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case has("\xff\xfe"), has("\xfe\xff"), len(start) == 4 && start[0] != 0 && start[1] == 0 && start[3] == 0:
		fallback = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case len(start) == 4 && start[0] == 0 && start[1] != 0 && start[2] == 0:
		fallback = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	if fallback == nil {
		return &lineEnds{r: buffered}
	}
	return &lineEnds{r: transform.NewReader(buffered, fallback.NewDecoder())}
}

// lineEnds turns "\r\n" and a lone "\r" into "\n".
type lineEnds struct {
	r           io.Reader
	afterReturn bool
}

func (l *lineEnds) Read(p []byte) (int, error) {
	n, err := l.r.Read(p)
	kept := 0
	for rest := p[:n]; len(rest) > 0; {
		if l.afterReturn && rest[0] == '\n' {
			rest = rest[1:]
		}
		var line []byte
		line, rest, l.afterReturn = bytes.Cut(rest, []byte{'\r'})
		kept += copy(p[kept:], line)
		if l.afterReturn {
			p[kept] = '\n'
			kept++
		}
	}
	return kept, err
}

// ReadFile returns a file's bytes, or an error that starts with its path.
// It stops reading at limit.
func ReadFile(path string, limit int) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, FileError(path, err)
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, int64(limit)+1))
	if err != nil {
		return nil, FileError(path, err)
	}
	if len(data) > limit {
		return nil, fmt.Errorf("%s: the file is larger than the limit of %d MiB", path, limit>>20)
	}
	return data, nil
}

// Decode is NewReader for text that is in memory.
func Decode(data []byte) []byte {
	text, _ := io.ReadAll(NewReader(bytes.NewReader(data), nil)) // the decoders replace what they cannot read
	return text
}

// FileError words a failed file operation as "path: cause".
func FileError(path string, err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}
