package matfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf16"
)

// The classes of array, and the flag of a complex one.
const (
	classCell, classStruct, classChar, classSparse = 1, 2, 4, 5
	firstNumeric, lastNumeric, classOpaque         = 6, 15, 17
	complexFlag                                    = 0x800
)

const (
	// maxDepth is the deepest nesting that is listed.
	maxDepth = 16
	// longestLabel is the most characters in a text that is read as a name.
	longestLabel = 200
)

// errCrowded ends the listing of a variable that has too many parts.
var errCrowded = errors.New("too many parts")

// list adds a variable's arrays to the file's.
func (f *File) list(v *variable) error {
	s, err := f.open(v)
	if err != nil {
		return err
	}
	first, nested := len(f.Arrays), f.nested
	top := &Array{}
	err = s.walk(top, 0)
	if err != errCrowded {
		return err
	}
	top.Kind = fmt.Sprintf("a structure or cell array of over %d parts or %d MiB", MaxVariables, f.limit>>20)
	f.Arrays, f.nested = append(f.Arrays[:first], top), nested
	return nil
}

// walk reads the array at the stream's place, and lists it or its parts. Below the
// top it leaves the stream at the array's end.
func (s *stream) walk(a *Array, depth int) error {
	kind, size, end, err := s.tag()
	if err != nil || kind != typeMatrix {
		return cmp.Or(err, errors.New("an element is not an array"))
	}
	if depth == 0 {
		s.variable.unpacked = end
	} else if s.nested++; s.nested > MaxVariables || depth > maxDepth {
		return errCrowded
	} else if end > s.variable.unpacked {
		return errors.New("an element is longer than its array")
	}
	if size == 0 {
		return nil
	}
	// The flags, the dimensions and the name come first.
	var parts [3][]byte
	for k := range parts {
		_, parts[k], err = s.element(1024)
		if err != nil {
			return err
		}
	}
	if len(parts[0]) < 4 {
		return errors.New("an array has no flags")
	}
	if err := s.describe(a, depth, s.order.Uint32(parts[0]), parts[1], parts[2]); err != nil || depth == 0 {
		return err
	}
	return s.skipTo(end)
}

// describe lists an array whose head has been read.
func (s *stream) describe(a *Array, depth int, flags uint32, shape, name []byte) error {
	class, count := flags&0xff, 1.0
	if class == classOpaque {
		name, shape = shape, nil
	}
	if depth == 0 {
		a.Path, a.Name = string(name), string(name)
	}
	var dims []int
	for at := 0; at+4 <= len(shape); at += 4 {
		dims = append(dims, int(s.order.Uint32(shape[at:])))
		count = min(count*float64(dims[len(dims)-1]), 1e18)
	}
	switch {
	case class == classStruct || class == classCell:
		if depth == 0 {
			if s.variable.unpacked > s.left {
				return errCrowded
			}
			s.left -= s.variable.unpacked
		}
		return s.walkParts(a, depth, class, int(count))
	case class == classChar:
		a.Kind = "text"
		if count <= longestLabel && count > 0 {
			a.Label = s.text()
		}
	case class == classSparse:
		a.Kind = "a sparse array"
	case class < firstNumeric || class > lastNumeric:
		a.Kind = "an object, such as a table or a timeseries"
	case flags&complexFlag != 0:
		a.Kind = "complex"
		if count > 1 && count <= math.MaxUint32 && float64(slices.Max(dims)) == count {
			a.complexLength, a.variable, a.offset = int(count), s.variable, s.at
		}
	case count == 0 || dims == nil:
		a.Kind = "empty"
	case count == 1:
		a.Kind = "a single number"
	case count > math.MaxUint32:
		return errors.New("an array is larger than a MAT-file can hold")
	default:
		a.Dims, a.variable, a.offset = dims, s.variable, s.at
	}
	if a.Path != "" {
		s.Arrays = append(s.Arrays, a)
	}
	return nil
}

// text reads a short array of characters, or returns nothing.
func (s *stream) text() string {
	kind, data, _ := s.element(4 * longestLabel) // a label is only a convenience
	if kind != 4 && kind != 17 {
		return string(data)
	}
	units := make([]uint16, len(data)/2)
	for i := range units {
		units[i] = s.order.Uint16(data[2*i:])
	}
	return string(utf16.Decode(units))
}

// walkParts lists the cells of a cell array, or each element's fields.
func (s *stream) walkParts(a *Array, depth int, class uint32, count int) error {
	fields := []string{""}
	if class == classStruct {
		var err error
		fields, err = s.fieldNames()
		if err != nil || len(fields) == 0 {
			return err
		}
	}
	for i := 1; i <= count; i++ {
		first := len(s.Arrays)
		for _, field := range fields {
			part := &Array{Path: fmt.Sprintf("%s(%d).%s", a.Path, i, field), Name: field}
			if class == classCell {
				part.Path = fmt.Sprintf("%s{%d}", a.Path, i)
			} else if count == 1 {
				part.Path = a.Path + "." + field
			}
			if err := s.walk(part, depth+1); err != nil {
				return err
			}
		}
		label(s.Arrays[first:])
	}
	return nil
}

func (s *stream) fieldNames() (names []string, err error) {
	_, length, err := s.element(4)
	if err != nil || len(length) < 4 {
		return nil, cmp.Or(err, errors.New("a structure has no field names"))
	}
	_, data, err := s.element(1 << 20)
	for name := range slices.Chunk(data, max(1, int(s.order.Uint32(length)))) {
		name, _, _ = bytes.Cut(name[:min(len(name), longestLabel)], []byte{0})
		names = append(names, string(name))
	}
	return names, err
}

// label gives the data among a structure's fields the name that is saved beside it,
// as Simulink and dSPACE do.
func label(fields []*Array) {
	for data, name := range map[string]string{"values": "label", "Data": "Name"} {
		named := func(name string) func(*Array) bool { return func(a *Array) bool { return a.Name == name } }
		i := slices.IndexFunc(fields, named(data))
		j := slices.IndexFunc(fields, named(name))
		if i >= 0 && j >= 0 && strings.TrimSuffix(fields[i].Path, data) == strings.TrimSuffix(fields[j].Path, name) {
			fields[i].Label = fields[j].Label
		}
	}
}
