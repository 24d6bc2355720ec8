package linalg

import "gonum.org/v1/gonum/mat"

// Compressor keeps the triangular factor of all the rows added to it. Any
// combination of the factor's columns has the norm that the same combination
// of the rows' columns has, so least squares on the two agree.
type Compressor struct {
	width int
	// data holds rows: those of the factor, then those not yet folded in.
	data   []float64
	packed []float64
	// Rows counts all the rows added.
	Rows int
}

// NewCompressor returns an empty Compressor for rows of the given width.
func NewCompressor(width int) *Compressor { return &Compressor{width: width} }

// Add copies in a row.
func (c *Compressor) Add(row []float64) {
	c.data = append(c.data, row...)
	c.Rows++
	if len(c.data) >= c.width*(c.width+max(2*c.width, 500)) {
		c.fold()
	}
}

// Merge adds all the rows that other stands for.
func (c *Compressor) Merge(other *Compressor) {
	other.fold()
	c.data, c.Rows = append(c.data, other.data...), c.Rows+other.Rows
}

func (c *Compressor) fold() {
	if height := len(c.data) / c.width; height > c.width {
		c.packed = append(c.packed[:0], c.data...)
		packed := mat.NewDense(c.width, height, c.packed)
		packed.Copy(mat.NewDense(height, c.width, c.data).T())
		triangulate(packed.RawMatrix())
		c.data = c.data[:c.width*c.width]
		clear(c.data)
		for k := range c.width {
			for i, v := range packed.RawRowView(k)[:k+1] {
				c.data[i*c.width+k] = v
			}
		}
	}
}

// Factor returns a copy of the compressed columns. They are triangular if more
// rows were added than there are columns, and are otherwise the rows as added.
func (c *Compressor) Factor() Columns {
	c.fold()
	c.packed = nil
	out := NewColumns(len(c.data)/c.width, c.width)
	for i := range out[0] {
		out.SetRow(i, c.data[i*c.width:][:c.width])
	}
	return out
}
