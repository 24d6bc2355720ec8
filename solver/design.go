package solver

import (
	"context"
	"fmt"
	"math"
	"slices"

	"alphapi/internal/linalg"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// variant is what differs between the ways of running α-policy iteration.
type variant interface {
	equations
	// unknowns picks the part of w that the variant iterates on.
	unknowns(w Weights) []float64
	// weights returns the full weights for the unknowns z.
	weights(g *game, z []float64) Weights
	// measure tests converged weights against the data or the model.
	measure(c *Controller) measurement
}

type measurement struct {
	residuals   Residuals
	uncertainty float64
	// advice says how to lower the residual.
	advice   string
	checks   []Check
	warnings []string
}

// design holds what the starts, the iteration and the checks need.
type design struct {
	settings Settings
	variant  variant
	// template has the fields that are the same in every result.
	template Evidence
	local    linearModel
	// localName says where the linear model comes from.
	localName string
	// linear is set if the linear model is exact over the region.
	linear bool
	// box holds the origin, and points are spread over it.
	box    Region
	points [][]float64
}

func (d *design) setBox(g *game, box Region) {
	d.box, d.points = box, box.points(max(200, 2*max(g.nc, g.na, g.nd)))
}

// localCost returns the quadratic part of the state cost, after checking the
// cost at the points. It reports whether that part is the whole.
func localCost(g *game, box Region, points [][]float64) (q mat.Symmetric, quadratic bool, err error) {
	if g.Q != nil {
		return g.Q, true, nil
	}
	scale, x := box.scale(), make([]float64, g.n)
	half := mat.NewSymDense(g.n, nil)
	fd.Hessian(half, func(y []float64) float64 { return g.cost(floats.MulTo(x, y, scale)) / 2 },
		make([]float64, g.n), &fd.Settings{Formula: fd.Central, Step: 0x1p-14})
	for i := range g.n {
		for j := i; j < g.n; j++ {
			half.SetSym(i, j, half.At(i, j)/(scale[i]*scale[j]))
		}
	}
	dense := mat.DenseCopyOf(half)
	costs, misfit := make([]float64, len(points)), 0.0
	for k, x := range points {
		costs[k] = g.cost(x)
		misfit = max(misfit, math.Abs(costs[k]-quadraticForm(dense, x)))
	}
	largest := floats.Max(costs)
	for k, v := range costs {
		if !linalg.Finite(costs[k:k+1]) || v < -1e-12*largest {
			return nil, false, &FieldError{"Q", fmt.Sprintf("must be finite and not negative, but is %.4g at x = %.4g", v, points[k])}
		}
	}
	if least, greatest := linalg.EigenRange(half); !(least >= -1e-6*greatest) {
		return nil, false, &FieldError{"Q", "must be smooth and not negative near the origin"}
	}
	return half, misfit <= 1e-9*largest, nil
}

func (d *design) run(ctx context.Context, g *game) (*Result, error) {
	if d.settings.MinGamma {
		return d.searchGamma(ctx, g)
	}
	return d.solveAt(ctx, g)
}

// closeFit is the residual at which other starts are not worth trying.
const closeFit = 1e-3

// solveAt tries each start at g's level and returns the best result.
func (d *design) solveAt(ctx context.Context, g *game) (*Result, error) {
	p := d.local.riccati(g)
	if p == nil {
		return d.infeasible(g), ctx.Err()
	}
	var best *Result
	var notes []string
	for _, start := range d.starts() {
		if start == StartHighGain && best.Status == Accepted {
			break
		}
		t, err := iterate(ctx, g, d.variant, d.variant.unknowns(d.startWeights(g, start, p)), d.settings)
		if err != nil {
			return nil, err
		}
		r := d.judge(g, t)
		r.Start = start
		if start == StartInitial && r.Status != Accepted {
			notes = append(notes, "the initial weights were set aside, because from them "+r.Reason)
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
	if best.Status == Accepted {
		d.compareCurvature(best, p)
	}
	return best, nil
}

// better prefers fewer failed checks, and then a clearly lower residual.
func better(a, b *Result) bool {
	failures := func(r *Result) (count int) {
		if r.Status == NotConverged {
			return math.MaxInt
		}
		for _, c := range r.Checks {
			if !c.Passed {
				count++
			}
		}
		return count
	}
	if fa, fb := failures(a), failures(b); fa != fb {
		return fa < fb
	}
	return a.Residuals.Fit < 0.9*b.Residuals.Fit
}

func (d *design) newResult(g *game) *Result {
	r := &Result{Evidence: d.template}
	r.Warnings, r.History, r.Checks = slices.Clone(r.Warnings), []Iteration{}, []Check{}
	if g.q > 0 {
		r.Gamma = g.Gamma
	}
	if r.Data != nil {
		r.Data = new(*r.Data)
	}
	return r
}

// infeasible explains why the linear model has no solution at g's level.
func (d *design) infeasible(g *game) *Result {
	r := d.newResult(g)
	r.Status = Infeasible
	if g.q > 0 {
		if least, ok := d.local.leastGamma(g); ok {
			r.Reason = fmt.Sprintf("γ = %.6g is too small: %s has no solution below γ ≈ %.5g", g.Gamma, d.localName, least)
			r.Advice = fmt.Sprintf("raise gamma above %.5g, or search for the least feasible level", least)
			return r
		}
	}
	r.Reason = "no γ has a stabilising solution: " + d.localName + " has an unstable or undamped mode that the controls cannot move, or an undamped one that Q does not weigh"
	r.Advice = "check that the controls act on every such mode at the origin, and give every integrator and undamped state a weight in Q"
	return r
}
