package solver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"alphapi/internal/fit/reduce"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/riccati"
)

// quietLevel is the noise, against the states' movement, below which a log is
// taken to have none.
const quietLevel = 1e-5

// fromLog runs off-policy α-PI, and α-PI on the fitted model unless that has
// nothing to offer. It returns the one with the lower estimated error.
func (l *learner) fromLog(ctx context.Context, g *game, reference riccati.Solution) (*Result, error) {
	var direct, modelled *Result
	var err error
	if g.open != nil {
		// The model chooses the bases for both.
		if modelled, err = l.fromModel(ctx, g, reference); err != nil || modelled.Status != Accepted {
			return modelled, err
		}
		g, l.direct = modelled.Controller.game, nil
	}
	forced := l.settings.Method == OffPolicy
	if l.offPolicyApplies(g) {
		if direct, err = l.offPolicy(ctx, g, reference); forced || ctx.Err() != nil || (err != nil && !beyondOffPolicy(err)) {
			return direct, cmp.Or(ctx.Err(), err)
		}
	}
	usable := direct != nil && direct.Status == Accepted
	if modelled == nil {
		// On a clean log, plain intervals that the caller chose stand.
		if usable && !direct.Data.Smooth && (l.settings.Interval > 0 || direct.Data.Uncertainty < riccati.Accuracy) {
			return direct, nil
		}
		if modelled, err = l.fromModel(ctx, g, reference); err != nil {
			return nil, err
		}
	}
	if direct == nil || (modelled.Status == Accepted && (!usable || !l.prefer(direct, modelled))) || failures(modelled) < failures(direct) {
		return modelled, nil
	}
	return direct, nil
}

// beyondOffPolicy reports whether an error leaves the fitted model a chance.
func beyondOffPolicy(err error) bool {
	_, poor := errors.AsType[*ExcitationError](err)
	_, large := errors.AsType[*FieldError](err)
	return poor || large || errors.Is(err, ErrTooLittleData)
}

// prefer reports whether the off-policy result is to be kept, of two that were
// accepted. It must not give up much of the checked set.
func (l *learner) prefer(direct, modelled *Result) bool {
	if a, b := direct.Guarantee.Linear, modelled.Guarantee.Linear; a != nil && b != nil &&
		(a.Ratio < 0.8*b.Ratio || (direct.Controller.game.open != nil && a.Ratio < 1)) {
		return false
	}
	// Two estimates that disagree by more than their errors cannot both be
	// right, and only the model has been tested by prediction.
	c := direct.Controller
	apart := newGauge(c, l.box.points(100)).distance(modelled.Controller.Weights)
	ofModel := modelled.Data.Uncertainty + modelled.Residuals.HeldOut
	return max(direct.Data.Uncertainty, apart-ofModel) <= max(ofModel, riccati.Accuracy)
}

// offPolicy runs off-policy α-PI from each start.
func (l *learner) offPolicy(ctx context.Context, g *game, reference riccati.Solution) (r *Result, err error) {
	if l.direct == nil {
		if l.direct, err = l.tabulate(ctx, g, reference); err != nil {
			l.direct = nil
			return nil, err
		}
	}
	op, d := l.direct, l.design
	d.template.Method, d.template.Data = OffPolicy, new(*d.template.Data)
	data := d.template.Data
	data.Smooth, data.Intervals, data.Interval, data.Unknowns = op.smooth, op.table.Windows, op.table.Length, g.weightCount()
	if data.HeldOut = data.Intervals; !op.smooth {
		data.HeldOut -= op.fit.Count
	}
	return d.tryStarts(func(start Start) (*Result, error) {
		t, err := iterate(ctx, g, newLeastSquaresStepper(g, op, d.startWeights(g, start, reference), nil), d.settings)
		if err != nil {
			return nil, err
		}
		return d.judge(ctx, g, t, reference, op.measure), ctx.Err()
	})
}

// tabulate reduces the log to off-policy rows: over plain intervals if it is
// clean, and otherwise over the smooth windows with the least estimated error.
func (l *learner) tabulate(ctx context.Context, g *game, reference riccati.Solution) (*offPolicy, error) {
	in, err := newIntegrals(g)
	if err != nil {
		return nil, err
	}
	log, points, w := l.fit.Log, l.points(g), l.plain
	if l.settings.Window > 0 {
		w = l.fit.Window
	} else if !l.settings.Plain && l.fit.NoiseLevel > quietLevel {
		if w, err = l.chooseWindow(ctx, in, reference); err != nil {
			return nil, err
		}
	}
	op, err := newOffPolicy(ctx, in, log, w, points)
	if err != nil {
		return nil, err
	}
	if op.fit.Count <= g.weightCount() {
		return nil, fmt.Errorf("%w: the log gives %d intervals to fit %d unknown weights; record for longer, shorten the interval or use a smaller basis", ErrTooLittleData, op.fit.Count, g.weightCount())
	}
	return op, op.checkRank(log)
}

// chooseWindow tries smooth windows on a sample of the log, from long to short,
// until the estimated error rises. It falls back on plain intervals.
func (l *learner) chooseWindow(ctx context.Context, in *integrals, reference riccati.Solution) (reduce.Window, error) {
	g, sample, points := in.game, l.fit.Log.Sample(24_000), l.points(in.game)
	quick := Settings{Tolerance: 1e-4, MaxIterations: 20}
	best, least := l.plain, math.Inf(1)
	for steps := min(sample.Stretch/4, 2*sample.Memory, sample.Rows/(4*g.weightCount())); steps >= 1; steps /= 2 {
		w := reduce.Window{Smooth: true, Steps: steps}
		op, err := newOffPolicy(ctx, in, sample, w, points)
		if err != nil {
			return w, err
		}
		if op.fit.Count < 2*g.weightCount() {
			continue
		}
		t, err := iterate(ctx, g, newLeastSquaresStepper(g, op, l.startWeights(g, StartRiccati, reference), nil), quick)
		if err != nil {
			return w, err
		}
		_, uncertainty := op.crossValidate(&Controller{t.Weights, g})
		if uncertainty > 1.3*least || (best.Smooth && op.fit.Count > 40*g.weightCount()+2000) {
			break
		}
		if uncertainty < least {
			best, least = w, uncertainty
		}
	}
	return best, nil
}

// measureFit estimates the error of a design on a fitted model, by redoing it on
// each replicate. It does nothing for a model that was given.
func (d *design) measureFit(m *measurement, c *Controller, redo func(replica *design) (Weights, bool)) {
	if d.fit == nil {
		return
	}
	var replicates []Weights
	for _, replica := range d.replicas {
		w, ok := redo(replica)
		if !ok {
			m.uncertainty = linalg.Bounded(math.Inf(1))
			m.support(unsupportedError, "or raise gamma, as a model fitted to nine tenths of the log has no solution")
			return
		}
		replicates = append(replicates, w)
	}
	scale := newGauge(c, d.box.points(100))
	m.uncertainty = d.fit.Jackknife.Bound(scale.distance(replicates...))
	if d.other != nil {
		// Bias changes with the window's length, and chance errors change less.
		if w, ok := redo(d.other); ok {
			m.uncertainty = math.Hypot(m.uncertainty, scale.distance(w))
		}
	}
	m.uncertainty = linalg.Bounded(m.uncertainty)
	m.support(unsupportedError, "")
}
