package solver

import (
	"context"
	"errors"
	"fmt"
	"math"

	"alphapi/internal/check/state/diagnose"
	"alphapi/internal/clean/dataset"
	"alphapi/internal/clean/record"
	"alphapi/internal/design/state/game"
	"alphapi/internal/design/state/iterate"
	"alphapi/internal/design/state/model"
	"alphapi/internal/fit/identify"
	"alphapi/internal/fit/unmodelled"
	"alphapi/internal/fit/weakform"
	"alphapi/internal/kernel/rescue"
	"alphapi/sim"
)

// Learn designs a controller from recorded runs, with no model and no initial
// controller.
//
// The problem p gives the signals, cost, bases and operating point. Each run is
// a series of samples in order of time, with the signals as they were recorded;
// Settings.Recording says if some are missing. Settings may be nil. Learn keeps
// no reference to the runs, and stops with ctx's error once ctx ends.
//
// An invalid argument gives a *FieldError, or an error that names the run and
// sample. See Dataset.Learn for the rest, and use a Dataset for logs that are
// too long to hold in memory.
func Learn(ctx context.Context, p Problem, runs [][]sim.Sample, settings *Settings) (*Result, error) {
	d, err := NewDataset(p, settings)
	if err == nil {
		err = dataset.Feed(ctx, d, runs)
	}
	if err != nil {
		return nil, err
	}
	return d.Learn(ctx)
}

// Learn ends the current run and designs a controller from all the runs. It
// first fits a model, and rejects logs that the model cannot predict. The
// guarantee is evidence about that model.
//
// If the logs cannot determine the weights, the error wraps ErrTooLittleData
// or is an *ExcitationError. More runs may then be added.
func (d *Dataset) Learn(ctx context.Context) (_ *Result, err error) {
	defer rescue.As(&err)
	r, err := d.learn(ctx, d.game.Open != nil || !d.game.LinearBases())
	if err != nil || r.Status == Accepted || d.game.Open == nil {
		return r, err
	}
	// A log that cannot support a nonlinear design may support the linear one.
	if linear, err := d.learn(ctx, false); err == nil && linear.Status == Accepted {
		return linear, nil
	}
	return r, ctx.Err()
}

// learn designs on the ended runs. Nonlinear says whether the model is to have
// every nonlinear term that helps.
func (d *Dataset) learn(ctx context.Context, nonlinear bool) (*Result, error) {
	g, s := new(*d.game), d.settings
	log, notes, err := d.rows.Clean(g.OperatingPoint)
	if err != nil {
		return nil, err
	}
	for k, signal := range d.logged {
		log.Origin[k] = g.OperatingPoint[g.Signals()[signal]]
		if g.AutoOperatingPoint {
			log.Origin[k] = log.Mean[k]
		}
	}
	l := &learner{design: &design{settings: s}}
	if err := l.choosePlainIntervals(g, log); err != nil {
		return nil, err
	}
	if err := diagnose.Excitation(g, log, d.logged); err != nil {
		return nil, err
	}
	window := l.intervals
	if s.Window > 0 {
		window = weakform.Window{Smooth: true, Seconds: s.Window / weakform.Cells}
	}
	fit, err := identify.Identify(ctx, log, identify.Options{Rates: ratesOf(g, s.Recording), Window: window,
		Nonlinear: nonlinear, FindRest: g.AutoOperatingPoint, Disturbed: len(s.Recording.Unlogged) > 0, Controls: g.Nu})
	if errors.Is(err, identify.ErrTooShort) {
		err = fmt.Errorf("%w: %w; record for longer, or shorten the interval or window", ErrTooLittleData, err)
	}
	if err != nil {
		return nil, err
	}
	if g.AutoOperatingPoint {
		g.AutoOperatingPoint, g.OperatingPoint = false, g.BySignal(l.settings.Recording, fit.Log.Origin)
	}
	if err := game.ValidateLimits(g.Problem); err != nil {
		return nil, err
	}
	plantModel, err := model.Fitted(g, fit, entriesOf(g, s.Recording))
	if err != nil {
		return nil, err
	}
	plantModel.Second = unmodelled.Form(log, fit, d.logged[:d.states], g.Nu)
	l.design = newDesign(plantModel, s, Evidence{Notes: notes})
	l.describe(g, d, log.Rows)
	if r := l.Refuse(g); r.Status != Accepted {
		return r, nil
	}
	l.route = l.fromLog
	return l.run(ctx, g)
}

// learner is a design from a log.
type learner struct {
	*design
	// intervals describes the plain intervals.
	intervals weakform.Window
	// direct remembers the off-policy rows, which do not depend on γ.
	direct *iterate.OffPolicy
}

// offPolicyApplies reports whether off-policy α-PI is to be tried.
func (l *learner) offPolicyApplies(g *game.Game) bool {
	s := l.settings
	wide := g.LinearBases() && g.WeightCount() > wideProblem
	return s.Method == OffPolicy || (s.Method != FittedModel && !game.Partial(s.Recording) && !wide)
}

// choosePlainIntervals leaves enough intervals for each unknown if it can.
func (l *learner) choosePlainIntervals(g *game.Game, log *record.Log) error {
	unknowns := g.WeightCount()
	if !l.offPolicyApplies(g) {
		unknowns = log.Width
	}
	l.intervals = weakform.Window{
		Seconds: l.settings.Interval,
		Steps:   max(1, min(defaultStride, log.Rows/(intervalsPerUnknown*unknowns))),
	}
	var count int
	for _, s := range log.Segments {
		parts := float64(s.Len()-1) / float64(l.intervals.Steps)
		if l.intervals.Seconds > 0 {
			parts = min(float64(s.Len()-1), (s.Time(s.Len()-1)-s.Time(0))/l.intervals.Seconds)
		}
		count += int(math.Ceil(parts - 1e-9))
	}
	used := max(unknowns, iterate.HoldOutEvery-1) + 1
	if least := used + (used-1)/(iterate.HoldOutEvery-1); count < least {
		return fmt.Errorf(
			"%w: %d rows give %d intervals, but %d unknown weights need at least %d, as some are held out; record for longer, "+
				"shorten the interval or use a smaller basis",
			ErrTooLittleData,
			log.Rows,
			count,
			unknowns,
			least,
		)
	}
	return nil
}
