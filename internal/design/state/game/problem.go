package game

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/basis"
	"alphapi/internal/clean/record"
	"alphapi/internal/verdict"
	"alphapi/sampled"
)

// Limits on the size of a problem.
const (
	MaxStates = 32
	// MaxLinearStates takes the place of MaxStates when Solve is given a linear
	// plant and a quadratic cost, with the default bases and method.
	MaxLinearStates = 128
	MaxInputs       = 32 // for controls, and again for disturbances
	// MaxLinearInputs takes the place of MaxInputs where MaxLinearStates applies.
	MaxLinearInputs = 128
)

// Problem states what to design.
type Problem struct {
	// States, Controls and Disturbances name the signals and so fix their
	// number. With no disturbances the problem is one of optimal control.
	States, Controls, Disturbances []string

	// Q is the positive semidefinite matrix of the state cost xᵀQx.
	// StateCost is a general Q(x) ≥ 0 with Q(0) = 0. Set exactly one.
	Q         mat.Symmetric
	StateCost func(x []float64) float64
	// R is the positive definite weight of the controls.
	R mat.Symmetric
	// Gamma is the attenuation level. It is unused with no disturbances.
	Gamma float64

	// Critic is the basis of V. Nil means all quadratic monomials.
	Critic basis.Basis
	// Actor and Disturbance are the bases of u and w. Nil means all monomials
	// below a polynomial critic's highest degree, or else the states.
	Actor, Disturbance basis.Basis
	// AutoBasis has the design choose the degrees of the critic, which must be
	// nil, and of each policy that is nil.
	AutoBasis bool

	// OperatingPoint gives the steady values of signals by name, and zero for
	// those left out. Logs hold the signals as recorded. Everything else, the
	// cost, bases, plant, region and controller, is in deviations from it.
	OperatingPoint map[string]float64
	// AutoOperatingPoint has Learn take the equilibrium that the logs imply
	// nearest their mean. OperatingPoint must then be nil.
	AutoOperatingPoint bool

	// Limits gives the range of some controls by name, in the rig's units. The
	// checked set keeps each within it or, from a log and by default, within the
	// range that the log used.
	Limits map[string]sampled.Limit
}

// Validate returns a *FieldError for the first invalid field, or nil.
func (p Problem) Validate() error {
	_, err := New(p)
	return err
}

// WithDefaults returns p with each nil basis replaced by its default. With
// AutoBasis there are no defaults, and it returns p as it is.
func (p Problem) WithDefaults() (Problem, error) {
	if p.AutoBasis {
		return p, nil
	}
	if p.Critic == nil {
		quadratic, err := basis.Degrees(p.States, 2)
		if err != nil {
			return p, verdict.Invalid("Critic", "%v", err)
		}
		p.Critic = quadratic
	}
	if p.Actor != nil && p.Disturbance != nil {
		return p, nil
	}
	degrees := []int{1}
	if critic, ok := p.Critic.(*basis.Polynomial); ok {
		for _, top := critic.DegreeRange(); len(degrees) < top-1; {
			degrees = append(degrees, len(degrees)+1)
		}
	}
	policy, err := basis.Degrees(p.States, degrees...)
	if err != nil {
		return p, verdict.Invalid("Critic", "the default policy basis for this critic is too large: %v", err)
	}
	if p.Actor == nil {
		p.Actor = policy
	}
	if p.Disturbance == nil {
		p.Disturbance = policy
	}
	return p, nil
}

// Signals lists the states, the controls and the disturbances.
func Signals(p Problem) []string { return slices.Concat(p.States, p.Controls, p.Disturbances) }

func (p Problem) validateOperatingPoint() error {
	if p.AutoOperatingPoint && p.OperatingPoint != nil {
		return verdict.Invalid("OperatingPoint", "give either its values or ask for it to be found, not both")
	}
	for _, name := range slices.Sorted(maps.Keys(p.OperatingPoint)) {
		if !slices.Contains(Signals(p), name) {
			return verdict.Invalid("OperatingPoint", "%.70q is not a state, control or disturbance", name)
		}
		if v := p.OperatingPoint[name]; !(math.Abs(v) <= record.MaxValue) {
			return verdict.Invalid("OperatingPoint", "%s is %g; values must be finite and within ±%g", name, v, record.MaxValue)
		}
	}
	return ValidateLimits(p)
}

// ValidateLimits returns a *FieldError unless each limit is a range around its
// control's operating point, as far as that is known.
func ValidateLimits(p Problem) error {
	steady := p.OperatingPoint
	if steady == nil && !p.AutoOperatingPoint {
		steady = map[string]float64{}
	}
	if err := sampled.ValidateLimits(p.Limits, p.Controls, steady); err != nil {
		return verdict.Invalid("Limits", "%v", err)
	}
	return nil
}
