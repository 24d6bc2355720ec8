package result

import (
	"errors"
	"slices"
	"strings"

	"alphapi/block"
	"alphapi/goal"
	"alphapi/internal/kernel/linalg"
	"alphapi/loopshape"
)

// Controllers returns the details of a design for outputs, with their list of controllers. For an accepted result
// that was saved without that list, or without some of its fields, they are made from the others. New records have no checks.
func (f *File) Controllers() *loopshape.Details {
	s := f.Shaping
	if s == nil || s.Design == nil || f.Sampled == nil || s.Controllers != nil && s.Controller(s.Delivered).LimitedBy != "" {
		return s
	}
	d := *s
	if d.Controllers = nil; s.Controllers == nil {
		f.listControllers(&d)
	}
	for _, r := range s.Controllers {
		d.Controllers = append(d.Controllers, new(*r))
	}
	d.Controller(d.Delivered).LimitedBy = s.Design.LimitedBy
	if best := d.BestPID(); best != nil && s.PID != nil {
		best.AsGood = s.PID.AsGood
	}
	if r, c := d.Controller(loopshape.PresentKind), s.Current; r != nil && c != nil {
		for _, check := range r.Checks {
			if !check.Passed && (c.Stable || strings.Contains(check.Detail, "unstable")) {
				r.Failings = append(r.Failings, check.Detail)
			}
		}
		r.Peak, r.LoadErrorRatio, r.AsGood = c.Peak, c.LoadErrorRatio, c.AsGood && r.Failings == nil
	}
	return &d
}

// listControllers makes the records of a result that has none.
func (f *File) listControllers(d *loopshape.Details) {
	s := f.Shaping
	add := func(kind loopshape.Kind, steps *loopshape.Steps, gains ...loopshape.PIDLoop) *loopshape.Record {
		d.Controllers = append(d.Controllers, &loopshape.Record{Kind: kind, Form: kind, Passed: true, Steps: steps, Gains: gains})
		return d.Controllers[len(d.Controllers)-1]
	}
	var own *loopshape.Record
	if best := s.PID; best != nil && len(best.Loops) > 0 {
		kind := loopshape.PIDKind
		if best.Loops[0].Kd == 0 {
			kind = loopshape.PIKind
		}
		if r := add(kind, &best.Steps, best.Loops...); best.Delivered {
			own = r
		}
	}
	if pi := s.PI; pi != nil && d.Controller(loopshape.PIKind) == nil {
		ki := linalg.Ratio(pi.Gain, pi.IntegralTime)
		gains := loopshape.PIDLoop{Output: f.Sampled.Measured[0], Control: f.Sampled.Controls[0], B: 1}
		gains.Kp, gains.Ki = pi.Gain-ki*f.Sampled.Period/2, ki
		if r := add(loopshape.PIKind, &pi.Steps, gains); pi.Delivered && own == nil {
			own = r
		}
	}
	if own == nil {
		own = add(loopshape.HInfinityKind, &s.Design.Steps)
		own.Shaping = &loopshape.Shaping{Gamma: f.Gamma, Iterations: f.Iterations, FullOrder: s.Design.FullOrder}
	}
	own.Controller, own.Loop, d.Delivered = f.Sampled, f.Loop, own.Kind
	if s.Schedule != nil {
		r := add(loopshape.ScheduledKind, nil)
		own.Kind, r.Form, r.Controller, r.Loop, d.Delivered = loopshape.FixedKind, own.Form, &s.Program.Controller, s.Schedule.Loop,
			r.Kind
	}
	if c := s.Current; c != nil {
		if r := add(loopshape.PresentKind, nil); c.Load != nil {
			r.Steps = &loopshape.Steps{Loads: []loopshape.Response{*c.Load}}
		}
	}
}

// validateRecords checks the parts of a list of controllers that readers rely on.
func validateRecords(s *loopshape.Details, p loopshape.Problem) error {
	if s.Controllers == nil {
		return nil
	}
	torn := func(o goal.Outcome) bool { return !o.Trace.Whole() }
	broken := func(r *loopshape.Record) bool {
		return r == nil || slices.ContainsFunc(r.Trials, torn) || r.Controller == nil || r.Steps != nil && !wholeSteps(*r.Steps, p) ||
			r.Gains != nil && len(r.Gains) != len(p.Outputs) || r.InManual != nil && len(r.InManual) != len(p.Outputs) ||
			r.OuterStep != nil && !wholeSteps(loopshape.Steps{Setpoints: []loopshape.Response{*r.OuterStep}}, p) ||
			r.Cascade != nil && !wholeCascade(r.Cascade, p) || r.Weighted != nil && !wholeWeighted(r.Weighted)
	}
	if slices.ContainsFunc(s.Controllers, broken) || s.Controller(s.Delivered) == nil {
		return errors.New("output_feedback.controllers: each needs its matrices, whole responses and gains, and one must be the " +
			"delivered kind")
	}
	return nil
}

// Block returns the settings for the user's block, or nil unless the problem names one and the result was accepted.
func (f *File) Block() *block.Settings {
	if f.Shaping == nil || f.Shaping.Linear() == nil {
		return nil
	}
	return f.Shaping.Linear().Block
}

// goalView has what the new gains and the present ones do with the goal, without their traces.
type goalView struct {
	goal.Outcome
	Present *goal.Outcome `json:"present,omitempty"`
}

// goal returns nil unless the problem has one and the result was accepted.
func (f *File) goal() *goalView {
	kind := f.Problem.Shaping.Settings.Goal.Kind()
	bare := func(r *loopshape.Record) *goal.Outcome {
		if r == nil || r.Trial(kind) == nil || kind == goal.LoadError {
			return nil
		}
		o := *r.Trial(kind)
		o.Trace = nil
		return &o
	}
	if own := bare(f.Shaping.Linear()); own != nil {
		return &goalView{*own, bare(f.Shaping.Controller(loopshape.PresentKind))}
	}
	return nil
}
