package matfile

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
)

// Number is an element of an array. One of 64 bits keeps all its digits.
type Number struct {
	Bits uint64
	Type Type
}

// Type says how to take a Number's bits.
type Type uint8

// The types.
const (
	Float Type = iota
	Signed
	Unsigned
)

// String writes the number so that it reads back exactly.
func (n Number) String() string {
	switch n.Type {
	case Signed:
		return strconv.FormatInt(int64(n.Bits), 10)
	case Unsigned:
		return strconv.FormatUint(n.Bits, 10)
	}
	return strconv.FormatFloat(math.Float64frombits(n.Bits), 'g', -1, 64)
}

// Float returns the nearest float64.
func (n Number) Float() float64 {
	switch n.Type {
	case Signed:
		return float64(int64(n.Bits))
	case Unsigned:
		return float64(n.Bits)
	}
	return math.Float64frombits(n.Bits)
}

// storage describes a type of data element, which may be narrower than its class.
type storage struct {
	bytes int
	Type
}

var storages = map[uint32]storage{
	1: {1, Signed}, 2: {1, Unsigned}, 3: {2, Signed}, 4: {2, Unsigned}, 5: {4, Signed}, 6: {4, Unsigned},
	7: {4, Float}, 9: {8, Float}, 12: {8, Signed}, 13: {8, Unsigned},
}

func (s storage) decode(order binary.ByteOrder, data []byte) Number {
	var bits uint64
	switch s.bytes {
	case 1:
		bits = uint64(data[0])
	case 2:
		bits = uint64(order.Uint16(data))
	case 4:
		bits = uint64(order.Uint32(data))
	default:
		bits = order.Uint64(data)
	}
	if spare := 64 - 8*s.bytes; s.Type == Signed {
		bits = uint64(int64(bits<<spare) >> spare)
	} else if s.Type == Float && s.bytes == 4 {
		bits = math.Float64bits(float64(math.Float32frombits(uint32(bits))))
	}
	return Number{bits, s.Type}
}

// Read calls visit with each vector's index and its elements, in order within each
// vector. It unpacks each variable once, to its end and so to its checksum.
func (f *File) Read(vectors []Vector, visit func(k int, n Number)) error {
	var variables []*variable
	var unpacked int64
	for _, v := range vectors {
		if !slices.Contains(variables, v.variable) {
			variables, unpacked = append(variables, v.variable), unpacked+v.variable.unpacked
		}
	}
	if unpacked > f.limit {
		return fmt.Errorf("the variables unpack to more than the limit of %d MiB; save the signals in a file of their own", f.limit>>20)
	}
	for _, v := range variables {
		if err := f.readVariable(v, vectors, visit); err != nil {
			return cmp.Or(f.ctx.Err(), fmt.Errorf("byte %d: the MAT-file is damaged: %w", v.start, err))
		}
	}
	return nil
}

func (f *File) readVariable(v *variable, vectors []Vector, visit func(k int, n Number)) error {
	s, err := f.open(v)
	for _, a := range f.Arrays {
		if err == nil && a.variable == v && slices.ContainsFunc(vectors, func(line Vector) bool { return line.Array == a }) {
			err = s.readArray(a, vectors, visit)
		}
	}
	if err == nil && v.compressed {
		// The checksum is tested only at the end of the stream.
		var extra int64
		extra, err = io.Copy(io.Discard, io.LimitReader(s.reader, max(0, v.unpacked-s.at)+64))
		if extra >= v.unpacked-s.at+64 {
			return errors.New("a variable is longer than its tag says")
		}
	}
	return err
}

// blockLength is the number of elements that are read at a time.
const blockLength = 1 << 13

func (s *stream) readArray(a *Array, vectors []Vector, visit func(k int, n Number)) error {
	if err := s.skipTo(a.offset); err != nil {
		return err
	}
	done := make([]int, len(vectors))
	err := s.readPart(a, 0, vectors, done, visit)
	if err != nil || a.complexLength == 0 {
		return err
	}
	return cmp.Or(s.skipTo(s.at+(a.offset-s.at)&7), s.readPart(a, a.complexLength, vectors, done, visit))
}

// readPart reads the element that has an array's numbers from a place on. Done counts those that each vector has had.
func (s *stream) readPart(a *Array, from int, vectors []Vector, done []int, visit func(k int, n Number)) error {
	kind, size, _, err := s.tag()
	stored, known := storages[kind]
	count := a.count()
	if err != nil || !known || size != int64(count*stored.bytes) || s.at+size > a.variable.unpacked {
		return cmp.Or(err, fmt.Errorf("%.100s does not hold the %d numbers that it should", a.Path, count))
	}
	block := make([]byte, min(count, blockLength)*stored.bytes)
	for first := from; first < from+count; first += blockLength {
		length := min(from+count-first, blockLength)
		if err := s.read(block[:length*stored.bytes]); err != nil {
			return err
		}
		for k, v := range vectors {
			for ; v.Array == a && done[k] < v.Length && v.first+done[k]*v.stride < first+length; done[k]++ {
				visit(k, stored.decode(s.order, block[(v.first+done[k]*v.stride-first)*stored.bytes:]))
			}
		}
	}
	return nil
}
