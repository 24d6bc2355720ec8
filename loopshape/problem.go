package loopshape

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/block"
	"alphapi/filter"
	"alphapi/goal"
	"alphapi/internal/clean/dataset"
	"alphapi/internal/decide/judge"
	"alphapi/internal/decide/tune"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/mixsyn"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/shared/newton"
	"alphapi/internal/fit/process"
	"alphapi/internal/verdict"
	"alphapi/multiloop"
	"alphapi/sampled"
)

// MaxSignals is the limit on the outputs, and again on the controls and the disturbances.
const MaxSignals = process.MaxSignals

// MaxStates is the limit on the order of a Plant.
const MaxStates = process.MaxStates

// DefaultPeak is the usual limit on the peaks of S and T. It leaves a gain margin of 2.7
// and a phase margin of 36°.
const DefaultPeak = 1.6

// Structure is a kind of controller.
type Structure = tune.Structure

// The structures.
const (
	Free         = tune.Free         // H∞ loop shaping, or a PID if that does better
	PIDStructure = tune.PIDStructure // a PID for each output
	PIStructure  = tune.PIStructure  // a PI for each output
)

// ErrTooLittleData is wrapped by the error for logs that are too short.
var ErrTooLittleData = verdict.ErrTooLittleData

// Problem names the signals of a loop. Only Outputs and Controls are needed.
type Problem struct {
	// Outputs are measured and held, and Controls are moved.
	Outputs, Controls []string
	// Cascade is set if the Outputs are the signals of a cascade's loops, from the outside in. Only the first then has a setpoint
	// of the user's, and there is one control. Limits may name the others, for their setpoints.
	Cascade bool
	// Disturbances are other inputs that the logs hold. They sharpen the fit, and the
	// controller reads those in Settings.Feedforward.
	Disturbances []string
	// Q and R are diagonal, and say how the outputs and the controls count against others
	// of their kind: one unit of each is 1/√weight. Nil stands for the logged spreads. With
	// a model it stands for the rig's units, unless the gains in those differ more than tenfold.
	Q, R mat.Symmetric
	// OperatingPoint has the steady values, which are 0 where left out. If it is nil,
	// Learn takes those at which its model rests nearest to the logs' mean.
	OperatingPoint map[string]float64
	// Limits has the range of some of the controls, for sampled.Controller.Update.
	Limits map[string]sampled.Limit
}

// Settings controls a design. A nil pointer and the zero value both give the defaults.
type Settings struct {
	// Period is the time in seconds between updates of the control. Solve needs it. For
	// Learn, zero means the logs' step.
	Period float64
	// Peak is the limit on the peaks of S = (I + GK)⁻¹ and of I − S, on every plausible
	// model. Zero means DefaultPeak.
	Peak float64
	// NoiseGain is the limit on the peak of KS, in the rig's units. For Learn, zero keeps
	// that gain times the sensor noise within a fifth of the control's logged standard
	// deviation. For Solve, it means no limit.
	NoiseGain float64
	// NoIntegral allows a steady error. The design then lowers the peak gain from a load
	// to the outputs. It is needed if there are more outputs than controls.
	NoIntegral bool
	// Structure is the kind of controller. Empty means Free.
	Structure Structure
	// Feedforward names the disturbances that the result's Program reads. It needs a log.
	Feedforward []string
	// HeldInputs states that the controls changed just at their rows. If not, a loop that runs faster than its log allows for any
	// time within the row before.
	HeldInputs bool
	// Held, if it is not nil, has gains that kept the loop steady in the logs. A model that they could not have held is not plausible.
	Held *RanGains
	// Faults is for the result's Program.
	Faults Faults
	// Block is the one that a single loop's PID will run in, or nil. Its period, if it has one, takes the place of Period.
	// Goal is what that loop, or a cascade's outer one, is tuned for. With either, the Structure is a PID unless it is a PI.
	Block *block.Block
	Goal  goal.Goal
	// Current is a single loop's present tuning, to compare with. It may be nil.
	Current *Tuning
	// CurrentB is its setpoint weight. Nil stands for 1.
	CurrentB *float64
	// Layout pairs several loops, and gives each its own block, structure and present tuning.
	Layout multiloop.Layout
	// Filters says which may follow the PID that moves a single control.
	Filters filter.Options
	// Weights, if there are any, ask for the controller with the least γ for [W₁S; W₂KS; W₃T]. Peak and NoiseGain then have no
	// defaults, and only a weight asks for integral action.
	Weights Weights

	// Plants, if it is not nil, has Solve meet the peak over the ranges of some parameters. Learn does not use it.
	Plants *Plants

	// LinearInputs says that the logged inputs are samples of smooth signals, and not held.
	LinearInputs bool
	// Setpoints names the outputs whose setpoints were logged. A sample has them in W, after the disturbances.
	Setpoints []string
	// Initial has the values of some controls before each run, with the plant at rest.
	Initial map[string]float64
	// OpenLoop states that no feedback moved the controls.
	OpenLoop bool
	// Excerpts states that the runs were cut from a long record, whose load drifts. A curve would then explain that drift, so
	// none is looked for, and the family covers any runs that disagree.
	Excerpts bool
	// Known is what the user knows of the plant. Solve uses only its RateLimit.
	Known Known
	// MaxStep is the longest time step of a log that is not a gap. Zero judges each step
	// against its neighbours.
	MaxStep float64

	// Alpha, Tolerance and MaxIterations are for the Riccati equations, as in solver.Settings.
	Alpha, Tolerance float64
	MaxIterations    int

	// Progress, if not nil, is told what is being done. It is never called concurrently.
	Progress func(stage string)
}

// Validate returns a *FieldError for the first field of p or s that is invalid, or nil.
func (s *Settings) Validate(p Problem) error {
	_, err := prepare(p, s)
	return err
}

func (p Problem) signals() []string { return slices.Concat(p.Outputs, p.Controls, p.Disturbances) }

func (p Problem) validate() error {
	if err := verdict.Names("Outputs", MaxSignals, p.Outputs, p.Controls, p.Disturbances); err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(p.OperatingPoint)) {
		if !slices.Contains(p.signals(), name) || !(math.Abs(p.OperatingPoint[name]) < 1e100) {
			return verdict.Invalid("OperatingPoint", "%.70q must be a signal, with a finite value", name)
		}
	}
	if err := sampled.ValidateLimits(p.Limits, slices.Concat(p.Controls, p.Outputs[p.held():]), nil); err != nil {
		return verdict.Invalid("Limits", "%v", err)
	}
	return cmp.Or(validateWeight("Q", p.Q, len(p.Outputs)), validateWeight("R", p.R, len(p.Controls)))
}

func validateWeight(field string, w mat.Symmetric, size int) error {
	if w == nil {
		return nil
	}
	if w.SymmetricDim() != size {
		return verdict.Invalid(field, "must be %d×%d", size, size)
	}
	for k := range size * size {
		v, diagonal := w.At(k/size, k%size), k/size == k%size
		if (diagonal && !(v > 1e-100 && v < 1e100)) || (!diagonal && v != 0) {
			return verdict.Invalid(field, "must be diagonal, with a positive weight for each signal")
		}
	}
	return nil
}

// prepare validates a problem and its settings, and fills in the defaults.
func prepare(p Problem, given *Settings) (Settings, error) {
	s := *cmp.Or(given, &Settings{})
	if err := p.validate(); err != nil {
		return s, err
	}
	if err := s.validateWeights(p); err != nil {
		return s, err
	}
	s.NoIntegral = s.NoIntegral || s.Weights.Any()
	if p.held() > len(p.Controls) && !s.NoIntegral {
		return s, verdict.Invalid("Outputs", "there are more outputs than controls, so they cannot all be held at setpoints; "+
			"name those of a cascade's inner loops in loop.inner, leave some out, or do without integral action")
	}
	if err := s.validateLoops(p); err != nil {
		return s, err
	}
	err := cmp.Or(s.validateLog(p), s.Known.Validate(len(p.Outputs), p.Controls), s.validateDelivery(p), s.validateOrder(p),
		s.Faults.Validate(slices.Concat(p.Outputs, s.Feedforward), p.Controls, p.Limits), s.validateReach(p),
		newton.Complete(s.Alpha, &s.Tolerance, &s.MaxIterations),
		dataset.ValidateTimes(s.Period, s.MaxStep), verdict.Within(verdict.Bound{Field: "NoiseGain", Value: s.NoiseGain, Most: 1e100}))
	if err != nil {
		return s, err
	}
	if s.Peak != 0 && !(s.Peak > 1 && s.Peak <= tune.MostPeak) {
		return s, verdict.Invalid("Peak", "must be above 1 and at most %d, not %g; 1.2 to 2 is usual", tune.MostPeak, s.Peak)
	}
	if s.Progress == nil {
		s.Progress = func(string) {}
	}
	return s, nil
}

func (s *Settings) validateLog(p Problem) error {
	for _, name := range slices.Sorted(maps.Keys(s.Initial)) {
		if !slices.Contains(p.Controls, name) || !(math.Abs(s.Initial[name]) < 1e100) {
			return verdict.Invalid("LogInitial", "%.70q must be a control, with a finite value", name)
		}
	}
	if s.OpenLoop && len(s.Setpoints) > 0 {
		return verdict.Invalid("Setpoints", "are for a log taken under feedback, but the log is stated to be open loop")
	}
	return verdict.Among("Setpoints", s.Setpoints, p.Outputs, "an output")
}

func (s *Settings) validateDelivery(p Problem) error {
	switch {
	case !s.Structure.Valid():
		return verdict.Invalid("Structure", "must be %q, %q or %q, not %.40q", Free, PIDStructure, PIStructure, s.Structure)
	case s.Fixed() && p.held() > len(p.Controls):
		return verdict.Invalid("Structure", "needs a control for each output")
	case s.Plants.Validate() != nil:
		return verdict.Invalid("Uncertainty", "%v", s.Plants.Validate())
	case (s.Current != nil || s.Block != nil && s.Block.Present != nil) && len(p.Outputs)*len(p.Controls) > 1:
		return verdict.Invalid("Current",
			"is for one loop, with one output and one control; give each of several its own in [loops.NAME]")
	case s.CurrentB != nil && !(*s.CurrentB >= 0 && *s.CurrentB <= 1):
		return verdict.Invalid("Current", "b must be from 0 to 1")
	case s.Current != nil && s.Current.Validate() != nil:
		return verdict.Invalid("Current", "%v", s.Current.Validate())
	}
	return verdict.Among("Feedforward", s.Feedforward, p.Disturbances, "a logged disturbance")
}

func (s *Settings) validateOrder(p Problem) error {
	field := "Goal"
	if s.Block != nil {
		field = "Block"
	} else if s.Goal.Kind() == goal.LoadError {
		return s.Goal.Validate()
	}
	if several := p.Cascade || s.Layout.Pairs != nil; several && s.Goal.Kind() == goal.LoadError && !s.NoIntegral {
		return nil
	} else if p.Cascade && s.Goal.Kind() != goal.Band {
		return s.Goal.Validate()
	} else if p.Cascade {
		return verdict.Invalid("Goal", "%s", multiloop.NoBand)
	} else if several {
		field = "Goal"
	}
	if len(p.Outputs)*len(p.Controls) > 1 || s.NoIntegral {
		return verdict.Invalid(field, "is for one loop with integral action, which has one output and one control")
	}
	return s.Goal.Validate()
}

// validateReach returns an error if a valid range leaves out a point that the loop is to hold.
func (s *Settings) validateReach(p Problem) error {
	err, setpoints := s.Faults.Admit(p.OperatingPoint, "its operating point"), slices.Clone(s.Goal.Move)
	for _, point := range s.Goal.Profile {
		setpoints = append(setpoints, point[1])
	}
	for _, v := range setpoints {
		err = cmp.Or(err, s.Faults.Admit(map[string]float64{p.Outputs[0]: v}, "a setpoint of the goal"))
	}
	return err
}

// Fixed reports whether the settings ask for a PID or a PI.
func (s *Settings) Fixed() bool {
	return s.Structure.Fixed() || s.Block != nil || s.Layout.Stated() || s.Filters.Any() || s.Goal.Kind() != goal.LoadError
}

// job returns the design that is asked for, on a family.
func (s *Settings) job(p Problem, f *family.Family) tune.Job {
	j := tune.Job{Outputs: p.Outputs, Controls: p.Controls, Limits: p.Limits, Structure: s.Structure, Current: s.Current}
	j.CurrentB, j.Layout, j.Filters, j.Weights = s.CurrentB, s.Layout, s.Filters, mixsyn.Weights(s.Weights)
	j.Family, j.Objective, j.Path.Faults, j.Progress = f, shape.LoadError, s.Faults, s.Progress
	if s.NoIntegral {
		j.Objective = shape.LoadGain
	}
	j.Wanted = judge.Wanted{Peak: s.PeakLimit(), Noise: cmp.Or(s.NoiseGain, math.Inf(1)), NoiseInWords: "the noise gain",
		Integral: !s.NoIntegral}
	j.Newton = newton.Settings{Alpha: s.Alpha, Tolerance: s.Tolerance, MaxIterations: s.MaxIterations}
	usual := newton.Settings{}
	_ = newton.Complete(0, &usual.Tolerance, &usual.MaxIterations) // the defaults are valid
	j.Insistent = s.Alpha != 0 || s.Tolerance != usual.Tolerance || s.MaxIterations != usual.MaxIterations
	return j
}
