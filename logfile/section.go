package logfile

import (
	"cmp"
	"context"
	"io"
)

// section returns the rest of a source, or nil if it can only be read in order.
func section(source io.Reader) *io.SectionReader {
	file, ok := source.(interface {
		io.ReaderAt
		io.Seeker
	})
	if !ok {
		return nil
	}
	start, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil
	}
	end, err := file.Seek(0, io.SeekEnd)
	if _, back := file.Seek(start, io.SeekStart); err != nil || back != nil || end <= start {
		return nil
	}
	return io.NewSectionReader(file, start, end-start)
}

// chunkSize is the size of the pieces in which a stream is held, so that none of it
// is ever copied.
const chunkSize = 1 << 20

// chunks is a stream in memory. All but the last are full.
type chunks [][]byte

// hold reads a stream into memory, to its end or just past MaxBinarySize.
func hold(ctx context.Context, source io.Reader) (*io.SectionReader, error) {
	var held chunks
	var size int64
	for size == int64(len(held))*chunkSize && size <= MaxBinarySize {
		chunk := make([]byte, chunkSize)
		n, err := io.ReadFull(source, chunk)
		err = cmp.Or(ctx.Err(), err)
		if err != nil && err != io.EOF && err != io.ErrUnexpectedEOF {
			return nil, err
		}
		held, size = append(held, chunk[:n]), size+int64(n)
	}
	return io.NewSectionReader(held, 0, size), nil
}

// ReadAt relies on its section to stay within the stream.
func (c chunks) ReadAt(p []byte, at int64) (int, error) {
	for n := 0; n < len(p); {
		place := int(at) + n
		n += copy(p[n:], c[place/chunkSize][place%chunkSize:])
	}
	return len(p), nil
}
