package solver

import "gonum.org/v1/gonum/mat"

// compressor keeps the triangular factor of all the rows added to it. Any
// combination of the factor's columns has the norm that the same combination
// of the rows' columns has, so least squares on the two agree.
type compressor struct {
	// packed is transposed: the factor, then the rows not yet folded in.
	packed *mat.Dense
	filled int
	// rows counts all the rows added.
	rows int
}

func newCompressor(width int) *compressor {
	return &compressor{packed: mat.NewDense(width, width+max(width, 500), nil)}
}

func (c *compressor) add(row []float64) {
	raw := c.packed.RawMatrix()
	for k, v := range row {
		raw.Data[k*raw.Stride+c.filled] = v
	}
	c.rows++
	if c.filled++; c.filled == raw.Cols {
		c.fold()
	}
}

func (c *compressor) fold() {
	raw := c.packed.RawMatrix()
	if raw.Cols = c.filled; c.filled <= raw.Rows {
		return
	}
	triangulate(raw)
	c.filled = raw.Rows
	for k := range raw.Rows {
		clear(c.packed.RawRowView(k)[k+1 : c.filled])
	}
}

// factor returns the compressed columns. They are valid until the next add.
func (c *compressor) factor() columns {
	c.fold()
	out := make(columns, c.packed.RawMatrix().Rows)
	for k := range out {
		out[k] = c.packed.RawRowView(k)[:c.filled]
	}
	return out
}
