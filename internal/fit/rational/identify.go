package rational

import (
	"context"
	"errors"

	"alphapi/internal/kernel/lti"
)

// ErrSign is the error for a loop's table that may be L or −L.
var ErrSign = errors.New("the table does not show whether it holds the loop's response or the negative of that; " +
	"set it to 1 if the phase at the crossover is the margin less 180°, and to -1 if it is the margin itself")

// Identify fits the plant of a table. A loop's needs the feedback that ran, u = Ky, sampled at the table's Period, and sets the
// table's Controller and Negated. Unless the sign is stated, it takes the one with which that loop could have run.
func Identify(ctx context.Context, t Table, ran lti.System, stated Sign) (*Result, error) {
	if t.Of == Plant {
		return t.fit(ctx)
	}
	gain := lti.NewResponse(ran)
	t.Controller = func(frequency float64) complex128 { return -gain.At(frequency * t.Period).Data[0] }
	likely, signs := t.Sign(), []Sign{SignPositive, SignNegated}
	if stated != SignUntold {
		likely, signs = stated, []Sign{stated}
	} else if likely == SignNegated {
		signs = []Sign{SignNegated, SignPositive}
	}
	var fits, held []*Result
	var failures []error
	for _, sign := range signs {
		t.Negated = sign == SignNegated
		r, err := t.fit(ctx)
		if fits, failures = append(fits, r), append(failures, err); err != nil || !r.heldBy(ran, t.Period) {
			continue
		}
		if held = append(held, r); sign == likely {
			break
		}
	}
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case len(held) == 1:
		if held[0].Negated && stated == SignUntold {
			held[0].Warnings = append(held[0].Warnings, "the table is taken to hold the negative of the loop's response, as an "+
				"injection gives, since the loop could then have run; set response.sign = -1 to confirm that, or 1 if it is wrong")
		}
		return held[0], nil
	case held == nil && failures[0] != nil:
		return nil, failures[0]
	case held == nil && (stated != SignUntold || likely == SignPositive):
		fits[0].Warnings = append(fits[0].Warnings, "the tuning in [current] is unstable on this model, though it ran; "+
			"check response.of and response.sign, and that the table covers the crossover")
		return fits[0], nil
	}
	return nil, ErrSign
}

func (t Table) fit(ctx context.Context) (*Result, error) {
	points, err := t.Points()
	if err != nil {
		return nil, err
	}
	r, err := Fit(ctx, points, Settings{})
	if err != nil {
		return nil, err
	}
	r.Negated = t.Negated
	return r, nil
}

// heldBy reports whether a feedback keeps the model stable.
func (r *Result) heldBy(k lti.System, period float64) bool {
	return lti.Growth(lti.Feedback(r.Model.Plant().Sample(period).Exact(), k).Poles()) < 0
}
