package loopshape

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"alphapi/internal/check/outputs/assess"
	"alphapi/internal/decide/tune"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/fit/choose"
	"alphapi/internal/fit/curved"
	"alphapi/internal/fit/excitation"
	"alphapi/internal/fit/feedback"
	"alphapi/internal/fit/loworder"
	"alphapi/internal/fit/process"
	"alphapi/internal/fit/rational"
	"alphapi/internal/kernel/rescue"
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

// Fitted is what some logs or a table say of their plant. It serves any number of designs, and is safe for concurrent use.
type Fitted struct {
	problem Problem
	// start has the verdict on the logs. The estimate is nil if they were refused before a fit, and curved unless the plant is.
	start    tune.Result
	estimate *process.Estimate
	curved   *curved.Plant
	// ran has the gains of a fit of the whole loop, or is nil. Placed is set if the logs show when each control changed.
	ran    *process.Gains
	placed bool
	// closed is set if the logs show feedback, and were not fitted as a whole loop.
	closed bool
	// table takes the estimate's place if the plant is one. The start then has no Data.
	table *rational.Result
	// means has each signal's in the logs, and noise each disturbance's.
	means, noise map[string]float64
	// spans has the least and the most of each signal.
	spans map[string]sampled.Limit
}

// Fit ends the current run, and fits a model to all the runs. Of the settings, it uses only those that describe the logs.
//
// If the logs cannot determine a model, the error wraps ErrTooLittleData or is an
// *ExcitationError. More runs may then be added.
func (d *Dataset) Fit(ctx context.Context) (_ *Fitted, err error) {
	defer rescue.As(&err)
	if d.parts != nil {
		return d.fitParts(ctx)
	}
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
	f := &Fitted{problem: p, start: tune.Result{Data: new(d.rows.Totals), Notes: notes}}
	f.start.Data.Step, f.means, f.spans = log.Step, map[string]float64{}, map[string]sampled.Limit{}
	low, high := log.About(nil).Range()
	for k, name := range p.signals() {
		f.means[name], f.spans[name] = log.Mean[k], sampled.Limit{Low: low[k], High: high[k]}
	}
	f.noise = map[string]float64{}
	for k, name := range p.Disturbances {
		f.noise[name] = log.Noise(len(p.Outputs) + len(p.Controls) + k)
	}
	if err := s.Faults.Admit(f.means, "its mean in the log"); err != nil {
		return nil, err
	}
	told := assess.Told{Setpoints: len(s.Setpoints) > 0, Initial: len(s.Initial) > 0}
	if d.wholeLoop(whole) && len(s.Setpoints) == 1 && len(s.Known.RateLimit) == 0 {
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
	if f.closed = found.Present || found.Pure; f.closed && !tune.Conclude(&f.start, assess.Feedback(found, p.Controls, told)) {
		return f, nil
	}
	log = log.Slewed(values(p.Controls, s.Known.RateLimit, math.Inf(1)))
	f.estimate, err = fitAlike(ctx, choose.Log{
		Log:    loworder.Log{Log: log, Controls: len(p.Controls), Names: p.signals(), Feedback: found.Present, Known: s.Known},
		Opened: !slices.Contains(outside, ""),
		Progress: func(output, order int) {
			s.Progress(fmt.Sprintf("fitting %s with order %d", p.Outputs[output], max(1, order)))
		},
	})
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
