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
	"alphapi/internal/fit/choose"
	"alphapi/internal/fit/curved"
	"alphapi/internal/fit/excitation"
	"alphapi/internal/fit/feedback"
	"alphapi/internal/fit/loworder"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/phrase"
	"alphapi/internal/kernel/rescue"
	"alphapi/internal/verdict"
	"alphapi/sampled"
)

// Learn is Fit and then Design, for the dataset's own problem and settings.
func (d *Dataset) Learn(ctx context.Context) (*Result, error) {
	f, err := d.Fit(ctx)
	if err != nil {
		return nil, err
	}
	return f.Design(ctx, d.problem, &d.settings)
}

// Fitted is what some logs say of their plant. It serves any number of designs, and is safe for concurrent use.
type Fitted struct {
	problem Problem
	// start has the verdict on the logs. The estimate is nil if they were refused before a fit, and curved unless the plant is.
	start    Result
	estimate *process.Estimate
	curved   *curved.Plant
	// ran has the gains of a fit of the whole loop, or is nil. Placed is set if the logs show when each control changed.
	ran    *process.Gains
	placed bool
	// means has each signal's in the logs.
	means map[string]float64
}

// Fit ends the current run, and fits a model to all the runs. Of the settings, it uses only those that describe the logs.
//
// If the logs cannot determine a model, the error wraps ErrTooLittleData or is an
// *ExcitationError. More runs may then be added.
func (d *Dataset) Fit(ctx context.Context) (_ *Fitted, err error) {
	defer rescue.As(&err)
	p, s := d.problem, d.settings
	log, notes, err := d.rows.Clean(p.OperatingPoint)
	if err != nil {
		return nil, err
	}
	if len(s.Initial) > 0 {
		log = log.Preceded(values(p.Controls, s.Initial, math.NaN()))
	}
	outside := assess.FindOutside(log, len(p.Controls), places(s.Setpoints, p.Outputs), s.OpenLoop, len(s.Initial) > 0)
	whole := log
	log = log.Narrowed(len(p.signals()))
	if err := cmp.Or(excitation.Varied(log, p.signals(), len(p.Controls)), checkPeriod(s.Period, log.Step)); err != nil {
		return nil, err
	}
	f := &Fitted{problem: p, start: Result{Data: new(d.rows.Totals), Notes: notes}}
	f.start.Data.Step, f.means = log.Step, map[string]float64{}
	for k, name := range p.signals() {
		f.means[name] = log.Mean[k]
	}
	if err := s.Faults.Admit(f.means, "its mean in the log"); err != nil {
		return nil, err
	}
	told := assess.Told{Setpoints: len(s.Setpoints) > 0, Initial: len(s.Initial) > 0}
	if len(s.Setpoints) == 1 && len(s.Known.RateLimit) == 0 {
		s.Progress("fitting the whole loop")
		f.estimate, f.ran, f.placed = choose.WholeLoop(ctx, whole, s.Known)
	}
	if f.estimate != nil {
		evidence := assess.NewLog(f.estimate, feedback.Finding{}, p.Outputs, p.Controls, []assess.Outside{assess.Setpoint}, told)
		f.start.NextTest, f.start.Notes = evidence.NextTest(), append(f.start.Notes, evidence.Notes()...)
		tune.Conclude(&f.start, evidence.Shown())
		return f, ctx.Err()
	}
	var found feedback.Finding
	if !s.OpenLoop {
		found = feedback.InLog(log.Sample(feedbackRows), len(p.Controls))
		found.Pure = found.Pure && outside[found.Control] == ""
	}
	if (found.Present || found.Pure) && !tune.Conclude(&f.start, assess.Feedback(found, p.Controls, told)) {
		return f, nil
	}
	log = log.Slewed(values(p.Controls, s.Known.RateLimit, math.Inf(1)))
	f.estimate, err = choose.Log{
		Log:    loworder.Log{Log: log, Controls: len(p.Controls), Names: p.signals(), Feedback: found.Present, Known: s.Known},
		Opened: !slices.Contains(outside, ""),
		Progress: func(output, order int) {
			s.Progress(fmt.Sprintf("fitting %s with order %d", p.Outputs[output], max(1, order)))
		},
	}.Fit(ctx)
	if err != nil {
		return nil, err
	}
	evidence := assess.NewLog(f.estimate, found, p.Outputs, p.Controls, outside, told)
	f.start.NextTest, f.start.Mishaps = evidence.NextTest(), f.estimate.SureMishaps()
	if checks, _ := evidence.Check(); tune.Conclude(&f.start, checks...) && !s.Excerpts && (!found.Present || outside[0] != "") {
		s.Progress("looking for a gain that changes")
		f.curved = curved.Fit(ctx, log, f.estimate)
	}
	return f, ctx.Err()
}

// Ran reports whether the logs were fitted as a whole loop, with the gains that ran if that fixes them.
func (f *Fitted) Ran() (_ *RanGains, wholeLoop bool) {
	return f.ran, f.ran != nil || f.estimate != nil && f.estimate.Joint != nil
}

// Peaks has the higher of those of S and T for one controller: on the Model that fits best, and the least and the most over the
// plausible ones. It is huge for a loop that is unstable.
type Peaks struct {
	Nominal float64 `json:"nominal"`
	Least   float64 `json:"least"`
	Most    float64 `json:"most"`
	Model   *Model  `json:"-"`
}

// Peaks closes the loop of a valid controller for the signals that were fitted. It returns nil, with the reason, if the logs were refused.
func (f *Fitted) Peaks(c *sampled.Controller) (*Peaks, string) {
	if f.estimate == nil || f.start.Status != Accepted {
		return nil, f.start.Reason
	}
	models := family.Fitted(f.estimate, c.Period, nil, nil)
	all := models.Peaks(c)
	return &Peaks{all[0], slices.Min(all), slices.Max(all), models.DescribeFit(f.problem.Outputs, f.problem.Controls, f.estimate)},
		""
}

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
	periods := s.Block.Periods(s.Period, f.start.Data.Step)
	if err := cmp.Or(checkPeriod(periods[0], f.start.Data.Step), s.validateBlock(p, periods[0]),
		s.Faults.Admit(f.means, "its mean in the log")); err != nil {
		return nil, err
	}
	if !slices.Equal(p.Outputs, f.problem.Outputs) || !slices.Equal(p.signals(), f.problem.signals()) {
		return nil, verdict.Invalid("Outputs", "the signals are not those that were fitted")
	}
	start := func() Result {
		r := f.start
		r.Data, r.Checks, r.Notes = new(*r.Data), slices.Clone(r.Checks), slices.Clone(r.Notes)
		return r
	}
	s.HeldInputs = s.HeldInputs || f.placed
	if f.estimate == nil {
		return new(start()), nil
	}
	estimate, r := f.estimate, start()
	if s.Held != nil && r.Status == Accepted && f.curved == nil {
		if estimate = estimate.HeldBy(*s.Held); estimate == nil {
			tune.Conclude(&r, assess.Contradicted(r.NextTest))
		}
	}
	if r.Status != Accepted {
		return new(fromEstimate(p, s, periods[0], f.estimate, r).Result), nil
	}
	return tune.AtBestPeriod(ctx, periods, func(period float64) tune.Job {
		if f.curved == nil {
			return fromEstimate(p, s, period, estimate, start())
		}
		// The curves explain what the linear fit put down to mishaps.
		return schedule.Job(f.curved, func(e *process.Estimate) tune.Job {
			r := start()
			r.Mishaps = nil
			return fromEstimate(p, s, period, e, r)
		})
	}).Run(ctx)
}

// snapshotShare is the share of the log's step below which a period makes its rows snapshots. The rest is for a logger's jitter.
const snapshotShare = 0.8

// fromEstimate prepares a design on a fitted model, whose result starts as given.
func fromEstimate(p Problem, s Settings, period float64, e *process.Estimate, start Result) tune.Job {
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
	if s.NoiseGain == 0 {
		d.Wanted.Noise, d.Wanted.NoiseInWords = noiseShare,
			"the noise gain times the sensor noise, against the control's logged spread,"
		d.Family.WeighByNoise(e)
		d.Defaulted, d.Lenient = true, e.FewMoves
	}
	if e.FewMoves && s.NoiseGain == 0 {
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
	}
	p.setOperatingPoint(r, e.Rest)
	d.SetAim(s.Block, s.Goal, e.Nominal)
	d.SetActuators(s.Known.RateLimit, e.Mishaps, e.Travels(len(p.Controls)))
	return d
}

// setOperatingPoint takes the problem's, or else the given steady value of each signal.
func (p Problem) setOperatingPoint(r *Result, rest []float64) {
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
