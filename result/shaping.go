package result

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/steer"
	"alphapi/internal/verdict"
	"alphapi/loopshape"
	"alphapi/problem"
	"alphapi/sampled"
	"alphapi/solver"
)

// LoopShaping is the Method of a result whose problem has outputs.
const LoopShaping solver.Method = "loop-shaping"

// FromShaping returns the File for a design of package loopshape.
func FromShaping(r *loopshape.Result, p *problem.File) *File {
	warnings := r.Warnings
	if p.Ignored() {
		warnings = append(slices.Clip(warnings),
			"the change to the problem's Settings had no effect; with outputs, change Shaping.Settings")
	}
	return &File{Problem: p, Shaping: &r.Details, Result: solver.Result{Evidence: solver.Evidence{
		Status: r.Status, Reason: r.Reason, Advice: r.Advice,
		Method: LoopShaping, Gamma: r.Gamma, Iterations: r.Iterations, History: []solver.Iteration{},
		Loop: r.Loop, Sampled: r.Controller, OperatingPoint: r.OperatingPoint,
		Checks: r.Checks, Warnings: warnings, Notes: r.Notes, Data: r.Data, Uncertainty: r.Box,
		Region: solver.Region{Lower: []float64{}, Upper: []float64{}},
	}}}
}

// validateShaping checks the parts of an output-feedback design that readers rely on.
func (d *document) validateShaping(p loopshape.Problem) error {
	s := d.Shaping
	switch {
	case s == nil:
		return errors.New("output_feedback: is missing, although the problem has outputs")
	case d.Status == solver.Accepted && (d.Sampled == nil || s.Design == nil || s.Model == nil):
		return errors.New("status: the result is marked accepted, but its controller, design or model is missing")
	case d.Guarantee != nil || d.Model != nil || d.Estimator != nil:
		return errors.New("a result with outputs has no guarantee, model or estimator at its top level")
	case s.Model != nil && !wholeModel(s.Model, p):
		return errors.New("output_feedback.model: needs a path and a curve for each output and control, and whole series")
	case s.Design != nil && !wholeSteps(s.Design.Steps, p):
		return fmt.Errorf("output_feedback.design: %w", errSteps)
	case s.PI != nil && (s.Design == nil || !wholeSteps(s.PI.Steps, p)):
		return fmt.Errorf("output_feedback.pi: %w", errSteps)
	case s.PID != nil && (s.Design == nil || !wholeSteps(s.PID.Steps, p)):
		return fmt.Errorf("output_feedback.best_pid: %w", errSteps)
	case s.Setpoint != nil && (len(s.Setpoint.Sizes) != len(s.Setpoint.Moves) ||
		!wholeSteps(loopshape.Steps{Setpoints: s.Setpoint.Moves}, p)):
		return fmt.Errorf("output_feedback.setpoint: %w", errSteps)
	case d.Current != nil && d.Current.Load != nil && !wholeSteps(loopshape.Steps{Loads: []loopshape.Response{*d.Current.Load}}, p):
		return fmt.Errorf("current: %w", errSteps)
	}
	for _, row := range s.RelativeGains {
		if len(row) != len(p.Controls) || len(s.RelativeGains) != len(p.Outputs) {
			return errors.New("output_feedback.relative_gains: needs one for each output and control")
		}
	}
	if c := s.Schedule; c != nil && (len(c.Points) < 3 || c.Model == nil || s.Program == nil || s.Program.Curves == nil) {
		return errors.New("output_feedback.schedule: needs its points and model, and a program with curves")
	}
	if err := validateRecords(s, p); err != nil {
		return err
	}
	s.Current = d.Current
	if u := s.Program; u != nil {
		if err := cmp.Or(u.Validate(), verdict.Among("feedforward", u.Feedforward, p.Disturbances, "a disturbance")); err != nil {
			return fmt.Errorf("output_feedback.program: %w", err)
		}
		if !slices.Equal(u.Measured, p.Outputs) || !slices.Equal(u.Controls, p.Controls) || d.Sampled == nil ||
			u.Period != d.Sampled.Period {
			return errors.New("output_feedback.program: its signals or period are not those of the problem and the controller")
		}
	}
	return nil
}

// Program returns the whole update of an accepted result with outputs. For a result that was saved
// without one, it is the sampled controller within its limits. One that was saved without a guard gets that of its model.
func (f *File) Program() (*sampled.Program, error) {
	if err := f.Check(); err != nil {
		return nil, err
	}
	if f.Shaping == nil {
		return nil, errors.New("the result is state feedback, which has no setpoint; design with outputs in place of states")
	}
	p := f.Shaping.Program
	if p == nil {
		ramp := steer.Ramp(&f.Shaping.Design.Steps, f.Sampled.Period)
		p = sampled.Plain(f.Sampled, f.Problem.Shaping.Problem.Limits, f.OperatingPoint, ramp)
	}
	if p.Guard != nil {
		return p, nil
	}
	model, err := family.Saved(f.ProgramModel(), p.Measured, p.Controls, p.Period)
	if err != nil {
		return nil, err
	}
	return steer.Protect(p, model, f.ProgramModel().Noise(), f.Problem.Shaping.Settings.Faults), nil
}

var errSteps = errors.New("a step's response needs each output and control at each time")

func wholeModel(m *loopshape.Model, p loopshape.Problem) bool {
	paths, count := len(p.Outputs)*len(p.Controls), len(m.Frequency)
	whole := (m.Parts != nil) == p.Cascade && (!p.Cascade || len(m.Parts) == paths) && len(m.Disturbances)%len(p.Outputs) == 0
	whole = whole && len(m.Paths) == paths && len(m.Curves) == paths && (m.Fits == nil || len(m.Fits) == len(p.Outputs))
	for _, c := range m.Curves {
		whole = whole && len(c.Gain) == count && len(c.Phase) == count && (c.Doubt == nil || len(c.Doubt) == count)
		if p := c.Measured; p != nil {
			whole = whole && len(p.Gain) == len(p.Frequency) && len(p.Phase) == len(p.Frequency)
		}
	}
	for _, fit := range m.Fits {
		for _, s := range fit.Stretches {
			whole = whole && len(s.Logged) == len(s.Time) && len(s.Predicted) == len(s.Time)
			for _, optional := range [][]float64{s.Alone, s.Low, s.High} {
				whole = whole && (optional == nil || len(optional) == len(s.Time))
			}
		}
	}
	return whole
}

func wholeSteps(s loopshape.Steps, p loopshape.Problem) bool {
	whole := len(s.Loads) <= len(p.Controls) && len(s.Setpoints) <= len(p.Outputs)
	for _, r := range slices.Concat(s.Loads, s.Setpoints) {
		whole = whole && len(r.Signals) == len(p.Outputs)+len(p.Controls)
		for _, series := range r.Signals {
			whole = whole && len(series) == len(r.Time)
		}
	}
	return whole
}

// ProgramModel returns the linear model that an accepted result's program works on. If that has curves, the model lies between them.
func (f *File) ProgramModel() *loopshape.Model {
	if s := f.Shaping.Schedule; s != nil {
		return s.Model
	}
	return f.Shaping.Model
}
