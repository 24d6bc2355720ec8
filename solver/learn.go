package solver

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"alphapi/internal/linalg"
	"alphapi/sim"
)

// ErrTooLittleData is wrapped by the error for logs with too few intervals.
var ErrTooLittleData = errors.New("too little data")

// Learn designs a controller by off-policy α-PI from recorded runs, with no
// model and no initial controller. For logs too long to hold in memory, use a
// Dataset.
func Learn(ctx context.Context, p Problem, runs [][]sim.Sample, settings *Settings) (*Result, error) {
	d, err := NewDataset(p, settings)
	if err != nil {
		return nil, err
	}
	for r, run := range runs {
		for i, s := range run {
			if err := errors.Join(ctx.Err(), d.Add(s)); err != nil {
				return nil, fmt.Errorf("run %d, sample %d: %w", r+1, i+1, err)
			}
		}
		if _, err := d.EndRun(); err != nil {
			return nil, fmt.Errorf("run %d: %w", r+1, err)
		}
	}
	return d.Learn(ctx)
}

// Learn ends the current run and designs a controller from all the runs.
// Every fifth interval is left out of the fit and used to check it.
//
// If the logs cannot determine the weights, the error wraps ErrTooLittleData
// or is an *ExcitationError. More runs may then be added.
func (d *Dataset) Learn(ctx context.Context) (*Result, error) {
	if err := d.finish(); err != nil {
		return nil, err
	}
	g, iv := d.game, d.intervals
	if fitted := max(g.unknowns(), holdOutEvery-1) + 1; iv.fit.Rows < fitted {
		return nil, fmt.Errorf("%w: %d rows give %d intervals, but %d unknown weights need at least %d, as every fifth is held out; record for longer, shorten the interval or use a smaller basis",
			ErrTooLittleData, d.summary.Rows, iv.count(), g.unknowns(), fitted+(fitted-1)/(holdOutEvery-1))
	}
	summary := d.summary
	summary.Intervals, summary.HeldOut, summary.Unknowns = iv.count(), iv.heldOut.Rows, g.unknowns()
	summary.Interval = iv.duration / float64(iv.count())
	region := Region{slices.Clone(d.region.Lower), slices.Clone(d.region.Upper)}

	op := &offPolicy{layout: iv.layout, fit: iv.fit.Factor(), heldOut: iv.heldOut.Factor(), fitted: iv.fit.Rows}
	op.solved, op.instruments = op.fit, op.fitted
	if err := op.checkExcitation(d.kept, region); err != nil {
		return nil, err
	}
	op.instrument()
	plan := &design{settings: d.settings, variant: op, localName: "the linear model fitted to the log",
		template: Evidence{Method: OffPolicy, Region: region, Data: &summary}}
	plan.setBox(g, region.withOrigin())
	op.points = plan.points

	model := op.fitModel()
	plan.local = model.linearModel
	var err error
	if plan.local.q, plan.linear, err = localCost(g, plan.box, plan.points); err != nil {
		return nil, err
	}
	plan.linear = plan.linear && model.degree == 1 && model.misfit < 1e-4
	plan.template.Warnings = d.warnings(model)
	r, err := plan.run(ctx, g)
	if err == nil && r.Status == Infeasible && model.misfit > 1e-3 {
		r.Advice += fmt.Sprintf("; the model fits the log only to %s, so a cleaner or richer log may change this verdict", percent(model.misfit))
	}
	return r, err
}

// warnings lists the faults of the logs that do not depend on the result.
func (d *Dataset) warnings(model fittedModel) (warnings []string) {
	iv := d.intervals
	if model.misfit > 0.2 {
		warnings = append(warnings, fmt.Sprintf("a model fitted to the log misses %s of the change in the states; look for noise, an unlogged input, a missing state or an offset", percent(model.misfit)))
	}
	for i, name := range d.game.States {
		if lo, hi := d.region.Lower[i], d.region.Upper[i]; max(lo, -hi) > hi-lo {
			warnings = append(warnings, fmt.Sprintf("%s stays between %.4g and %.4g, far from 0; log deviations from the operating point", name, lo, hi))
		}
	}
	// The trapezoid's relative error on a product of two modes is (hλ)²/3.
	rate, step := linalg.SpectrumOf(model.a).Radius, iv.duration/float64(iv.totalSteps)
	if iv.trapezoidSteps > 0 {
		angle := rate * iv.trapezoidDuration / float64(iv.trapezoidSteps)
		if bias := angle * angle / 3 * iv.trapezoidDuration / iv.duration; bias > 1e-3 {
			return append(warnings, fmt.Sprintf("the rows are too far apart for single-step integration, which may be off by %s; sample faster, or hold each input and interval for several rows", percent(bias)))
		}
	}
	if rate*step > 0.5 {
		warnings = append(warnings, fmt.Sprintf("a step of %.3g s is coarse for a plant with a mode at %.3g rad/s; sample faster", step, rate))
	}
	return warnings
}
