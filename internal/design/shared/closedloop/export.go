package closedloop

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/lti"
	"alphapi/sampled"
)

// Export returns a system's matrices, without the states that nothing depends on.
func Export(s lti.System) sampled.Matrices {
	s = s.Pruned()
	m := sampled.Matrices{A: Rows(s.A), B: Rows(s.B), C: Rows(s.C), D: Rows(s.D)}
	if mat.Norm(s.C, 1) == 0 {
		m.A, m.B = [][]float64{}, [][]float64{}
		for j := range m.C {
			m.C[j] = []float64{}
		}
	}
	return m
}

// Rows returns a matrix as a list of its rows.
func Rows(m mat.Matrix) [][]float64 {
	height, _ := m.Dims()
	rows := make([][]float64, height)
	for i := range rows {
		rows[i] = mat.Row(nil, i, m)
	}
	return rows
}

// Dense undoes Rows. There must be a row and a column.
func Dense(rows [][]float64) *mat.Dense {
	return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
}

// Import returns the system of valid matrices.
func Import(m sampled.Matrices) lti.System {
	s := lti.Zero(max(len(m.A), 1), len(m.D[0]), len(m.D))
	for dst, rows := range map[*mat.Dense][][]float64{s.A: m.A, s.B: m.B, s.C: m.C, s.D: m.D} {
		for i, row := range rows {
			copy(dst.RawRowView(i), row)
		}
	}
	return s
}
