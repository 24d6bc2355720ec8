// Package family holds the sampled models that a controller must suit, from a given plant or
// from a fit, and describes them.
package family

import (
	"math"
	"slices"

	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/fit/excitation"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/truncate"
	"alphapi/sampled"
)

// Family is the sampled models that a controller must suit. They are in units in which
// the signals count alike.
type Family struct {
	// Period and DeadTime are in seconds. That dead time is the shortest of any path.
	Period, DeadTime float64
	Nominal          lti.Ported
	// Plausible are the other models on which the peaks must be met, and the Perturbed ones must meet LoosePeak. On the
	// Stabilised ones, and on the Extreme ones that no design looks at, the loop need only be stable.
	Plausible, Perturbed, Stabilised, Extreme []lti.Ported
	// Cascade is set by Chain, which gives it the loaded model.
	Cascade bool
	loaded  lti.Ported
	// Late is the periods that were added to the nominal model's delay, for what lies between the controller and the plant.
	// Latest is the like for the others.
	Late, Latest float64
	// Growth is the rate per period at which a loop on those may grow, for rounding in the models.
	Growth float64
	// Spanned is set if the plausible models span ranges of parameters or of operation, and so may be far from the nominal one.
	Spanned bool
	// Profiled is set if they are the ends of a likelihood's profiles, and so may have modes of their own.
	Profiled bool
	// Inputs and Outputs are the sizes of those units in the rig's.
	Inputs, Outputs []float64
	// NoiseIn and NoiseOut weigh the columns and the rows of KS, for its limit.
	NoiseIn, NoiseOut []float64
	// Unexplained, if it is not nil, has the size of an unknown error in each output's model:
	// the error has up to that size when each input has the size in Spread. The peaks must
	// be met with it.
	Unexplained, Spread []float64
	// Coverage bounds |T| by what the log shows. It is nil unless there is a log with noise.
	Coverage *excitation.Coverage
	// Slow is the rate per period below which a mode is not told from an integrator. Of
	// modes that do not decay faster, those that matter less than the share Shared are
	// taken for copies of another.
	Slow, Shared float64
}

// looseness is the factor on a peak's height above 1 that is allowed on a perturbed model. The usual limit becomes 2,
// which still leaves a gain margin of 2 and a phase margin of 29°.
const looseness = 5.0 / 3

// LoosePeak returns the limit on the perturbed models, for that on the plausible ones.
func LoosePeak(peak float64) float64 { return 1 + looseness*(peak-1) }

// Postpone adds some periods to the delays: late to the nominal model's, and latest to those of the others and of a copy of the nominal.
func (f *Family) Postpone(late, latest float64) {
	// An all-pass section cannot stand for a sliver of a period.
	late, latest = math.Ceil(4*late)/4, math.Ceil(4*latest)/4
	if f.Late, f.Latest = f.Late+late, f.Latest+latest; latest > late {
		f.Plausible = append(slices.Clip(f.Plausible), f.Nominal)
	}
	for _, models := range []*[]lti.Ported{&f.Plausible, &f.Perturbed, &f.Stabilised, &f.Extreme} {
		*models = slices.Clone(*models)
		for k, model := range *models {
			(*models)[k] = model.Later(latest)
		}
	}
	f.Nominal = f.Nominal.Later(late)
}

// Rig returns one of the models in the rig's units.
func (f *Family) Rig(model lti.Ported) lti.Ported {
	return model.InUnits(lti.Reciprocals(f.Inputs), lti.Reciprocals(f.Outputs))
}

// WeighNoise returns a value of KS with the family's weights.
func (f *Family) WeighNoise(ks lti.Matrix) lti.Matrix {
	ks.Data = slices.Clone(ks.Data)
	for k := range ks.Data {
		ks.Data[k] *= complex(f.NoiseOut[k/ks.Columns]*f.NoiseIn[k%ks.Columns], 0)
	}
	return ks
}

// Exposure returns the gain around the loop through the unknown error, for a value of KS.
// That error may raise a peak by up to 1/(1 − Exposure).
func (f *Family) Exposure(ks lti.Matrix) float64 {
	if f.Unexplained == nil {
		return 0
	}
	ks.Data = slices.Clone(ks.Data)
	for k := range ks.Data {
		ks.Data[k] *= complex(f.Unexplained[k%ks.Columns]/f.Spread[k/ks.Columns], 0)
	}
	return ks.Norm()
}

// Raised returns the most that a peak may become under an exposure. It keeps rising with
// the exposure where the loop may be unstable.
func Raised(peak, exposure float64) float64 {
	return peak * max(1, exposure) / max(1-exposure, 1e-3)
}

// shares reports whether a model may have copies of a mode that does not decay.
func (f *Family) shares(model lti.Ported) bool {
	return !f.Cascade && len(f.Inputs)*len(f.Outputs) > 1 && lti.Beyond(model.Core.Poles(), math.Exp(-f.Slow)) > 1
}

// Merged returns the nominal model, given in the bilinear plane, without such copies.
func (f *Family) Merged(s lti.System) lti.System {
	if !f.shares(f.Nominal) {
		return s
	}
	return truncate.MergeUnstable(s, -f.Slow/2, f.Shared)
}

// Exact returns a model with states for its delays, and without such copies.
func (f *Family) Exact(model lti.Ported) lti.System {
	s := model.Exact()
	if !f.shares(model) {
		return s
	}
	s = truncate.MergeUnstable(s.ToBilinear(), -f.Slow/2, f.Shared).FromBilinear()
	s.D.Zero()
	return s
}

// Sweep returns the values of a model at the angles.
func (f *Family) Sweep(model lti.Ported, angles []float64) []lti.Matrix {
	if f.shares(model) {
		return f.Exact(model).Sweep(angles)
	}
	return model.Sweep(angles)
}

// Close returns a controller's loop on the nominal model.
func (f *Family) Close(c *sampled.Controller) closedloop.Feedback {
	return closedloop.Feedback{Plant: f.Exact(f.Nominal), Controller: closedloop.Import(c.Matrices).InUnits(f.Outputs, f.Inputs),
		Period: c.Period, AtOutputs: !f.Cascade, Inner: len(f.Outputs) - f.Held(), Inputs: f.Inputs, Outputs: f.Outputs}
}

// Peaks returns a controller's peak on the nominal model and then on each plausible one. An infinite one is made huge.
func (f *Family) Peaks(c *sampled.Controller) (all []float64) {
	loop := f.Close(c)
	for _, model := range slices.Concat([]lti.Ported{f.Nominal}, f.Plausible) {
		all = append(all, linalg.Bounded(loop.On(f.Exact(model)).Peak()))
	}
	return all
}
