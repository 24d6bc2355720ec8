// Package uncertain checks a delivered state-feedback controller over the ranges of its plant's parameters.
package uncertain

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/design/state/dissipation"
	"alphapi/internal/design/state/game"
	"alphapi/internal/design/state/model"
	"alphapi/internal/design/state/solution"
	"alphapi/internal/kernel/box"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/verdict"
	"alphapi/sim"
)

const (
	// unstable is added to the growth rate of a loop that is, so that it is worse than any level.
	unstable = 1e50
	// A nonlinear loop is run from startsTried states, at the share startShare of the way to the edge of its set, for
	// returnTimes its slowest time constant. It must end within the share returned of where it began.
	startsTried, startShare, returnTimes, returned = 8, 0.7, 20, 0.05
)

// Plants is a plant whose parameters each have a range.
type Plants = box.Plants[*sim.Plant]

// trial is a controller under test. It keeps the first error.
type trial struct {
	Plants
	*solution.Evidence
	controller *game.Controller
	err        error
}

// Check adds its verdict to accepted evidence. The loop must be stable throughout, and meet the level limit.
// An error is a *verdict.FieldError for a plant that cannot be used, or the context's.
func Check(ctx context.Context, p Plants, c *game.Controller, e *solution.Evidence, limit float64) error {
	t := &trial{Plants: p, Evidence: e, controller: c}
	worst, figure := p.Ranges.Worst(ctx, t.figure)
	check := verdict.Check{Name: "uncertainty", Value: linalg.Bounded(figure), Limit: linalg.Bounded(limit), Passed: figure <= limit}
	check.Detail = fmt.Sprintf("over the ranges, the level is worst with %s, where it is %.4g", p.Ranges.Words(worst), figure)
	check.Advice = fmt.Sprintf("narrow the ranges, or make those the nominal values; or raise gamma above %.3g", figure)
	if game.Of(c).Nw == 0 {
		check.Limit, check.Passed = 0, figure < 0
		check.Detail = "the loop is stable over the ranges, and slowest with " + p.Ranges.Words(worst)
	}
	if figure >= unstable {
		check.Passed, check.Detail = false, "the loop is unstable with "+p.Ranges.Words(worst)
		check.Advice = "narrow the ranges, or make those the nominal values; or design with outputs, which allows for the ranges"
	}
	for _, values := range append(p.Ranges.Corners(), worst) {
		if check.Passed && e.Guarantee.Level != nil && !t.returns(ctx, values) {
			worst, check.Passed = values, false
			check.Detail = "from inside its checked set, the loop does not come back to rest with " + p.Ranges.Words(values)
			check.Advice = "narrow the ranges or the region, or make those the nominal values"
		}
	}
	e.Uncertainty, e.Checks = &box.Report{Worst: p.Ranges.Named(worst), Figure: check.Value}, append(e.Checks, check)
	if e.Status, e.Reason, e.Advice = verdict.Conclude(e.Checks, verdict.Rejected); !check.Passed {
		e.Guarantee, e.Loop, e.Sampled, e.Estimator = nil, nil, nil, nil
	}
	return cmp.Or(ctx.Err(), t.err)
}

// model returns nil after an error.
func (t *trial) model(values []float64) *model.Model {
	plant, err := t.At(values)
	var m model.Model
	if err == nil {
		m, err = model.Given(game.Of(t.controller), plant, game.Box(t.Region))
	}
	if err != nil {
		t.err = cmp.Or(t.err, verdict.Invalid("Uncertainty", "with %s: %v", t.Ranges.Words(values), err))
		return nil
	}
	return &m
}

func (t *trial) linear(m *model.Model) dissipation.Linear {
	return m.LinearLoop(game.LocalGain(t.controller), game.Of(t.controller).Nu)
}

// figure is that of a box.Report, for the loop near the origin as it will run.
func (t *trial) figure(values []float64) float64 {
	m := t.model(values)
	if m == nil {
		return math.Inf(1)
	}
	l, states := t.linear(m), game.Of(t.controller).States
	growth, _ := l.Stable()
	level := func() float64 { return l.Norm(dissipation.Quick) }
	if t.Loop != nil {
		k, measured := lti.Static(l.Gain), lti.Span(0, len(states))
		if e := t.Estimator; e != nil {
			k = closedloop.Import(e.Matrices).Between(nil, l.Gain)
			measured = slices.DeleteFunc(measured, func(i int) bool { return !slices.Contains(e.Measured, states[i]) })
		}
		s := dissipation.Sampled{
			A:          l.A,
			B:          l.B,
			K:          l.K,
			C:          lti.Selection(measured, len(states)),
			Q:          l.Q,
			R:          l.R,
			Controller: k,
			Period:     t.Loop.Period,
		}
		loop := closedloop.Feedback{Plant: lti.Hold(s.A, s.B, s.C, s.Period, 0), Controller: k, Period: s.Period}
		growth, level = loop.Growth(), s.Norm
	}
	switch {
	case !(growth < 0):
		return unstable * (1 + growth)
	case l.K == nil:
		return growth
	}
	return level()
}

// returns reports whether the nonlinear loop comes back from states around its checked set.
func (t *trial) returns(ctx context.Context, values []float64) bool {
	m := t.model(values)
	if m == nil {
		return false
	}
	growth, _ := t.linear(m).Stable()
	extent := t.Guarantee.Extent
	var around box.Box
	for i, low := range extent.Lower {
		around = append(around, box.Range{Low: low, High: extent.Upper[i]})
	}
	for _, x := range around.Members(startsTried) {
		// The state is brought to the edge along its ray, and then drawn in.
		floats.Scale(1e-3, x)
		for k := 0; k < 200 && t.Guarantee.Contains(t.controller, x); k++ {
			floats.Scale(1.1, x)
		}
		floats.Scale(startShare, x)
		duration := -returnTimes / growth
		run, err := sim.Record(ctx, m.Plant, sim.Experiment{X0: x, Step: duration / 20, Duration: duration, Continuous: true,
			Control: func(dst []float64, _ float64, x []float64) { copy(dst, t.controller.U(x)) }})
		if err != nil || !(math.Abs(t.controller.V(run[len(run)-1].X)) <= returned*returned*t.controller.V(x)) {
			return false
		}
	}
	return true
}
