package logfile

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"alphapi/internal/format/matfile"
)

// vectorTable is a table whose columns are the vectors of a MAT-file.
type vectorTable struct {
	columns [][]float64
	cells   []string
	row     int
}

func openVectors(data []byte, l Layout) (table, header, error) {
	variables, err := matfile.Parse(data)
	if err != nil {
		return nil, header{}, err
	}
	m := newMatcher(l)
	var vectors []matfile.Variable
	var names, others []string
	for _, v := range variables {
		if v.Length > 0 {
			vectors, names = append(vectors, v), append(names, v.Name)
		} else if v.Name != "" {
			others = append(others, v.Name+" is "+v.Kind)
		}
	}
	h := m.match(names)
	if h.found < len(m.names) {
		h.found = max(h.found, 1)
		err := errors.New(strings.Replace(h.missing(m).Error(), "the header has", "the file's vectors are", 1))
		if others != nil {
			err = fmt.Errorf("%w; only real numeric vectors are read, and %.300q", err, strings.Join(others, ", "))
		}
		return nil, h, err
	}
	if h.ambiguity != nil {
		return nil, h, h.ambiguity
	}
	t, first := &vectorTable{}, vectors[h.columns[0]]
	if first.Length > MaxTableValues/len(h.columns) {
		return nil, h, errLargeTable
	}
	h.cells = nil
	for k, c := range h.columns {
		v := vectors[c]
		if v.Length != first.Length {
			return nil, h, fmt.Errorf("%s has %d elements, but %s has %d", v.Name, v.Length, first.Name, first.Length)
		}
		values, err := v.Values()
		if err != nil {
			return nil, h, fmt.Errorf("%s: %w", v.Name, err)
		}
		t.columns = append(t.columns, values)
		h.cells = append(h.cells, v.Name)
		h.columns[k] = k
	}
	return t, h, nil
}

func (t *vectorTable) place() string { return "element" }

func (t *vectorTable) next() ([]string, int, bool, error) {
	if t.row == len(t.columns[0]) {
		return nil, t.row, false, io.EOF
	}
	t.cells = t.cells[:0]
	for _, column := range t.columns {
		t.cells = append(t.cells, strconv.FormatFloat(column[t.row], 'g', -1, 64))
	}
	t.row++
	return t.cells, t.row, false, nil
}
