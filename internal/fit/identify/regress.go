package identify

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/basis"
	"alphapi/internal/clean/record"
	"alphapi/internal/fit/weakform"
	"alphapi/internal/kernel/linalg"
)

// Logged marks a state that is not the rate of another.
const Logged = -1

// structure says, for each state, which one it is the rate of, or Logged.
type structure []int

// base returns the logged state that state i is a derivative of, and the order.
func (s structure) base(i int) (state, order int) {
	for ; s[i] != Logged; i = s[i] {
		order++
	}
	return i, order
}

func (s structure) logged() (states []int) {
	for i, of := range s {
		if of == Logged {
			states = append(states, i)
		}
	}
	return states
}

// complete returns the log with a column for every state.
func (s structure) complete(l *record.Log) *record.Log {
	if len(s) == l.States {
		return l
	}
	sources := make([]record.Source, len(s))
	for i := range s {
		state, order := s.base(i)
		sources[i] = record.Source{From: slices.Index(s.logged(), state), Order: order}
	}
	return l.WithStates(sources)
}

// form is what a fit may use.
type form struct {
	structure
	window weakform.Window
	// budget bounds the number of terms. Zero gives a linear model.
	budget int
	// guide, if not nil, is a model whose response to the logged inputs serves
	// as instruments.
	guide *Model
	// lagged adds the states of an earlier window to those instruments.
	lagged bool
}

// regression holds the equations ∫η·ẋᵢ = Σ weight·∫η·term over a log's windows.
type regression struct {
	form
	inputs int
	terms  []Term
	// columns has the table's column for each term.
	columns []int
	// targets has the column of ẋᵢ, or −1 if another state is that rate.
	targets []int
	// The table has the instruments, if any, before those columns, and the
	// earlier window's columns after them.
	table              *weakform.Table
	instruments, width int
}

func newRegression(ctx context.Context, l *record.Log, f form) (*regression, error) {
	r := &regression{form: f, inputs: l.Inputs(), terms: candidates(l.States, l.Inputs(), f.budget)}
	t := weakform.NewTerms(l.States)
	derivative := func(i, extra int) int {
		state, order := f.base(i)
		return t.Column(t.Monomial(basis.Monomial{state}), weakform.NoInput, order+extra)
	}
	for k, term := range r.terms {
		if k < l.States {
			r.columns = append(r.columns, derivative(k, 0))
		} else {
			r.columns = append(r.columns, t.Column(t.Monomial(term.Monomial), term.Input, 0))
		}
	}
	for i := range l.States {
		r.targets = append(r.targets, -1)
		if !slices.Contains(f.structure, i) {
			r.targets[i] = derivative(i, 1)
		}
	}
	var err error
	r.width = t.Width()
	if f.guide == nil {
		r.table, err = weakform.Tabulate(ctx, l, t, f.window)
		return r, err
	}
	return r, r.tabulateInstrumented(ctx, l, t)
}

// independent returns the number of windows that do not share their noise.
func (r *regression) independent(rows weakform.Rows) float64 {
	if r.window.Smooth {
		return float64(rows.Count) / 2
	}
	return float64(rows.Count)
}

// linear lists the terms of degree one, and the constant if wanted.
func (r *regression) linear(constant bool) (support []int) {
	for k := range r.columns {
		if r.terms[k].degree() == 1 || (constant && r.terms[k].degree() == 0) {
			support = append(support, k)
		}
	}
	return support
}

func (r *regression) pick(rows linalg.Columns, support []int) (picked linalg.Columns) {
	for _, k := range support {
		picked = append(picked, rows[r.columns[k]])
	}
	return picked
}

// solve fits each state's equation with the terms in its support.
func (r *regression) solve(selection weakform.Rows, supports [][]int) *Model {
	n, rows := len(r.targets), selection.Columns
	// The top of the triangular factor is the projection on the instruments.
	if r.instruments > 0 {
		rows = slices.Clone(rows[r.instruments:])
		if selection.Count > len(selection.Columns) {
			for k := range rows {
				rows[k] = rows[k][:r.instruments]
			}
		}
	}
	weights, done := mat.NewDense(n, len(r.columns), nil), make([]bool, n)
	for i, support := range supports {
		if r.targets[i] < 0 {
			weights.Set(i, slices.Index(r.structure, i), 1)
		}
		var states []int
		var targets [][]float64
		for j, target := range r.targets {
			if !done[j] && target >= 0 && slices.Equal(supports[j], support) {
				states, targets, done[j] = append(states, j), append(targets, rows[target]), true
			}
		}
		if states == nil {
			continue
		}
		for s, solution := range linalg.Solve(r.pick(rows, support), targets...).Solutions {
			for at, k := range support {
				weights.Set(states[s], k, solution[at])
			}
		}
	}
	return r.model(weights, supports)
}

// model keeps the linear terms, and the others that some state uses.
func (r *regression) model(weights *mat.Dense, supports [][]int) *Model {
	m := &Model{Inputs: r.inputs}
	var kept []float64
	for k, term := range r.terms {
		if term.degree() <= 1 || slices.ContainsFunc(supports, func(s []int) bool { return slices.Contains(s, k) }) {
			m.Terms, kept = append(m.Terms, term), append(kept, mat.Col(nil, k, weights)...)
		}
	}
	m.Weights = mat.DenseCopyOf(mat.NewDense(len(m.Terms), len(r.targets), kept).T())
	return m
}

// splineEnergy holds ∫(η⁽ᵈ⁾)² for the cubic B-spline on unit cells.
var splineEnergy = [...]float64{151.0 / 315, 2.0 / 3, 8.0 / 3, 20}

// noiseShare returns the largest share that sensor noise has in the part of a
// state's column that the other columns do not explain. Near 1, the log tells
// nothing about that state's effect, however steady the fit may look.
func (r *regression) noiseShare(rows weakform.Rows, noise []float64, step float64) (largest float64, worst int) {
	columns := rows.Columns[r.instruments:]
	support := r.linear(false)
	ls := linalg.Solve(r.pick(columns, support))
	for i := range r.targets {
		state, order := r.base(i)
		energy := r.table.Length
		if r.window.Smooth {
			energy = splineEnergy[order] * math.Pow(r.table.Length/weakform.Cells, float64(1-2*order))
		}
		unit := make([]float64, len(support))
		unit[i] = noise[state]
		spread := ls.Spread(unit)
		if share := linalg.Bounded(spread * spread * energy * step * float64(rows.Count)); share > largest {
			largest, worst = share, i
		}
	}
	return largest, worst
}

// rateIsState reports whether state i's derivative is, all but noise, a multiple
// of another state.
func (r *regression) rateIsState(rows weakform.Rows, i int) bool {
	columns := rows.Columns[r.instruments:]
	for j := range r.targets {
		if j != i && r.pick(columns, []int{j, len(r.targets) + r.inputs}).Explain(columns[r.targets[i]], sameRate) {
			return true
		}
	}
	return false
}
