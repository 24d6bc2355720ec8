package testkit

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"unicode/utf16"
)

// MAT is an array of a MAT-file, under a name that the functions that take it give.
type MAT struct {
	class uint32
	dims  []uint32
	body  []byte
}

func element[T any](kind uint32, data []T) []byte {
	body := Must(binary.Append(nil, binary.LittleEndian, data))
	tag := Must(binary.Append(nil, binary.LittleEndian, []uint32{kind, uint32(len(body))}))
	return slices.Concat(tag, body, make([]byte, -len(body)&7))
}

func (m MAT) named(name string) []byte {
	return element(14, slices.Concat(element(6, []uint32{m.class, 0}), element(5, m.dims), element(1, []byte(name)), m.body))
}

// Doubles returns an array with the given values, column after column.
func Doubles(values []float64, dims ...uint32) MAT { return MAT{6, dims, element(9, values)} }

// Complex returns a column with some real and imaginary parts.
func Complex(re, im []float64) MAT {
	return MAT{6 | 0x800, []uint32{uint32(len(re)), 1}, slices.Concat(element(9, re), element(9, im))}
}

// Integers returns a column of int64.
func Integers(values ...int64) MAT {
	return MAT{14, []uint32{uint32(len(values)), 1}, element(12, values)}
}

// Chars returns a text.
func Chars(text string) MAT {
	return MAT{4, []uint32{1, uint32(len(text))}, element(4, utf16.Encode([]rune(text)))}
}

// Struct returns a row of structures, with each one's fields in turn.
func Struct(fields []string, values ...MAT) MAT {
	var names []byte
	for _, field := range fields {
		names = append(names, append([]byte(field), make([]byte, 32-len(field))...)...)
	}
	body := slices.Concat(element(5, []uint32{32}), element(1, names))
	for _, v := range values {
		body = append(body, v.named("")...)
	}
	return MAT{2, []uint32{1, uint32(len(values) / len(fields))}, body}
}

// MATFile returns a file with the given variables.
func MATFile(compressed bool, variables map[string]MAT) string {
	file := fmt.Appendf(nil, "%-124s\x00\x01IM", "MATLAB 5.0 MAT-file")
	for _, name := range slices.Sorted(maps.Keys(variables)) {
		data := variables[name].named(name)
		if compressed {
			var packed bytes.Buffer
			w := Must(zlib.NewWriterLevel(&packed, zlib.BestSpeed))
			Must(w.Write(data))
			Must(0, w.Close())
			data = element(15, packed.Bytes())[:8+packed.Len()]
		}
		file = append(file, data...)
	}
	return string(file)
}
