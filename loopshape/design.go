package loopshape

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"alphapi/internal/check/outputs/assess"
	"alphapi/internal/decide/schedule"
	"alphapi/internal/decide/tune"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/steer"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/phrase"
	"alphapi/internal/kernel/rescue"
	"alphapi/internal/verdict"
)

// checkPeriod returns an error if a period is given, and does not suit a log's step.
func checkPeriod(period, step float64) error {
	if ratio := cmp.Or(period, step) / step; !(ratio <= periodRatio && ratio >= 1/periodRatio) {
		return verdict.Invalid("Period", "%g s is out of all proportion to the log's step, %g s", period, step)
	}
	return nil
}

// Design returns the verdict for a problem with the signals that were fitted. Settings may be nil, and those that
// describe the logs have no effect. An invalid argument gives a *FieldError.
func (f *Fitted) Design(ctx context.Context, p Problem, settings *Settings) (_ *Result, err error) {
	defer rescue.As(&err)
	s, err := prepare(p, settings)
	if err != nil {
		return nil, err
	}
	if p.Cascade != f.problem.Cascade || !slices.Equal(p.Outputs, f.problem.Outputs) ||
		!slices.Equal(p.signals(), f.problem.signals()) {
		return nil, verdict.Invalid("Outputs", "the signals are not those that were fitted")
	}
	if f.start.Data == nil {
		return f.fromTable(ctx, p, s)
	}
	usual, assumed := assess.UsualPeriod(f.estimate, f.start.Data.Step)
	periods := s.periods(p, usual)
	if err := cmp.Or(checkPeriod(periods[0], f.start.Data.Step), s.validateBlock(p, periods[0]),
		s.Faults.Admit(f.means, "its mean in the log")); err != nil {
		return nil, err
	}
	start := func() tune.Result {
		r := f.start
		r.Data, r.Checks, r.Notes = new(*r.Data), slices.Clone(r.Checks), slices.Clone(r.Notes)
		if slices.Equal(periods, []float64{usual}) && s.Period == 0 {
			r.Notes = append(r.Notes, assumed...)
		}
		if f.curved != nil && s.Weights.Any() {
			r.Warnings = []string{"the plant's gain changes over the log, and γ holds only for its mean; leave out [weights] to follow it"}
		}
		r.Warnings = slices.Concat(r.Warnings, steer.Cuts(s.Faults, f.spans))
		return r
	}
	s.HeldInputs = s.HeldInputs || f.placed
	if f.estimate == nil {
		return new(Result(start())), nil
	}
	estimate, r := f.estimate, start()
	if s.Held != nil && r.Status == Accepted && f.curved == nil {
		if estimate = estimate.HeldBy(*s.Held); estimate == nil {
			tune.Conclude(&r, assess.Contradicted(r.NextTest))
		}
	}
	if r.Status != Accepted {
		return new(Result(f.fromEstimate(p, s, periods[0], f.estimate, r).Result)), nil
	}
	return exported(tune.AtBestPeriod(ctx, periods, func(period float64) tune.Job {
		if f.curved == nil || s.Weights.Any() {
			return f.fromEstimate(p, s, period, estimate, start())
		}
		// The curves explain what the linear fit put down to mishaps.
		return schedule.Job(f.curved, func(e *process.Estimate) tune.Job {
			r := start()
			r.Mishaps = nil
			return f.fromEstimate(p, s, period, e, r)
		})
	}).Run(ctx))
}

// snapshotShare is the share of the log's step below which a period makes its rows snapshots. The rest is for a logger's jitter.
const snapshotShare = 0.8

// fromEstimate prepares a design on a fitted model, whose result starts as given.
func (f *Fitted) fromEstimate(p Problem, s Settings, period float64, e *process.Estimate, start tune.Result) tune.Job {
	var slack float64
	if step := start.Data.Step; period < snapshotShare*step && !e.Placed && !s.HeldInputs && !s.LinearInputs {
		slack = step - period
		e, start.Notes = e.Later(slack), append(start.Notes, assess.SnapshotNote(p.Controls, step, period, e.Paths))
	}
	d := s.job(p, family.Fitted(e, period, p.Q, p.R))
	d.Result, d.Family.Latest = start, math.Ceil(4*slack/period)/4
	r := &d.Result
	d.Model = d.Family.DescribeFit(p.Outputs, p.Controls, e)
	r.Model = d.Model
	usual := s.NoiseGain == 0 && !s.Weights.Any()
	if usual {
		d.Wanted.Noise, d.Wanted.NoiseInWords = noiseShare,
			"the sensor noise that reaches the control, as a share of its spread in the log,"
		d.Family.WeighByNoise(e)
		d.Defaulted, d.Lenient = true, e.FewMoves
	}
	if e.FewMoves && usual {
		d.Slowest = usefulLogs * e.Step * float64(e.Rows)
	}
	for i, fit := range e.Fits {
		if fit.Error > process.PoorPrediction {
			r.Warnings = append(
				r.Warnings,
				fmt.Sprintf("the inputs explain little of %s: the model's free runs miss by %s of its movement; "+
					"noise, drift and disturbances do that harmlessly, but a nonlinear plant may not behave as checked",
					p.Outputs[i], phrase.Percent(fit.Error)),
			)
		}
	}
	if used := e.Rows * e.Stride; 10*used < 9*r.Data.Rows {
		r.Data.Used = used
	}
	if e.Stride > 1 {
		r.Notes = append(r.Notes,
			fmt.Sprint("the log is long and slow against its rows, so they were averaged in blocks of ", e.Stride))
	}
	if e.Unexplained != nil && e.Misfit != process.NoMisfit {
		r.Notes = append(r.Notes, "the model's errors "+e.Misfit.String()+
			", as for a plant that is not quite linear, so the loop allows for all that the model misses")
	}
	if len(s.Feedforward) > 0 {
		d.Path.Feedforward, d.Path.Disturbed = s.Feedforward, e.Disturbed(period).Only(places(s.Feedforward, p.Disturbances))
		d.DisturbanceNoise = f.noise
		d.Model.SetDisturbances(e, s.Feedforward, places(s.Feedforward, p.Disturbances))
	}
	p.setOperatingPoint(r, e.Rest)
	d.SetAim(s.Block, s.Goal, e.Nominal)
	d.SetActuators(s.Known.RateLimit, e.Mishaps, e.Travels(len(p.Controls)))
	return d
}

// setOperatingPoint takes the problem's, or else the given steady value of each signal.
func (p Problem) setOperatingPoint(r *tune.Result, rest []float64) {
	r.OperatingPoint = map[string]float64{}
	for k, name := range p.signals() {
		v := p.OperatingPoint[name]
		if p.OperatingPoint == nil {
			v = linalg.Bounded(rest[k])
		}
		r.OperatingPoint[name] = v
		if limit, ok := p.Limits[name]; ok && limit.Clamp(v) != v {
			r.Warnings = append(r.Warnings, fmt.Sprintf("the operating point of %s, %.6g, is outside its limits", name, v))
		}
	}
}

// places returns where each name is among all.
func places(names, all []string) (found []int) {
	for _, name := range names {
		found = append(found, slices.Index(all, name))
	}
	return found
}

// values returns each name's entry, or otherwise.
func values(names []string, entries map[string]float64, otherwise float64) (found []float64) {
	for _, name := range names {
		v, ok := entries[name]
		if !ok {
			v = otherwise
		}
		found = append(found, v)
	}
	return found
}
