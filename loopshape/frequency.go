package loopshape

import (
	"cmp"
	"context"
	"errors"
	"math"
	"strings"

	"alphapi/bode"
	"alphapi/internal/decide/tune"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/mixsyn"
	"alphapi/internal/fit/rational"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/rescue"
	"alphapi/internal/verdict"
)

// Weights has those of a mixed-sensitivity design. Each is a diagonal: none, one for all the signals, or one for each.
type Weights struct {
	S, KS, T []Transfer
}

// Any reports whether there is one.
func (w Weights) Any() bool { return mixsyn.Weights(w).Any() }

// PeakLimit returns Peak, or its default. With Weights that is infinite.
func (s *Settings) PeakLimit() float64 {
	if s.Weights.Any() {
		return cmp.Or(s.Peak, math.Inf(1))
	}
	return cmp.Or(s.Peak, DefaultPeak)
}

func (s *Settings) validateWeights(p Problem) error {
	switch {
	case !s.Weights.Any():
		return nil
	case s.Fixed() || p.Cascade || s.Plants != nil:
		return verdict.Invalid("Weights", "give an H∞ controller for one model, so leave out any structure, block, goal, filter, "+
			"inner loop and [uncertainty]; to hold a PID against the weights, give it in [current]")
	}
	return mixsyn.Weights(s.Weights).Validate(len(p.Outputs), len(p.Controls))
}

// FitTable fits a single loop's plant to a table of its frequency response. The settings need a period and, for the table of a
// loop, the tuning that ran. A table that shows no plant is no error: each design is then refused.
func FitTable(ctx context.Context, p Problem, t *bode.Table, settings *Settings) (_ *Fitted, err error) {
	defer rescue.As(&err)
	s, err := prepare(p, settings)
	if err != nil {
		return nil, err
	}
	forms := map[bode.Meaning]rational.Form{
		bode.Plant:      rational.Plant,
		bode.OpenLoop:   rational.OpenLoop,
		bode.ClosedLoop: rational.ClosedLoop,
	}
	form, known := forms[t.Of]
	switch {
	case len(p.signals()) > 2:
		return nil, verdict.Invalid("Outputs", "a table is of one output and one control, with no inner signal or disturbance")
	case s.periods(p, 0) == nil:
		return nil, errNoPeriod
	case !known:
		return nil, verdict.Invalid("ResponseOf", `the table does not say what it measures; set it to "plant" for the output over the `+
			`control, "open-loop" for L, or "closed-loop" for the output over the setpoint`)
	}
	table, ran := rational.Table{Frequencies: t.Frequencies, Values: t.Values, Coherence: t.Coherence, Of: form}, &lti.System{}
	if period := s.periods(p, 0)[0]; form != rational.Plant {
		table.Period, ran = period, s.job(p, nil).Ran(s.Block, period, float64(cmp.Or(s.Known.Sign, 1)))
	} else if t.Held {
		table.Period = period
	}
	if ran == nil {
		return nil, verdict.Invalid("Current", "is missing; the table of a loop needs the tuning that ran while it was measured")
	}
	s.Progress("fitting the table")
	f := &Fitted{problem: p}
	f.table, err = rational.Identify(ctx, table, *ran,
		map[int]rational.Sign{1: rational.SignPositive, -1: rational.SignNegated}[t.Sign])
	switch {
	case errors.Is(err, rational.ErrNoise) || errors.Is(err, rational.ErrUnexplained):
		advice, reason, _ := strings.Cut(err.Error(), ": ")
		tune.Conclude(&f.start, Check{Name: "table", Detail: reason, Advice: advice})
	case errors.Is(err, rational.ErrSign):
		return nil, verdict.Invalid("ResponseSign", "%v", err)
	case err != nil:
		return nil, err
	case float64(s.Known.Sign)*f.table.Model.Plant().Paths()[0].Direction() < 0:
		return nil, verdict.Invalid("KnownSign",
			"the table shows a gain of the other sign; check that no probe or amplifier inverts it")
	}
	return f, nil
}

var errNoPeriod = verdict.Invalid("Period", "is missing; a design for outputs needs the seconds between updates of the control")

// fromTable is Design for a table.
func (f *Fitted) fromTable(ctx context.Context, p Problem, s Settings) (*Result, error) {
	periods := s.periods(p, 0)
	switch {
	case periods == nil:
		return nil, errNoPeriod
	case f.table == nil:
		return new(Result(f.start)), nil
	case len(f.table.Points.Held(periods[0]).Values) == 0:
		return nil, verdict.Invalid("Period", "the table starts above half the sampling rate; check it, and the frequencies' unit")
	}
	if _, err := sample(f.table.Model.Plant(), 1, 1, periods[0]); err != nil {
		return nil, err
	}
	return exported(tune.AtBestPeriod(ctx, periods, func(period float64) tune.Job {
		e := f.table.Estimate(period)
		job := s.job(p, family.Fitted(e, period, p.Q, p.R))
		job.SetTable(f.table)
		s.aim(&job, p, e.Nominal)
		return job
	}).Run(ctx))
}
