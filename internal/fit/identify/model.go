package identify

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"alphapi/basis"
	"alphapi/internal/fit/weakform"
	"alphapi/sim"
)

// Term is a monomial in the states, alone or times one input.
type Term struct {
	Monomial basis.Monomial
	// Input is weakform.NoInput for a monomial alone.
	Input int
}

// Equal reports whether two terms are the same.
func (t Term) Equal(other Term) bool {
	return t.Input == other.Input && slices.Equal(t.Monomial, other.Monomial)
}

// degree counts an input as one factor.
func (t Term) degree() int {
	if t.Input == weakform.NoInput {
		return len(t.Monomial)
	}
	return len(t.Monomial) + 1
}

func (t Term) at(x []float64) float64 {
	v := 1.0
	for _, i := range t.Monomial {
		v *= x[i]
	}
	return v
}

// candidates lists the states, the inputs and a constant, and then whole
// degrees up to five while their number is within the budget.
func candidates(states, inputs, budget int) (terms []Term) {
	lower := []basis.Monomial{{}}
	for degree := 1; degree == 1 || (degree <= 5 && len(terms)+combin.Binomial(states+degree-1, degree)+len(lower)*inputs <= budget); degree++ {
		var higher []basis.Monomial
		for _, m := range lower {
			from := 0
			if len(m) > 0 {
				from = m[len(m)-1]
			}
			for i := from; i < states; i++ {
				higher = append(higher, append(slices.Clone(m), i))
				terms = append(terms, Term{higher[len(higher)-1], weakform.NoInput})
			}
		}
		for _, m := range lower {
			for j := range inputs {
				terms = append(terms, Term{m, j})
			}
		}
		lower = higher
		if degree == 1 {
			terms = append(terms, Term{nil, weakform.NoInput})
		}
	}
	return terms
}

// Model gives each state's rate as a weighted sum of terms.
type Model struct {
	Inputs int
	// Terms starts with the states, the inputs and a constant, in that order.
	Terms []Term
	// Weights has a row for each state.
	Weights *mat.Dense
}

func (m *Model) states() int { return m.Weights.RawMatrix().Rows }

// constant returns the index of the constant term.
func (m *Model) constant() int { return m.states() + m.Inputs }

// Linear reports whether the model has no term above degree one.
func (m *Model) Linear() bool { return len(m.Terms) == m.constant()+1 }

// LinearPart returns the A and (B, K) at the origin.
func (m *Model) LinearPart() (a, inputs *mat.Dense) {
	n := m.states()
	return mat.DenseCopyOf(m.Weights.Slice(0, n, 0, n)), mat.DenseCopyOf(m.Weights.Slice(0, n, n, n+m.Inputs))
}

// rate stores ẋ in dst for the signals z = (x, inputs). Values is scratch space
// for the terms.
func (m *Model) rate(dst, z, values []float64) {
	first := copy(values, z)
	for k, t := range m.Terms[first:] {
		values[first+k] = t.at(z)
		if t.Input != weakform.NoInput {
			values[first+k] *= z[len(dst)+t.Input]
		}
	}
	for i := range dst {
		dst[i] = floats.Dot(m.Weights.RawRowView(i), values)
	}
}

// with returns the model with a term, at zero if it is new, and the term's index.
func (m *Model) with(term Term) (*Model, int) {
	if k := slices.IndexFunc(m.Terms, term.Equal); k >= 0 {
		return m, k
	}
	var weights mat.Dense
	weights.Augment(m.Weights, mat.NewDense(m.states(), 1, nil))
	return &Model{m.Inputs, append(slices.Clone(m.Terms), term), &weights}, len(m.Terms)
}

// jacobian stores the derivatives of ẋ by x in dst, for the signals z.
func (m *Model) jacobian(dst *mat.Dense, z []float64) {
	n := m.states()
	dst.Zero()
	for k, t := range m.Terms {
		for at, j := range t.Monomial {
			slope := Term{Monomial: t.Monomial[:at]}.at(z) * Term{Monomial: t.Monomial[at+1:]}.at(z)
			if t.Input != weakform.NoInput {
				slope *= z[n+t.Input]
			}
			for i := range n {
				dst.RawRowView(i)[j] += m.Weights.RawRowView(i)[k] * slope
			}
		}
	}
}

// Plant returns the model less its constant, with its first inputs as controls
// and the rest as disturbances. It is safe for concurrent use.
func (m *Model) Plant(controls int) *sim.Plant {
	n := m.states()
	part := func(first, count int) func(dst, x []float64) {
		return func(dst, x []float64) {
			clear(dst)
			for k, t := range m.Terms {
				if j := t.Input - first; j >= 0 && j < count && t.degree() > 0 {
					v := t.at(x)
					for i := range n {
						dst[i*count+j] += m.Weights.RawRowView(i)[k] * v
					}
				}
			}
		}
	}
	return &sim.Plant{States: n, Controls: controls, Disturbances: m.Inputs - controls,
		F: part(weakform.NoInput, 1), G: part(0, controls), K: part(controls, m.Inputs-controls)}
}

// Entry says how an input of a wider model acts: as input Like of the narrower
// one does or, if Column is not nil, through that constant column.
type Entry struct {
	Like   int
	Column []float64
}

// WithInputs returns the model with one input for each entry.
func (m *Model) WithInputs(entries []Entry) *Model {
	n := m.states()
	wider := &Model{Inputs: len(entries)}
	var weights []float64
	add := func(t Term, column []float64) {
		wider.Terms, weights = append(wider.Terms, t), append(weights, column...)
	}
	for k, t := range m.Terms {
		if t.Input == weakform.NoInput {
			add(t, mat.Col(nil, k, m.Weights))
		}
		for j, e := range entries {
			switch {
			case k == n-1 && e.Column != nil:
				add(Term{nil, j}, e.Column)
			case k == n-1:
				add(Term{nil, j}, mat.Col(nil, n+e.Like, m.Weights))
			case e.Column == nil && t.Input == e.Like && t.degree() > 1:
				add(Term{t.Monomial, j}, mat.Col(nil, k, m.Weights))
			}
		}
	}
	wider.Weights = mat.DenseCopyOf(mat.NewDense(len(wider.Terms), n, weights).T())
	return wider
}

// shifted returns a linear model in deviations from another origin.
func (m *Model) shifted(from, to []float64) *Model {
	moved := &Model{m.Inputs, m.Terms, mat.DenseCopyOf(m.Weights)}
	rate := make([]float64, m.states())
	m.rate(rate, floats.SubTo(make([]float64, len(to)), to, from), make([]float64, len(m.Terms)))
	moved.Weights.SetCol(m.constant(), rate)
	return moved
}
