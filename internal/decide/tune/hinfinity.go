package tune

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/decide/judge"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/design/shared/newton"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/riccati"
	"alphapi/sampled"
)

// synthesise solves an H∞ candidate by α-policy iteration. It returns the smallest forms of that controller, and then it in full.
func (d *designer) synthesise(ctx context.Context, a *attempt, limits shape.Limits) (all []*judge.Record) {
	var traces [2]newton.Course
	c, period := a.candidate, d.Family.Period
	k, gamma, ok := c.Controller(c.X, func(equation int, p riccati.Problem) (solution *mat.Dense) {
		// The only error is the context's, which Run looks at.
		solution, traces[equation], _ = newton.SolveRiccati(ctx, p, riccati.Guess(p), d.Newton)
		return solution
	})
	a.failure = cmp.Or(traces[0].Failure, traces[1].Failure)
	if !ok {
		return nil
	}
	a.Shaping = &judge.Shaping{Gamma: gamma, Iterations: len(traces[0].History) + len(traces[1].History)}
	a.Shaping.FullOrder, _, _ = k.Dims()
	for _, f := range c.Wiring(c.X).Weights {
		a.Shaping.Weights = append(a.Shaping.Weights, judge.Weight{
			Gain: f.K, Integral: 2 * f.A / period,
			Lead: 2 * f.B / period, LeadDamping: f.LeadDamping, Lag: 2 * f.C / period, LagDamping: f.LagDamping,
		})
	}
	d.stage("checking the controller")
	for _, order := range append(d.task.Reduced(k, limits, formsChecked), k) {
		r := *a.Record
		r.Controller, all = d.realise(order, c.Crossover()), append(all, &r)
	}
	return all
}

// realise returns a controller as the rig will run it. It is given in the bilinear plane,
// with a frequency there that is near its bandwidth.
func (d *designer) realise(k lti.System, crossover float64) *sampled.Controller {
	f, held := d.Family, k.FromBilinear()
	c := &sampled.Controller{Period: f.Period, Measured: d.Outputs, Controls: d.Controls}
	c.Matrices = closedloop.Export(held.InUnits(lti.Reciprocals(f.Outputs), lti.Reciprocals(f.Inputs)))
	gain := lti.NewResponse(held).At(2 * math.Atan(crossover)).Norm()
	if correction := shape.AntiWindup(k, windupFloor*gain); correction != nil && correction.RawMatrix().Rows == len(c.A) {
		c.AntiWindup = closedloop.Rows(lti.Rescaled(correction, nil, lti.Reciprocals(f.Inputs)))
	}
	return c
}
