package solver

import (
	"cmp"
	"context"
	"errors"

	"alphapi/internal/design/state/game"
	"alphapi/internal/design/state/iterate"
	"alphapi/internal/kernel/riccati"
)

// fromLog runs off-policy α-PI, and α-PI on the fitted model unless that has
// nothing to offer. It returns the one with the lower estimated error.
func (l *learner) fromLog(ctx context.Context, g *game.Game, reference riccati.Solution) (*Result, error) {
	var direct, modelled *Result
	var err error
	if g.Open != nil {
		// The model chooses the bases for both.
		modelled, err = l.fromModel(ctx, g, reference)
		if err != nil || modelled.Status != Accepted {
			return modelled, err
		}
		g, l.direct = game.Of(modelled.Controller), nil
	}
	forced := l.settings.Method == OffPolicy
	if l.offPolicyApplies(g) {
		direct, err = l.offPolicy(ctx, g, reference)
		if forced || ctx.Err() != nil || (err != nil && !beyondOffPolicy(err)) {
			return direct, cmp.Or(ctx.Err(), err)
		}
	}
	usable := direct != nil && direct.Status == Accepted
	if modelled == nil {
		// On a clean log, plain intervals that the caller chose stand.
		if usable && !direct.Data.Smooth && (l.settings.Interval > 0 || direct.Data.Uncertainty < riccati.Accuracy) {
			return direct, nil
		}
		modelled, err = l.fromModel(ctx, g, reference)
		if err != nil {
			return nil, err
		}
	}
	if direct == nil || failures(modelled) < failures(direct) {
		return modelled, nil
	}
	if modelled.Status == Accepted && !l.prefer(direct, modelled) {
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
		(a.Ratio < keptSet*b.Ratio || (game.Of(direct.Controller).Open != nil && a.Ratio < 1)) {
		return false
	}
	// Two estimates that disagree by more than their errors cannot both be
	// right, and only the model has been tested by prediction.
	c := direct.Controller
	apart := iterate.NewMetric(c, l.Box.Points(iterate.MetricPoints)).Distance(modelled.Controller.Weights)
	ofModel := modelled.Data.Uncertainty + modelled.Residuals.HeldOut
	return max(direct.Data.Uncertainty, apart-ofModel) <= max(ofModel, riccati.Accuracy)
}

// offPolicy runs off-policy α-PI from each start.
func (l *learner) offPolicy(ctx context.Context, g *game.Game, reference riccati.Solution) (r *Result, err error) {
	if l.direct == nil {
		l.direct, err = l.tabulate(ctx, g, reference)
		if err != nil {
			l.direct = nil
			return nil, err
		}
	}
	op, d := l.direct, *l.design
	d.Template.Method, d.Template.Data = OffPolicy, new(*d.Template.Data)
	op.Describe(d.Template.Data)
	return d.tryStarts(func(start Start) (*Result, error) {
		t, err := iterate.Run(ctx, g, iterate.LeastSquares(g, op, d.startWeights(g, start, reference), nil), d.settings.iteration())
		if err != nil {
			return nil, err
		}
		return d.Check(ctx, g, t, reference, op.Measure), ctx.Err()
	})
}

// tabulate reduces the log to off-policy rows: over plain intervals if it is
// clean, and otherwise over the smooth windows with the least estimated error.
func (l *learner) tabulate(ctx context.Context, g *game.Game, reference riccati.Solution) (*iterate.OffPolicy, error) {
	in, err := iterate.NewIntegrals(g)
	if err != nil {
		return nil, err
	}
	log, points, w := l.Fit.Log, l.Points(g), l.intervals
	if l.settings.Window > 0 {
		w = l.Fit.Window
	} else if !l.settings.Plain && l.Fit.NoiseLevel > quietLevel {
		w, err = in.ChooseWindow(ctx, log, w, l.startWeights(g, StartRiccati, reference), points)
		if err != nil {
			return nil, err
		}
	}
	op, err := iterate.NewOffPolicy(ctx, in, log, w, points)
	if err != nil {
		return nil, err
	}
	return op, op.Determined(log)
}
