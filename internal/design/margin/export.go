package margin

import (
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/lti"
	"alphapi/sampled"
)

// Export returns a system's matrices, without the states that no output or other
// state depends on.
func Export(s lti.System) sampled.Matrices {
	n, inputs, outputs := s.Dims()
	var states []int
	for i := range n {
		if mat.Norm(s.C.ColView(i), 1)+mat.Norm(s.A.ColView(i), 1) > 0 {
			states = append(states, i)
		}
	}
	upTo := func(count int) (all []int) {
		for i := range count {
			all = append(all, i)
		}
		return all
	}
	pick := func(m *mat.Dense, rows, columns []int) [][]float64 {
		out := make([][]float64, len(rows))
		for r, i := range rows {
			out[r] = make([]float64, len(columns))
			for c, j := range columns {
				out[r][c] = m.At(i, j)
			}
		}
		return out
	}
	return sampled.Matrices{A: pick(s.A, states, states), B: pick(s.B, states, upTo(inputs)),
		C: pick(s.C, upTo(outputs), states), D: pick(s.D, upTo(outputs), upTo(inputs))}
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
