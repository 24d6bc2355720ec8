package logfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"alphapi/internal/kernel/phrase"
	"alphapi/internal/read/matfile"
	"alphapi/internal/read/xlsx"
)

// vectorTable is a table whose columns are vectors in a MAT-file.
type vectorTable struct {
	columns [][]uint64
	types   []matfile.Type
	cells   []string
	row     int
}

func openVectors(f *matfile.File, m matcher) (table, header, error) {
	vectors, notes, err := chooseVectors(f, m)
	if err != nil {
		return nil, header{}, err
	}
	first, h := vectors[0], header{notes: notes}
	t := &vectorTable{columns: make([][]uint64, len(vectors)), types: make([]matfile.Type, len(vectors))}
	for k, v := range vectors {
		if v.Length != first.Length {
			return nil, h, fmt.Errorf("%s has %d elements, but %s has %d", v.Path, v.Length, first.Path, first.Length)
		}
		h.cells, h.columns = append(h.cells, v.Path), append(h.columns, k)
	}
	if first.Length > MaxTableValues/len(vectors) {
		return nil, h, errLargeTable
	}
	if m.SampleTime == 0 && first.Width() == 1 {
		h.cells[0] = vectorName(first.Array)
	}
	h.unnamed = first.Width() > 1
	return t, h, f.Read(vectors, func(k int, n matfile.Number) {
		if t.columns[k] == nil {
			t.columns[k], t.types[k] = make([]uint64, 0, first.Length), n.Type
		}
		t.columns[k] = append(t.columns[k], n.Bits)
	})
}

// vectorName returns what an array is called: its label, if a recorder gave it one.
func vectorName(a *matfile.Array) string { return cmp.Or(a.Label, a.Name) }

// chooseVectors finds each name's vector: by its position, by its path, or else by
// the names of the variables and fields. The notes say where that was not plain.
func chooseVectors(f *matfile.File, m matcher) (vectors []matfile.Vector, notes []string, err error) {
	vectors = make([]matfile.Vector, len(m.names))
	var found []string
	for k, name := range m.names {
		if position := m.Positions[name]; position > 0 {
			vectors[k], err = lineAt(f, position)
			found = append(found, name+" from "+vectors[k].Path)
		} else if path, given := m.Columns[name]; given {
			vectors[k], err = f.Find(path)
		}
		if err != nil {
			return nil, nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	// A variable is preferred to a field of the same name.
	var h header
	for _, nested := range []bool{false, true} {
		var arrays []*matfile.Array
		var names []string
		for _, a := range f.Arrays {
			if a.Width() == 1 && (nested || a.Path == a.Name) {
				arrays, names = append(arrays, a), append(names, vectorName(a))
			}
		}
		open := m.without(func(k int) bool { return vectors[k].Array != nil })
		h = open.matchWide(names)
		if h.ambiguity != nil {
			return nil, nil, ambiguousField(open, arrays)
		}
		for at, c := range h.columns {
			if c < 0 {
				continue
			}
			name := open.names[at]
			vectors[slices.Index(m.names, name)] = arrays[c].Line(0)
			if arrays[c].Path != m.heading(name) {
				found = append(found, name+" from "+arrays[c].Path)
			}
		}
	}
	if found != nil {
		notes = []string{"it read " + phrase.List(found, 8) + "; if that is wrong, give the paths in [log.columns]"}
	}
	return vectors, notes, missingVectors(f, m, vectors)
}

// ambiguousField names the arrays that one of the names could stand for.
func ambiguousField(m matcher, arrays []*matfile.Array) error {
	for k, name := range m.names {
		one := m.without(func(other int) bool { return other != k })
		var paths []string
		for _, a := range arrays {
			if one.matchWide([]string{vectorName(a)}).found > 0 {
				paths = append(paths, a.Path)
			}
		}
		if len(paths) > 1 {
			return fmt.Errorf("%s is ambiguous: it could be %s; give its path in the problem file's [log.columns]", name,
				phrase.List(paths, 6))
		}
	}
	return errors.New("two signals could be the same vector; give their paths in the problem file's [log.columns]")
}

// lineAt returns the line at a position in the file's only matrix.
func lineAt(f *matfile.File, position int) (matfile.Vector, error) {
	matrices := slices.DeleteFunc(slices.Clone(f.Arrays), func(a *matfile.Array) bool { return a.Width() < 2 })
	if len(matrices) != 1 {
		return matfile.Vector{}, fmt.Errorf("a position needs a file with one matrix, but it has %s; give a path instead",
			describeArrays(f))
	}
	if a := matrices[0]; position > a.Width() {
		return matfile.Vector{}, fmt.Errorf("there is no position %d in %s, which is %s", position, a.Path, a.Size())
	}
	return matrices[0].Line(position - 1), nil
}

// describeArrays lists what a file holds, with the arrays that can be read first.
func describeArrays(f *matfile.File) string {
	var read, others []string
	for _, a := range f.Arrays {
		if a.Dims != nil {
			read = append(read, fmt.Sprintf("%.100s (%s)", a.Path, a.Size()))
		} else {
			others = append(others, fmt.Sprintf("%.100s (%s)", a.Path, a.Kind))
		}
	}
	return cmp.Or(phrase.List(append(read, others...), 12), "no variables")
}

// missingVectors returns an error that says what the file has, unless all were found.
func missingVectors(f *matfile.File, m matcher, vectors []matfile.Vector) error {
	var h header
	for k, v := range vectors {
		h.columns = append(h.columns, -1)
		if v.Array != nil {
			h.columns[k], h.found = k, h.found+1
		} else if _, err := f.Find(m.heading(m.names[k])); err != nil {
			return fmt.Errorf("%w; %s", err, chooseAdvice)
		}
	}
	if h.found == len(vectors) {
		return nil
	}
	names, advice := h.absent(m)
	return fmt.Errorf("missing column %s: the file has %s; %s", names, describeArrays(f), advice)
}

func (t *vectorTable) place() string { return "element" }

func (t *vectorTable) stored(int) xlsx.Cell { return xlsx.Cell{Kind: xlsx.Number} }

func (t *vectorTable) next() ([]string, int, bool, error) {
	if t.row == len(t.columns[0]) {
		return nil, t.row, false, io.EOF
	}
	t.cells = t.cells[:0]
	for k, column := range t.columns {
		t.cells = append(t.cells, matfile.Number{Bits: column[t.row], Type: t.types[k]}.String())
	}
	t.row++
	return t.cells, t.row, false, nil
}
