package guarantee

import (
	"context"
	"fmt"
	"math"

	"alphapi/internal/design/state/dissipation"
	"alphapi/internal/design/state/game"
	"alphapi/internal/design/state/model"
	"alphapi/internal/design/state/solution"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/riccati"
	"alphapi/internal/verdict"
)

// promise is a guarantee that is still to be checked.
type promise struct {
	solution.Guarantee
	set dissipation.Set
	// figure returns the level met on a model, or else the cost factor.
	figure func(on *model.Model, effort dissipation.Effort) float64
	// allowance is the most by which that level may exceed γ.
	allowance float64
}

// linearPromise measures a linear loop by its H∞ norm or its cost.
func (j *Judge) linearPromise(c *game.Controller) promise {
	g := game.Of(c)
	p, gain := game.CriticCurvature(g, c.Critic, nil), game.LocalGain(c)
	out := promise{allowance: linearAllowance}
	out.figure = func(on *model.Model, effort dissipation.Effort) float64 {
		loop := on.LinearLoop(gain, g.Nu)
		if _, stable := loop.Stable(); !stable {
			return math.Inf(1)
		}
		if g.Nw == 0 {
			return loop.CostFactor(p)
		}
		return loop.Norm(effort)
	}
	domain := j.Domain
	if j.Plant.LinearForm {
		domain = domain.Everywhere()
	}
	out.set = domain.Ellipsoid(p, gain, j.Limits)
	return out
}

// nonlinearPromise measures a loop by its dissipation inequality. It reports
// false if there is no set on which that holds.
func (j *Judge) nonlinearPromise(ctx context.Context, c *game.Controller, reference riccati.Solution) (promise, bool) {
	g, shape := game.Of(c), reference.P()
	set := j.Loop(c, shape).Search(ctx, j.Domain, dissipation.Thorough)
	if set.Level == 0 {
		return promise{}, false
	}
	out := promise{set: set, allowance: nonlinearAllowance}
	out.CostFactor = 1 / (1 - set.Excess)
	out.Linear = j.compareLinear(ctx, g, set, reference)
	out.figure = func(on *model.Model, _ dissipation.Effort) float64 {
		excess := set.Excess
		if on != &j.Model {
			excess += on.Loop(c, shape).Excess(j.Domain, set) - j.Loop(c, shape).Excess(j.Domain, set)
		}
		if g.Nw == 0 {
			return 1 / max(0, 1-excess)
		}
		return g.Gamma / math.Sqrt(max(0, 1-excess))
	}
	return out, true
}

// guarantee checks what r's controller does, and sets r.Guarantee if it passes.
func (j *Judge) guarantee(ctx context.Context, r *solution.Result, reference riccati.Solution) verdict.Check {
	c, g := r.Controller, game.Of(r.Controller)
	var p promise
	found := true
	if j.Linear && game.IsLinear(c) {
		p = j.linearPromise(c)
	} else {
		p, found = j.nonlinearPromise(ctx, c, reference)
	}
	if !found {
		return j.noSet(g)
	}

	check := verdict.Check{Name: "guarantee", Advice: "raise gamma, or leave [basis] and [solver] at their defaults"}
	check.Value = linalg.Bounded(p.figure(&j.Model, dissipation.Thorough))
	if g.Nw == 0 {
		p.CostFactor, check.Limit = check.Value, p.allowance*p.allowance
		check.Detail = fmt.Sprintf("the controller's cost is at most %.5g times V; the limit is %.5g", check.Value, check.Limit)
	} else {
		p.Gamma, check.Limit = check.Value, p.allowance*g.Gamma
		check.Detail = fmt.Sprintf("the controller meets the level %.6g; the limit is %.6g", check.Value, check.Limit)
	}
	check.Passed = check.Value <= check.Limit
	if !check.Passed {
		return check
	}
	if j.Fit != nil && !j.addSpread(r, &p, check.Value) {
		check.Passed = false
		check.Detail = "the controller fails on a model fitted to nine tenths of the log, so the log cannot vouch for it"
		check.Advice = "excite the plant harder or record for longer; or raise R, and weigh every slow state in Q"
		return check
	}
	r.Guarantee = &p.Guarantee
	j.describeSet(r, p.set)
	return check
}

// noSet is the failed check of a controller that has no set.
func (j *Judge) noSet(g *game.Game) verdict.Check {
	c := verdict.Check{Name: "guarantee", Value: linalg.Bounded(math.Inf(1)), Limit: nonlinearAllowance}
	c.Detail = "there is no set around the origin on which this V shows that the controller keeps its promise"
	switch {
	case j.Kink != "":
		c.Detail = j.Kink + ", and a smooth V cannot follow that: " + c.Detail
		c.Advice = "round the kink off in the model, as sqrt(x^2 + 0.01) - 0.1 does for abs(x), or design about a point to one side of it"
	case g.Open == nil:
		c.Advice = `set critic = "auto" in [basis], and leave [solver] at its defaults`
	default:
		c.Advice = "give every state a weight in Q, or raise gamma"
	}
	return c
}

// addSpread finds how the figure varies over the replicas. It reports false if
// the controller fails on one of them.
func (j *Judge) addSpread(r *solution.Result, p *promise, figure float64) bool {
	g := game.Of(r.Controller)
	var changes []float64
	for _, replica := range j.Replicas {
		changes = append(changes, p.figure(replica, dissipation.Quick)-figure)
	}
	doubt := j.Fit.Jackknife.Bound(changes...)
	if !(doubt < unbounded) {
		return false
	}
	p.Spread = &solution.Spread{Low: max(0, figure-doubt), High: figure + doubt}
	if g.Nw == 0 {
		p.Spread.Low = max(1, p.Spread.Low)
	} else {
		warnOfSpread(r, p.Spread)
	}
	return true
}

// warnOfSpread adds a warning if the level could be clearly above γ.
func warnOfSpread(r *solution.Result, s *solution.Spread) {
	if s.High > nonlinearAllowance*r.Gamma {
		r.Warnings = append(r.Warnings, fmt.Sprintf(
			"within the fit's uncertainty the level could be as high as %.4g, above γ = %.6g", s.High, r.Gamma))
	}
}

// compareLinear returns nil if the linear controller has no set worth the name.
func (j *Judge) compareLinear(
	ctx context.Context,
	g *game.Game,
	set dissipation.Set,
	reference riccati.Solution,
) *solution.LinearSet {
	p := reference.P()
	linear := j.Loop(g.LinearController(p, reference.Gain()), p).Search(ctx, j.Domain, dissipation.Thorough)
	if linear.Level == 0 || set.LogVolume-linear.LogVolume > float64(g.Nx)*math.Log(collapsed) {
		return nil
	}
	out := &solution.LinearSet{Level: linear.Level, Ratio: linalg.Bounded(math.Exp(set.LogVolume - linear.LogVolume))}
	for i := range g.Nx {
		out.P = append(out.P, p.RawRowView(i))
	}
	return out
}

// describeSet puts a set, unless it has no level, into r's guarantee.
func (j *Judge) describeSet(r *solution.Result, set dissipation.Set) {
	promise, c := r.Guarantee, r.Controller
	if set.Level == 0 {
		return
	}
	promise.Level = &set.Level
	promise.Extent = &solution.Region{Lower: set.Lower, Upper: set.Upper}
	if game.Of(c).Nw > 0 {
		promise.Energy = linalg.Bounded(set.Level / r.Gamma / r.Gamma)
	}
	switch {
	case set.Saturated:
		promise.BoundedBy = solution.BoundLimits
	case !set.Filled:
		promise.BoundedBy = solution.BoundInequality
		warning := "the controller could not be checked out to the edge of the region; rely on it only within the guarantee's set"
		if game.Of(c).Open == nil && !j.Plain {
			warning += `, which critic = "auto" in [basis] may enlarge`
		}
		r.Warnings = append(r.Warnings, warning)
	case j.Mirrored:
		promise.BoundedBy = solution.BoundMirrored
	case j.Fit != nil:
		promise.BoundedBy = solution.BoundLog
	default:
		promise.BoundedBy = solution.BoundRegion
	}
	if j.Mirrored && !j.Linear {
		r.Warnings = append(
			r.Warnings,
			"the states given do not surround the operating point, so the checked set reaches into their mirror image, "+
				"where the model is an extrapolation",
		)
	}
}
