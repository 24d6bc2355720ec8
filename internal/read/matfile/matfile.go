// Package matfile reads real arrays and complex vectors from level 5 MAT-files, which is what
// MATLAB saves with -v6 or -v7, Octave with -v7 and SciPy with savemat.
//
// It reads either byte order, compressed or not, and finds the arrays inside
// structures and cell arrays. It holds none of their data in memory.
package matfile

import (
	"bufio"
	"cmp"
	"compress/zlib"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
)

// MaxVariables is the limit on the variables in a file, and again on the arrays
// that are listed inside them.
const MaxVariables = 10_000

const headerSize = 128

// The types of data element that are not numbers.
const (
	typeMatrix     = 14
	typeCompressed = 15
)

// Is reports whether a file that starts with these bytes has a MAT-file's header.
func Is(start []byte) bool {
	if len(start) < headerSize {
		return false
	}
	// The version is 0x0100 or 0x0200, in the byte order that the two letters give.
	return slices.Contains([]string{"\x00\x01IM", "\x00\x02IM", "\x01\x00MI", "\x02\x00MI"}, string(start[124:headerSize]))
}

// Array is a variable, or a part of one that has no parts itself.
type Array struct {
	// Path is as MATLAB writes it, such as "run.Y(2).Data", and Name is its last field.
	Path, Name string
	// Label is the text that a recorder saved beside the array as its name, if any.
	Label string
	// Dims is the size of a real numeric array. For anything else it is nil, and Kind
	// says what the array is.
	Dims []int
	Kind string

	variable *variable
	// complexLength is that of a complex vector.
	complexLength int
	// offset is that of the data's tag, in the variable once it is unpacked.
	offset int64
}

// variable is a part of the file that is packed as one.
type variable struct {
	start, size int64
	compressed  bool
	// unpacked is its size according to its tag.
	unpacked int64
}

// File is an open MAT-file.
type File struct {
	Arrays []*Array

	ctx    context.Context
	source io.ReaderAt
	order  binary.ByteOrder
	// limit bounds the bytes unpacked, and left is what the listing may still use.
	limit, left int64
	nested      int
}

// Open lists a file's arrays. Limit is the most bytes that are unpacked to do so,
// and again in each Read. Reading stops once ctx ends.
func Open(ctx context.Context, source io.ReaderAt, size, limit int64) (*File, error) {
	var head [headerSize]byte
	if _, err := source.ReadAt(head[:], 0); !Is(head[:]) {
		return nil, cmp.Or(err, errors.New("not a MAT-file"))
	}
	f := &File{ctx: ctx, source: source, order: binary.LittleEndian, limit: limit, left: limit}
	if head[126] == 'M' {
		f.order = binary.BigEndian
	}
	if f.order.Uint16(head[124:]) != 0x0100 {
		return nil, errors.New("this is a version 7.3 MAT-file, which is HDF5; save it again with save(..., '-v7')")
	}
	for at, count := int64(headerSize), 0; at < size; count++ {
		if count == MaxVariables {
			return nil, fmt.Errorf("the file has more variables than the limit of %d", MaxVariables)
		}
		var tag [8]byte
		n, _ := source.ReadAt(tag[:], at) // a short read is the error that matters
		v := &variable{start: at, size: 8 + int64(f.order.Uint32(tag[4:])), compressed: f.order.Uint32(tag[:]) == typeCompressed}
		if n < len(tag) || v.size > size-at {
			return nil, fmt.Errorf("byte %d: the MAT-file is cut short", at)
		}
		if err := f.list(v); err != nil {
			return nil, cmp.Or(ctx.Err(), fmt.Errorf("byte %d: the MAT-file is damaged: %w", at, err))
		}
		at += v.size
		if !v.compressed {
			at += -v.size & 7
		}
	}
	return f, nil
}

// stream reads a variable from its start.
type stream struct {
	*File
	variable *variable
	reader   io.Reader
	// at counts the bytes read.
	at int64
}

func (f *File) open(v *variable) (*stream, error) {
	s := &stream{File: f, variable: v, reader: bufio.NewReader(io.NewSectionReader(f.source, v.start, v.size))}
	if !v.compressed {
		return s, nil
	}
	var err error
	s.reader, err = zlib.NewReader(io.NewSectionReader(f.source, v.start+8, v.size-8))
	return s, err
}

func (s *stream) read(p []byte) error {
	n, err := io.ReadFull(s.reader, p)
	s.at += int64(n)
	if err == io.EOF {
		return io.ErrUnexpectedEOF
	}
	return cmp.Or(err, s.ctx.Err())
}

// skipTo moves on to an offset.
func (s *stream) skipTo(offset int64) error {
	if offset < s.at {
		return errors.New("an element is longer than its array")
	}
	buffer := make([]byte, min(offset-s.at, 1<<16))
	for s.at < offset {
		if err := s.read(buffer[:min(offset-s.at, 1<<16)]); err != nil {
			return err
		}
	}
	return nil
}

// tag reads the start of an element, and returns where it ends. A small element
// has its data in the second half of its tag.
func (s *stream) tag() (kind uint32, size, end int64, err error) {
	var word [4]byte
	err = s.read(word[:])
	kind = s.order.Uint32(word[:])
	if kind>>16 > 0 || err != nil {
		return kind & 0xffff, int64(min(kind>>16, 4)), s.at + 4, err
	}
	err = s.read(word[:])
	size = int64(s.order.Uint32(word[:]))
	return kind, size, s.at + (size+7)&^7, err
}

// element reads one element of at most limit bytes.
func (s *stream) element(limit int64) (kind uint32, data []byte, err error) {
	kind, size, end, err := s.tag()
	if err == nil && size > limit {
		err = errors.New("an element is longer than its array")
	}
	if err != nil {
		return 0, nil, err
	}
	data = make([]byte, size)
	if err := s.read(data); err != nil {
		return 0, nil, err
	}
	return kind, data, s.skipTo(end)
}
