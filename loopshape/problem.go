package loopshape

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/design/state/game"
	"alphapi/internal/fit/process"
	"alphapi/sampled"
)

// MaxSignals is the limit on the outputs, and again on the controls and the disturbances.
const MaxSignals = process.MaxSignals

// MaxStates is the limit on the order of a Plant.
const MaxStates = process.MaxStates

// DefaultPeak is the usual limit on the peaks of S and T. It leaves a gain margin of 2.7
// and a phase margin of 36°.
const DefaultPeak = 1.6

// Types that are shared with package solver.
type (
	// FieldError reports an invalid field of a Problem or of Settings, or an invalid Plant.
	FieldError = game.FieldError
	// ExcitationError reports logs that cannot show some signal's effect.
	ExcitationError = game.ExcitationError
)

// ErrTooLittleData is wrapped by the error for logs that are too short.
var ErrTooLittleData = game.ErrTooLittleData

// Problem names the signals of a loop. Only Outputs and Controls are needed.
type Problem struct {
	// Outputs are measured and held, and Controls are moved.
	Outputs, Controls []string
	// Disturbances are other inputs that the logs hold. They sharpen the fit, and the
	// controller does not read them.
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

	// LinearInputs says that the logged inputs are samples of smooth signals, and not held.
	LinearInputs bool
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
	var seen []string
	for _, list := range []struct {
		field string
		names []string
		least int
	}{{"Outputs", p.Outputs, 1}, {"Controls", p.Controls, 1}, {"Disturbances", p.Disturbances, 0}} {
		if count := len(list.names); count < list.least || count > MaxSignals {
			return invalid(list.field, "has %d names; the limits are %d to %d", count, list.least, MaxSignals)
		}
		for _, name := range list.names {
			if name == "" || slices.Contains(seen, name) {
				return invalid(list.field, "the name %q is empty or used twice", name)
			}
			seen = append(seen, name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(p.OperatingPoint)) {
		if !slices.Contains(seen, name) || !(math.Abs(p.OperatingPoint[name]) < 1e100) {
			return invalid("OperatingPoint", "%.70q must be a signal, with a finite value", name)
		}
	}
	if err := sampled.ValidateLimits(p.Limits, p.Controls, nil); err != nil {
		return invalid("Limits", "%v", err)
	}
	return cmp.Or(validateWeight("Q", p.Q, len(p.Outputs)), validateWeight("R", p.R, len(p.Controls)))
}

func invalid(field, format string, args ...any) error {
	return &FieldError{Field: field, Cause: fmt.Sprintf(format, args...)}
}

func validateWeight(field string, w mat.Symmetric, size int) error {
	if w == nil {
		return nil
	}
	if w.SymmetricDim() != size {
		return invalid(field, "must be %d×%d", size, size)
	}
	for k := range size * size {
		v, diagonal := w.At(k/size, k%size), k/size == k%size
		if (diagonal && !(v > 1e-100 && v < 1e100)) || (!diagonal && v != 0) {
			return invalid(field, "must be diagonal, with a positive weight for each signal")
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
	if len(p.Outputs) > len(p.Controls) && !s.NoIntegral {
		return s, invalid("Outputs", "there are more outputs than controls, so they cannot all be held at setpoints; "+
			"leave some out, or do without integral action")
	}
	for _, f := range []struct {
		field       string
		value, most float64
	}{
		{"NoiseGain", s.NoiseGain, 1e100}, {"MaxStep", s.MaxStep, 1e12},
		{"Alpha", s.Alpha, 1}, {"Tolerance", s.Tolerance, 1e-3}, {"MaxIterations", float64(s.MaxIterations), 100_000},
	} {
		if !(f.value >= 0 && f.value <= f.most) {
			return s, invalid(f.field, "must be above 0 and at most %g, not %g", f.most, f.value)
		}
	}
	if err := sampled.ValidatePeriod(s.Period); s.Period != 0 && err != nil {
		return s, invalid("Period", "%v", err)
	}
	s.Peak = cmp.Or(s.Peak, DefaultPeak)
	if !(s.Peak > 1 && s.Peak <= mostPeak) {
		return s, invalid("Peak", "must be above 1 and at most %d, not %g; 1.2 to 2 is usual", mostPeak, s.Peak)
	}
	s.Tolerance = cmp.Or(s.Tolerance, 1e-7)
	s.MaxIterations = cmp.Or(s.MaxIterations, int(min(5000, math.Ceil(100/cmp.Or(s.Alpha, 1)))))
	if s.Progress == nil {
		s.Progress = func(string) {}
	}
	return s, nil
}

// unitsOf returns the unit of each signal that a weight gives, or else the default.
func unitsOf(w mat.Symmetric, otherwise []float64) []float64 {
	if w == nil {
		return otherwise
	}
	// Only their ratios count, so they keep the default's size.
	units, shift := make([]float64, len(otherwise)), 0.0
	for k := range units {
		units[k] = 1 / math.Sqrt(w.At(k, k))
		shift += math.Log(otherwise[k]/units[k]) / float64(len(units))
	}
	for k := range units {
		units[k] *= math.Exp(shift)
	}
	return units
}
