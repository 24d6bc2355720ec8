package matfile

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Vector is a line through an array: so many elements, a stride apart.
type Vector struct {
	*Array
	// Path includes any subscripts, as in "data(:,2)".
	Path   string
	Length int

	first, stride int
}

// Size writes the dimensions, as in "100×3".
func (a *Array) Size() string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(a.Dims), "[]"), " ", "×")
}

// Parts returns the real and the imaginary part of a complex vector, or nil for any other array.
func (a *Array) Parts() []Vector {
	if n := a.complexLength; n > 0 {
		return []Vector{{a, a.Path, n, 0, 1}, {a, a.Path, n, n, 1}}
	}
	return nil
}

func (a *Array) count() int {
	count := max(1, a.complexLength)
	for _, size := range a.Dims {
		count *= size
	}
	return count
}

// Width returns the number of lines along the array's longest dimension. It is 1 for
// a vector, and 0 for an array that is not read.
func (a *Array) Width() int {
	if a.Dims == nil {
		return 0
	}
	return a.count() / slices.Max(a.Dims)
}

// Line returns one of those lines, from 0.
func (a *Array) Line(k int) Vector {
	if a.Width() == 1 {
		return Vector{a, a.Path, a.count(), 0, 1}
	}
	longest := slices.Index(a.Dims, slices.Max(a.Dims))
	subscripts := make([]string, len(a.Dims))
	for d, size := range a.Dims {
		subscripts[d] = ":"
		if d != longest {
			subscripts[d], k = strconv.Itoa(k%size+1), k/size
		}
	}
	v, _ := a.subscripted(subscripts) // they are in range by construction
	return v
}

// subscripted returns the line that subscripts select, of which one is a colon.
func (a *Array) subscripted(subscripts []string) (Vector, error) {
	v := Vector{Array: a, Path: a.Path + "(" + strings.Join(subscripts, ",") + ")"}
	if len(subscripts) == 1 && subscripts[0] == ":" && a.Width() == 1 {
		return a.Line(0), nil
	}
	stride, colons, valid := 1, 0, len(subscripts) == len(a.Dims)
	for d := 0; d < len(subscripts) && valid; d++ {
		index, err := strconv.Atoi(strings.Replace(subscripts[d], "end", strconv.Itoa(a.Dims[d]), 1))
		if subscripts[d] == ":" {
			v.Length, v.stride, colons = a.Dims[d], stride, colons+1
		} else {
			valid = err == nil && index >= 1 && index <= a.Dims[d]
			v.first = v.first + (index-1)*stride
		}
		stride *= a.Dims[d]
	}
	if !valid || colons != 1 {
		return v, fmt.Errorf("%.100s is not a row or a column of %.100s, which is %s", v.Path, a.Path, a.Size())
	}
	return v, nil
}

var (
	subscriptsAtEnd = regexp.MustCompile(`^(.*)\(([^()]*)\)$`)
	// An element of a row or a column may have two subscripts, and a sole element one.
	redundant = strings.NewReplacer("(1,", "(", ",1).", ").", "{1,", "{", ",1}", "}")
)

// Find returns the vector at a path such as "data(:,2)" or "run.Y(2).Data". Its Array
// is nil if the path names none, and the error is for one that names no vector.
func (f *File) Find(path string) (Vector, error) {
	path = strings.ReplaceAll(path, " ", "")
	var subscripts []string
	if parts := subscriptsAtEnd.FindStringSubmatch(path); parts != nil {
		path, subscripts = parts[1], strings.Split(parts[2], ",")
	}
	plain := func(path string) string { return strings.ReplaceAll(redundant.Replace(path), "(1).", ".") }
	at := slices.IndexFunc(f.Arrays, func(a *Array) bool { return plain(a.Path) == plain(path) })
	if at < 0 {
		return Vector{}, nil
	}
	switch a := f.Arrays[at]; {
	case a.Dims == nil:
		return Vector{}, fmt.Errorf("%.100s is %s, and only real numeric arrays are read", a.Path, a.Kind)
	case subscripts != nil:
		return a.subscripted(subscripts)
	case a.Width() > 1:
		return Vector{}, fmt.Errorf("%.100s is a matrix, %s; choose one of its lines, such as %.100q", a.Path, a.Size(), a.Line(0).Path)
	default:
		return a.Line(0), nil
	}
}
