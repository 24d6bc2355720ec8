package solver

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/riccati"
)

// starts lists the starts in the order in which they are tried.
func (d *design) starts() (starts []Start) {
	if d.settings.Initial != nil {
		starts = append(starts, StartInitial)
	}
	switch {
	case d.settings.Start != StartAuto:
		return append(starts, d.settings.Start)
	case linalg.SpectrumOf(d.local.A).Stable():
		starts = append(starts, StartZero, StartRiccati)
	default:
		starts = append(starts, StartRiccati, StartZero)
	}
	if !d.linear {
		starts = append(starts, StartHighGain)
	}
	return starts
}

// closeFit is the residual at which other starts are not worth trying.
const closeFit = 1e-3

// tryStarts returns the best result of an attempt from each start.
func (d *design) tryStarts(attempt func(Start) (*Result, error)) (best *Result, err error) {
	var notes []string
	for _, start := range d.starts() {
		if start == StartHighGain && best.Status == Accepted {
			break
		}
		r, err := attempt(start)
		if err != nil {
			return nil, err
		}
		if r.Start = start; start == StartInitial && r.Status != Accepted {
			notes = setAside(r)
		}
		if best == nil || better(r, best) {
			best = r
		}
		if best.Status == Accepted && (start == StartInitial || best.Residuals.Fit < closeFit) {
			break
		}
	}
	if best.Start != StartInitial {
		best.Warnings = append(best.Warnings, notes...)
	}
	return best, nil
}

func setAside(r *Result) []string {
	return []string{"the initial weights were set aside, because from them " + r.Reason}
}

// failures counts a result's failed checks. One that stopped short of its
// guarantee counts as worse than one that failed only that.
func failures(r *Result) (count int) {
	if r.Status == NotConverged {
		return math.MaxInt
	}
	for _, c := range r.Checks {
		if !c.Passed {
			count += map[bool]int{true: 1, false: 2}[c.Name == "guarantee"]
		}
	}
	return count
}

// better prefers fewer failed checks, and then a clearly lower residual.
func better(a, b *Result) bool {
	if fa, fb := failures(a), failures(b); fa != fb {
		return fa < fb
	}
	return a.Residuals.Fit < 0.9*b.Residuals.Fit
}

// startWeights returns the weights of a start.
func (d *design) startWeights(g *game, start Start, reference riccati.Solution) Weights {
	var w Weights
	switch start {
	case StartInitial:
		w = *d.settings.Initial
	case StartRiccati, StartHighGain:
		p := reference.P()
		if start == StartHighGain {
			p.Scale(4, p)
		}
		if w.Critic = g.quadraticWeights(p); !spans(g.Critic, g.n, 2) {
			points := d.points(g)
			values := make([]float64, len(points))
			for k, x := range points {
				values[k] = linalg.Quadratic(p, x)
			}
			w.Critic = linalg.Solve(tabulate(g.Critic, points), values).Solutions[0]
		}
	}
	if w.Critic == nil {
		return g.complete(w)
	}
	p := criticCurvature(g, w.Critic, d.box.scale())
	gain := reference.Equation.At(p).Gain()
	derived := g.linearWeights(p, gain)
	if !g.spansLinear() {
		derived = fitPolicies(g, d.points(g), func([]float64) float64 { return 1 }, nil, func(x []float64) []float64 {
			var v mat.VecDense
			v.MulVec(gain, mat.NewVecDense(g.n, x))
			return v.RawVector().Data
		})
	}
	if w.Actor == nil {
		w.Actor = derived.Actor
	}
	if w.Disturbance == nil {
		w.Disturbance = derived.Disturbance
	}
	return w
}

// fitPolicies fits the policy bases to the function (u, w) at the points, each
// with the square root of its emphasis. If gain is not nil, a basis that has
// every linear term takes their weights from it.
func fitPolicies(g *game, points [][]float64, emphasis func(x []float64) float64, gain *mat.Dense, policy func(x []float64) []float64) Weights {
	targets, factors := linalg.NewColumns(len(points), g.m+g.q), make([]float64, len(points))
	for i, x := range points {
		targets.SetRow(i, policy(x))
		factors[i] = math.Sqrt(emphasis(x))
	}
	w := g.complete(Weights{})
	for player, first := range []int{0, g.m}[:1+min(g.q, 1)] {
		b, rows := g.policyBasis(first), w.policy(player)
		wanted := targets[first:][:len(rows)]
		var free []int
		var columns linalg.Columns
		for k, column := range tabulate(b, points) {
			if gain != nil && spans(b, g.n, 1) && len(monomials(b)[k]) == 1 {
				for j, row := range rows {
					row[k] = gain.At(first+j, monomials(b)[k][0])
					floats.AddScaled(wanted[j], -row[k], column)
				}
			} else {
				free, columns = append(free, k), append(columns, floats.MulTo(column, column, factors))
			}
		}
		if free == nil {
			continue
		}
		for _, target := range wanted {
			floats.Mul(target, factors)
		}
		for j, solution := range linalg.Solve(columns, wanted...).Solutions {
			for at, k := range free {
				rows[j][k] = solution[at]
			}
		}
	}
	return w
}
