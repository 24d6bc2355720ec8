package survey

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/checkup"
	"alphapi/internal/clean/history"
	"alphapi/result"
)

// Retune says whether a loop's record is enough to retune it.
type Retune struct {
	// Enough is true only if a design from the record was accepted. It is nil if only such a design could tell.
	Enough *bool `json:"enough"`
	// Answer is "yes", "no", "likely" or "perhaps". Reason says why, and what to do.
	Answer string `json:"answer"`
	Reason string `json:"reason"`
}

func answer(enough bool, reason string) Retune {
	return Retune{&enough, map[bool]string{true: "yes", false: "no"}[enough], reason}
}

const (
	// clearMove is how many times the loop's RMS error its setpoint must move, for the response to stand out from the loads.
	clearMove = 5
	// mostTried is the most loops for which a design is tried. Each takes as long as ten checks.
	mostTried = 6
)

// prospect judges a record by the moves in it, without a fit.
func prospect(x *checkup.Report, r *checkup.Record) Retune {
	span := func(signal []float64, state history.State) (widest float64) {
		for _, s := range r.In(state) {
			if signal != nil && s.Rows() > 0 {
				widest = max(widest, floats.Max(signal[s.From:s.To])-floats.Min(signal[s.From:s.To]))
			}
		}
		return widest
	}
	const tell = "; alphapi learn will tell"
	switch setpoint := span(r.Setpoint, history.InControl); {
	case setpoint > clearMove*x.RMSError:
		return Retune{nil, "likely", "its setpoint moves well beyond its usual error" + tell}
	case span(r.Control, history.InManual) > 0:
		return Retune{nil, "perhaps", "its control is moved in manual" + tell}
	case setpoint > 0:
		return Retune{nil, "perhaps", "its setpoint moves, though by little against its usual error" + tell}
	case r.Setpoint == nil || x.AtLimit > 0 || r.Mode == nil && x.Controller == nil && x.Travel > 0:
		return Retune{nil, "perhaps", "it shows no setpoint step, but its control may have been moved in other ways" + tell}
	}
	return answer(false, "nothing but the loads moves it; log a step in manual, or two in the setpoint")
}

// toRetune returns the first loops whose tuning is to blame, and whose records may be enough.
func toRetune(loops []*Loop) []*Loop {
	loops = slices.DeleteFunc(slices.Clone(loops), func(l *Loop) bool {
		swing := finding(l.Report, checkup.Oscillation)
		return swing == nil || swing.Cause != checkup.Tuning || l.Retune.Enough != nil
	})
	return loops[:min(len(loops), mostTried)]
}

// tryRetuning settles the answer by a design of a PI, which is the quickest.
func (l *Loop) tryRetuning(ctx context.Context) {
	var r *result.File
	data, err := l.read(ctx, "loop.structure = \"pi\"\n")
	if err == nil {
		r, err = data.Learn(ctx)
	}
	switch {
	case err != nil:
		l.Retune = answer(false, err.Error())
	case r.Check() != nil:
		l.Retune = answer(false, "a design from it was refused, as "+r.Reason+"; "+r.Advice)
	default:
		l.Retune = answer(true, "a PI from it was accepted")
	}
}
