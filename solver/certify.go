package solver

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/basis"
	"alphapi/internal/design/verify"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/riccati"
)

// The most by which a checked level may exceed γ. With no disturbances, their
// squares bound the cost against V.
const (
	linearAllowance    = 1.001
	nonlinearAllowance = 1.06
)

// linearLoop returns the linear model with its first inputs following the gain,
// and the rest as disturbances.
func (d *design) linearLoop(gain *mat.Dense, inputs int) verify.Linear {
	n, all := d.local.Inputs.Dims()
	l := verify.Linear{A: d.local.A, B: mat.DenseCopyOf(d.local.Inputs.Slice(0, n, 0, inputs)), Gain: mat.DenseCopyOf(gain.Slice(0, inputs, 0, n)), Q: d.local.Q, R: d.local.R}
	if inputs < all {
		l.K = mat.DenseCopyOf(d.local.Inputs.Slice(0, n, inputs, all))
	}
	return l
}

// loop returns the plant under c. Shape guides the search for its set.
func (d *design) loop(c *Controller, shape mat.Matrix) verify.Loop {
	g := c.game
	values, gradients := make([]float64, g.nc), make([]float64, g.nc*g.n)
	return verify.Loop{Plant: d.plant, Control: c.U, Cost: c.Cost, Gamma: g.Gamma, Shape: shape,
		Value: func(gradient, x []float64) float64 {
			if gradient != nil {
				g.Critic.Grad(gradients, x)
				for i := range gradient {
					var sum float64
					for k, w := range c.Critic {
						sum += w * gradients[k*g.n+i]
					}
					gradient[i] = sum
				}
			}
			g.Critic.Eval(values, x)
			return floats.Dot(c.Critic, values)
		}}
}

// linearController returns the Riccati solution as a controller for g's cost.
func linearController(g *game, reference riccati.Solution) *Controller {
	plain := *g
	// The states are valid and few enough, so these bases exist.
	plain.Critic, _ = basis.Degrees(g.States, 2)
	plain.Actor, _ = basis.Degrees(g.States, 1)
	plain.Disturbance, plain.nc, plain.na, plain.nd = plain.Actor, g.n*(g.n+1)/2, g.n, g.n
	return &Controller{plain.linearWeights(reference.P(), reference.Gain()), &plain}
}

// guarantee checks what r's controller does, and sets r.Guarantee if it passes.
func (d *design) guarantee(ctx context.Context, r *Result, reference riccati.Solution) Check {
	c, g := r.Controller, r.Controller.game
	var promise Guarantee
	var set verify.Set
	// figure is the level met on a design's plant, or else the cost factor.
	var figure func(d *design, effort verify.Effort) float64
	allowance := linearAllowance
	if d.linear && c.linear() {
		p, gain := criticCurvature(g, c.Critic, nil), localGain(c)
		figure = func(d *design, effort verify.Effort) float64 {
			loop := d.linearLoop(gain, g.m)
			if _, stable := loop.Stable(); !stable {
				return math.Inf(1)
			}
			if g.q == 0 {
				return loop.CostFactor(p)
			}
			return loop.Norm(effort)
		}
		if d.fit != nil {
			set = d.domain.Ellipsoid(p)
		}
	} else {
		allowance = nonlinearAllowance
		if set = d.loop(c, reference.P()).Search(ctx, d.domain, verify.Thorough); set.Level == 0 {
			return Check{Name: "guarantee", Value: linalg.Bounded(math.Inf(1)), Limit: allowance,
				Detail: "there is no set around the origin on which this V shows that the controller keeps its promise", Advice: `set critic = "auto" in [basis], and leave [solver] at its defaults`}
		}
		promise.CostFactor, promise.Linear = 1/(1-set.Excess), d.compareLinear(ctx, g, set, reference)
		figure = func(on *design, _ verify.Effort) float64 {
			excess := set.Excess
			if on != d {
				excess += on.loop(c, reference.P()).Excess(d.domain, set) - d.loop(c, reference.P()).Excess(d.domain, set)
			}
			if g.q == 0 {
				return 1 / max(0, 1-excess)
			}
			return g.Gamma / math.Sqrt(max(0, 1-excess))
		}
	}

	check := Check{Name: "guarantee", Value: linalg.Bounded(figure(d, verify.Thorough)), Limit: allowance * allowance, Advice: "raise gamma, or leave [basis] and [solver] at their defaults"}
	if g.q == 0 {
		promise.CostFactor = check.Value
		check.Detail = fmt.Sprintf("the controller's cost is at most %.5g times V; the limit is %.5g", check.Value, check.Limit)
	} else {
		promise.Gamma, check.Limit = check.Value, allowance*g.Gamma
		check.Detail = fmt.Sprintf("the controller meets the level %.6g; the limit is %.6g", check.Value, check.Limit)
	}
	if check.Passed = check.Value <= check.Limit; !check.Passed {
		return check
	}
	if d.fit != nil {
		var deviations []float64
		for _, replica := range d.replicas {
			deviations = append(deviations, figure(replica, verify.Quick)-check.Value)
		}
		doubt := d.fit.Jackknife.Bound(deviations...)
		if check.Passed = doubt < 1e100; !check.Passed {
			check.Detail = "the controller fails on a model fitted to nine tenths of the log, so the log cannot vouch for it"
			check.Advice = "excite the plant harder or record for longer; or raise R, and weigh every slow state in Q"
			return check
		}
		promise.Spread = &Spread{max(0, check.Value-doubt), check.Value + doubt}
		if g.q == 0 {
			promise.Spread.Low = max(1, promise.Spread.Low)
		}
		if g.q > 0 && promise.Spread.High > nonlinearAllowance*g.Gamma {
			r.Warnings = append(r.Warnings, fmt.Sprintf("within the fit's uncertainty the level could be as high as %.4g, above γ = %.6g", promise.Spread.High, g.Gamma))
		}
	}
	r.Guarantee = &promise
	d.describeSet(r, set)
	return check
}

func (d *design) compareLinear(ctx context.Context, g *game, set verify.Set, reference riccati.Solution) *LinearSet {
	p := reference.P()
	linear := d.loop(linearController(g, reference), p).Search(ctx, d.domain, verify.Thorough)
	if linear.Level == 0 {
		return nil
	}
	out := &LinearSet{Level: linear.Level, Ratio: linalg.Bounded(math.Exp(set.LogVolume - linear.LogVolume))}
	for i := range g.n {
		out.P = append(out.P, p.RawRowView(i))
	}
	return out
}

// describeSet puts a set, unless it has no level, into r's guarantee.
func (d *design) describeSet(r *Result, set verify.Set) {
	promise, c := r.Guarantee, r.Controller
	if set.Level == 0 {
		return
	}
	promise.Level, promise.Extent = &set.Level, &Region{set.Lower, set.Upper}
	if c.game.q > 0 {
		promise.Energy = linalg.Bounded(set.Level / r.Gamma / r.Gamma)
	}
	switch {
	case !set.Filled:
		promise.BoundedBy = BoundInequality
		warning := "the controller could not be checked out to the edge of the region; rely on it only within the guarantee's set"
		if c.game.open == nil && !d.settings.Plain {
			warning += `, which critic = "auto" in [basis] may enlarge`
		}
		r.Warnings = append(r.Warnings, warning)
	case d.mirrored:
		promise.BoundedBy = BoundMirrored
	case d.fit != nil:
		promise.BoundedBy = BoundLog
	default:
		promise.BoundedBy = BoundRegion
	}
	if d.mirrored && !d.linear {
		r.Warnings = append(r.Warnings, "the states given do not surround the operating point, so the checked set reaches into their mirror image, where the model is an extrapolation")
	}
}
