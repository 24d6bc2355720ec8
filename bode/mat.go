package bode

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"alphapi/internal/read/matfile"
)

// SaveAsVectors is the advice for a MATLAB object, such as an frd.
const SaveAsVectors = "save a frequency response as plain vectors, in MATLAB:\n" +
	"  [H, w] = frdata(chgFreqUnit(chgTimeUnit(sys, 'seconds'), 'rad/s'), 'v');\n" +
	"  w_rad_s = w; save('response.mat', 'w_rad_s', 'H', '-v7')"

// widestMatrix is the most columns of a matrix that is taken for a table.
const widestMatrix = 16

// fromMAT makes a column of each vector that is as long as the frequencies, under its name.
// If no name says which those are, the columns are those of the only matrix.
func fromMAT(ctx context.Context, data []byte, most int) (*grid, error) {
	file, err := matfile.Open(ctx, bytes.NewReader(data), int64(len(data)), MaxSize)
	if err != nil {
		return nil, err
	}
	g := &grid{place: "element", angular: true}
	var vectors []matfile.Vector
	swept := func(a *matfile.Array) bool { return a.Width() == 1 && newHeading(a.Name).role == frequency }
	named := slices.IndexFunc(file.Arrays, swept)
	for _, a := range file.Arrays {
		if named >= 0 && a.Width() == 1 && a.Line(0).Length == file.Arrays[named].Line(0).Length {
			h := newHeading(a.Name)
			h.text = a.Path
			vectors, g.headings = append(vectors, a.Line(0)), append(g.headings, h)
		}
		if parts := a.Parts(); named >= 0 && parts != nil && parts[0].Length == file.Arrays[named].Line(0).Length {
			vectors, g.headings = append(
				vectors,
				parts...), append(
				g.headings,
				newHeading(a.Path+" real"),
				newHeading(a.Path+" imaginary"),
			)
		}
	}
	matrices := slices.DeleteFunc(slices.Clone(file.Arrays), func(a *matfile.Array) bool { return a.Width() < 2 })
	if len(vectors) < 2 && len(matrices) == 1 && matrices[0].Width() <= widestMatrix {
		vectors, g.headings = nil, nil
		for k := range matrices[0].Width() {
			vectors = append(vectors, matrices[0].Line(k))
		}
	}
	if len(vectors) < 2 {
		return nil, missingVectors(file)
	}
	g.rows = make([]row, min(most, vectors[0].Length))
	err = file.Read(vectors, g.filler(len(vectors)))
	return g, err
}

// filler returns the function that stores the next number of a column.
func (g *grid) filler(columns int) func(k int, n matfile.Number) {
	counts := make([]int, columns)
	return func(k int, n matfile.Number) {
		if at := counts[k]; at < len(g.rows) {
			if g.rows[at].cells == nil {
				g.rows[at] = row{number: at + 1, cells: make([]cell, columns)}
			}
			if finite(n.Float()) {
				g.rows[at].cells[k] = cell{single, n.Float(), 0}
			}
		}
		counts[k]++
	}
}

func missingVectors(file *matfile.File) error {
	for _, a := range file.Arrays {
		if strings.HasPrefix(a.Kind, "an object") {
			return fmt.Errorf("%.100s is %s, and cannot be read; %s", a.Path, a.Kind, SaveAsVectors)
		}
	}
	return errors.New("there is no vector of frequencies, named as w or f_Hz, with a response as long; " + SaveAsVectors)
}
