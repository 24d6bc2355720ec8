// Package loworder fits a few lags and a dead time to a log with few moves in it, such as a bump test,
// by the errors of a free run under drift. It finds the other plausible models by profiling the
// likelihood, whose curved valleys a covariance does not follow.
package loworder

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/kernel/leastsq"
	"alphapi/internal/kernel/linalg"
)

// start is what is assumed of the plant before each run.
type start int

const (
	atRest    start = iota // at rest, under the inputs of the first row or those that were stated
	stepped                // at rest under unknown inputs, until the first row
	unsettled              // in any state
)

// Model is one output's, with a path for each input.
type Model struct {
	Paths []Path
	// Noise has the numbers of its Noise.
	Noise [2]float64
	// Loss is the negative log likelihood, less a constant.
	Loss  float64
	start start
}

// score is the loss with a charge for each number beyond those of two lags, or a credit for each fewer.
func (m Model) score() float64 {
	score := m.Loss + startCharge*float64(m.start)
	for _, p := range m.Paths {
		score += numberCharge * float64(p.spare())
		if p.Pair && p.Slow {
			score += ringCharge
		}
		if p.Lags > 1 || p.Pair {
			score += tieCharge
		}
	}
	return score
}

func (p Path) spare() int { return len(p.numbers()) - 4 }

// with returns the model with another path j.
func (m Model) with(j int, p Path) Model {
	m.Paths = slices.Clone(m.Paths)
	m.Paths[j] = p
	return m
}

// fitter fits models to one output. It keeps the last responses, so it is not safe for concurrent use.
type fitter struct {
	*Rows
	output, count, longest int
	noise                  Noise
	// kept has the last two responses of each path.
	kept [][2]response
}

// response is a path's, for each run: to its input, and to an unknown start.
type response struct {
	Path
	start  start
	driven [][]float64
	starts []linalg.Columns
}

func newFitter(r *Rows, output int) *fitter {
	f := &fitter{Rows: r, output: output, count: r.Runs.Rows(1), kept: make([][2]response, r.Inputs())}
	for _, run := range r.Runs {
		f.longest = max(f.longest, len(run[0]))
	}
	return f
}

// respond returns path j's response.
func (f *fitter) respond(j int, p Path, s start) response {
	kept := &f.kept[j]
	if kept[0].Path == p && kept[0].start == s {
		return kept[0]
	}
	if kept[1].Path != p || kept[1].start != s {
		h := p.Hold()
		kept[1] = response{Path: p, start: s}
		for r, run := range f.Runs {
			var starts linalg.Columns
			if s > atRest || f.Resumed[r] {
				starts = h.starts(len(run[0]), p.Order(), s == unsettled || f.Resumed[r])
			}
			kept[1].driven, kept[1].starts = append(kept[1].driven, h.Run(run[f.States+j], f.Before[r][j])), append(kept[1].starts, starts)
		}
		return kept[1]
	}
	kept[0], kept[1] = kept[1], kept[0]
	return kept[0]
}

// basis is an orthonormal one.
type basis [][]float64

func (b *basis) add(v []float64) {
	size := floats.Dot(v, v)
	if rest := floats.Dot(b.remove(v), v); rest > 1e-14*size {
		floats.Scale(1/math.Sqrt(rest), v)
		*b = append(*b, v)
	}
}

// remove takes the basis's part out of v, and returns it.
func (b basis) remove(v []float64) []float64 {
	for _, q := range b {
		floats.AddScaled(v, -floats.Dot(q, v), q)
	}
	return v
}

// innovations returns each run's errors of prediction, with the basis of its start that was taken out of them.
func (f *fitter) innovations(m Model) (errors [][]float64, starts []basis) {
	f.noise.Set(m.Noise[:], f.longest)
	starts = make([]basis, len(f.Runs))
	for _, run := range f.Runs {
		errors = append(errors, slices.Clone(run[f.output]))
	}
	for j, p := range m.Paths {
		response := f.respond(j, p, m.start)
		for r := range errors {
			floats.Sub(errors[r], response.driven[r])
			for _, column := range response.starts[r] {
				starts[r].add(f.noise.Whiten(slices.Clone(column)))
			}
		}
	}
	for r, e := range errors {
		starts[r].remove(f.noise.Whiten(e))
	}
	return errors, starts
}

// residuals returns numbers whose sum of squares falls as the likelihood rises.
func (f *fitter) residuals(m Model) []float64 {
	errors, _ := f.innovations(m)
	var size float64
	all := make([]float64, 0, f.count+len(errors)+2)
	for _, e := range errors {
		all, size = append(all, e...), size+f.noise.LogSize(len(e))
	}
	all = append(all, f.Floor[f.output]*math.Sqrt(float64(f.count)))
	floats.Scale(math.Exp(size/float64(f.count)), all)
	return all
}

// measured returns the model with its loss, which is infinite if it cannot be run.
func (f *fitter) measured(m Model) Model {
	r := f.residuals(m)
	m.Loss = float64(f.count) / 2 * math.Log(floats.Dot(r, r))
	if math.IsNaN(m.Loss) {
		m.Loss = math.Inf(1)
	}
	return m
}

// refine returns the likeliest model near m. If pull is not nil, its square counts as twice a loss.
func (f *fitter) refine(ctx context.Context, m Model, pull func(Model) float64) Model {
	x := slices.Clone(m.Noise[:])
	lower, upper := NoiseBounds(f.longest)
	if f.plain {
		upper[1] = lower[1]
	}
	strength := func(p Path) float64 { return real(p.Log(2 * math.Pi / p.Span)) }
	main := slices.MaxFunc(m.Paths, func(a, b Path) int { return cmp.Compare(strength(a), strength(b)) })
	for _, p := range m.Paths {
		// Paths to one output share its slowest store. A weak one could otherwise pass for an integrator, with any gain at rest.
		if p != main && main.Slow {
			p.slowest = min(main.Rate/2, 2/p.Span)
		}
		x, lower, upper = p.Append(x, lower, upper)
	}
	at := func(x []float64) Model {
		moved := Model{Paths: make([]Path, len(m.Paths)), Noise: [2]float64(x), start: m.start}
		x = x[2:]
		for j, p := range m.Paths {
			moved.Paths[j], x = p.Take(x)
		}
		return moved
	}
	unit := math.Exp(m.Loss/float64(f.count)) / math.Sqrt(float64(f.count))
	residuals := func(x []float64) []float64 {
		moved := at(x)
		if pull == nil {
			return f.residuals(moved)
		}
		return append(f.residuals(moved), unit*pull(moved))
	}
	settings := leastsq.Settings{MaxIterations: mostIterations, Tolerance: 2 * settledLoss / float64(f.count)}
	return f.measured(at(leastsq.Minimize(ctx, leastsq.Problem{Residuals: residuals, Lower: lower, Upper: upper}, x, settings)))
}

// settle is refine with a fresh look at the drift, whose slope vanishes where it is small.
func (f *fitter) settle(ctx context.Context, m Model, pull func(Model) float64) Model {
	m = f.refine(ctx, m, pull)
	best := m
	lower, _ := NoiseBounds(f.longest)
	for drift := lower[1]; drift < 1 && !f.plain; drift += 1.5 {
		other := m
		other.Noise[1] = drift
		if other = f.measured(other); other.Loss < best.Loss {
			best = other
		}
	}
	if best.Loss < m.Loss-0.2 {
		return f.refine(ctx, best, pull)
	}
	return m
}
