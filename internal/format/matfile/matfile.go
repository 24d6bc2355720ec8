// Package matfile reads real numeric vectors from level 5 MAT-files, which is
// what MATLAB saves with -v6 or -v7, Octave with -v7 and SciPy with savemat.
//
// It reads either byte order, compressed or not. It lists other variables, such
// as matrices, structures and complex or sparse arrays, but does not read them.
package matfile

import (
	"bytes"
	"cmp"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
)

// MaxVariables is the limit on the variables in a file.
const MaxVariables = 10_000

const headerSize = 128

// The types of data element that are not numbers.
const (
	typeMatrix     = 14
	typeCompressed = 15
)

// Is reports whether a file that starts with these bytes has a MAT-file's header.
func Is(start []byte) bool {
	return len(start) >= headerSize && (bytes.Contains(start[:32], []byte("MAT-file")) || start[124]*start[125] == 0) &&
		(string(start[126:128]) == "IM" || string(start[126:128]) == "MI")
}

// Variable is one variable of a file.
type Variable struct {
	Name string
	// Length is the number of elements in a real numeric vector. For anything
	// else it is zero, and Kind says what the variable is.
	Length int
	Kind   string

	order      binary.ByteOrder
	data       []byte
	compressed bool
}

// Parse lists a file's variables, which share its memory.
func Parse(file []byte) ([]Variable, error) {
	if !Is(file) {
		return nil, errors.New("not a MAT-file")
	}
	var order binary.ByteOrder = binary.LittleEndian
	if file[126] == 'M' {
		order = binary.BigEndian
	}
	if order.Uint16(file[124:]) != 0x0100 {
		return nil, errors.New("this is a version 7.3 MAT-file, which is HDF5; save it again with save(..., '-v7')")
	}
	var variables []Variable
	for at := headerSize; at < len(file); {
		if len(variables) == MaxVariables {
			return nil, fmt.Errorf("the file has more variables than the limit of %d", MaxVariables)
		}
		if len(file)-at < 8 || uint64(order.Uint32(file[at+4:])) > uint64(len(file)-at-8) {
			return nil, fmt.Errorf("byte %d: the MAT-file is cut short", at)
		}
		kind, size := order.Uint32(file[at:]), int(order.Uint32(file[at+4:]))
		v := Variable{order: order, data: file[at : at+8+size], compressed: kind == typeCompressed}
		if _, err := v.open(); err != nil {
			return nil, fmt.Errorf("byte %d: the MAT-file is damaged: %w", at, err)
		}
		variables, at = append(variables, v), at+8+size
		if !v.compressed {
			at += -size & 7
		}
	}
	return variables, nil
}

// element reads one data element of at most limit bytes.
func (v *Variable) element(r io.Reader, limit int) (kind uint32, data []byte, err error) {
	var tag [8]byte
	if _, err := io.ReadFull(r, tag[:]); err != nil {
		return 0, nil, io.ErrUnexpectedEOF
	}
	kind = v.order.Uint32(tag[:])
	if size := kind >> 16; size > 0 {
		// A small element holds its size and data in the tag.
		return kind & 0xffff, tag[4 : 4+min(size, 4)], nil
	}
	size := int64(v.order.Uint32(tag[4:]))
	if size > int64(limit) {
		return 0, nil, errors.New("an element is longer than its array")
	}
	// Memory grows only as data arrives, whatever the tag claims.
	data, err = io.ReadAll(io.LimitReader(r, size+(-size&7)))
	if err != nil || int64(len(data)) < size {
		return 0, nil, cmp.Or(err, io.ErrUnexpectedEOF)
	}
	return kind, data[:size], nil
}

// open reads the variable's description, and returns the rest of its data.
func (v *Variable) open() (r io.Reader, err error) {
	r = bytes.NewReader(v.data)
	if v.compressed {
		r, err = zlib.NewReader(bytes.NewReader(v.data[8:]))
		if err != nil {
			return nil, err
		}
	}
	var tag [8]byte
	if _, err := io.ReadFull(r, tag[:]); err != nil || v.order.Uint32(tag[:]) != typeMatrix {
		return nil, errors.New("an element is not an array")
	}
	v.Kind = "empty"
	if v.order.Uint32(tag[4:]) == 0 {
		return r, nil
	}
	// The flags, the dimensions and the name come first.
	var parts [3][]byte
	for k := range parts {
		_, parts[k], err = v.element(r, 1024)
		if err != nil {
			return nil, err
		}
	}
	if len(parts[0]) < 4 {
		return nil, errors.New("an array has no flags")
	}
	const complexFlag, firstNumeric, lastNumeric, opaque = 0x800, 6, 15, 17
	flags, count, longest := v.order.Uint32(parts[0]), 1.0, 0.0
	for at := 0; at+4 <= len(parts[1]); at += 4 {
		size := float64(v.order.Uint32(parts[1][at:]))
		count, longest = count*size, max(longest, size)
	}
	switch v.Name = string(parts[2]); {
	case flags&0xff == opaque:
		v.Name, v.Kind = string(parts[1]), "an object, such as a table"
	case flags&0xff < firstNumeric || flags&0xff > lastNumeric:
		v.Kind = "a structure, cell array, text or sparse array"
	case flags&complexFlag != 0:
		v.Kind = "complex"
	case count == 1:
		v.Kind = "a single number"
	case count > longest || count > math.MaxInt32/8:
		v.Kind = "a matrix"
	case count > 1:
		v.Kind, v.Length = "a vector", int(count)
	}
	return r, nil
}

// Values returns the elements of a vector.
func (v Variable) Values() ([]float64, error) {
	r, err := v.open()
	if err != nil {
		return nil, err
	}
	kind, data, err := v.element(r, 8*v.Length)
	if err == nil && v.compressed {
		// The checksum is tested only at the end of the stream.
		_, err = io.Copy(io.Discard, io.LimitReader(r, 64))
	}
	if err != nil {
		return nil, fmt.Errorf("the MAT-file is damaged: %w", err)
	}
	// The stored type may be narrower than the variable's class.
	decode, known := map[uint32]func(binary.ByteOrder, []byte) []float64{
		1: widen[int8], 2: widen[uint8], 3: widen[int16], 4: widen[uint16], 5: widen[int32], 6: widen[uint32],
		7: widen[float32], 9: widen[float64], 12: widen[int64], 13: widen[uint64],
	}[kind]
	if !known {
		return nil, fmt.Errorf("the MAT-file is damaged: %d is not a type of number", kind)
	}
	values := decode(v.order, data)
	if len(values) != v.Length {
		return nil, fmt.Errorf("the MAT-file is damaged: there are %d values for %d elements", len(values), v.Length)
	}
	return values, nil
}

func widen[T int8 | uint8 | int16 | uint16 | int32 | uint32 | int64 | uint64 | float32 | float64](
	order binary.ByteOrder,
	data []byte,
) []float64 {
	stored := make([]T, len(data)/binary.Size(T(0)))
	_, _ = binary.Decode(data, order, stored) // data is long enough by construction
	values := make([]float64, len(stored))
	for i, v := range stored {
		values[i] = float64(v)
	}
	return values
}
