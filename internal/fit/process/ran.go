package process

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/kernel/lti"
)

// Estimated is a figure with the range that a log leaves it.
type Estimated struct {
	Value float64 `json:"value"`
	Range Range   `json:"range"`
}

// Gains are those of the PID that ran in a log, in parallel form and with times in seconds.
type Gains struct {
	Kp Estimated `json:"kp"`
	Ki Estimated `json:"ki"`
	Kd Estimated `json:"kd"`
	// Weight is the setpoint's in the proportional term. Filter is the derivative's, and ReadingFilter one that all terms share.
	Weight        float64 `json:"b"`
	Filter        float64 `json:"filter"`
	ReadingFilter float64 `json:"reading_filter"`
}

// Joint describes an estimate that was fitted with its controller, as a whole loop.
type Joint struct {
	// Looseness is the factor, each way, within which the plant's gain is known where a loop would cross over. Beyond Limit, the moves did
	// not show the plant.
	Looseness, Limit float64
	// ReadingFilter is the time constant of the controller's, which the models have as a lag. LoadMoves is set if a load may have come with
	// the setpoint.
	ReadingFilter float64
	LoadMoves     bool
	// Faster is set if the controller ran several times in each row. The models' dead time has what its own period adds, so a
	// design for any short period suits it.
	Faster bool
}

// Later returns the estimate for controls that may have changed up to so many seconds before the rows that show them.
// The nominal model has half of that, and the others span it.
func (e Estimate) Later(seconds float64) *Estimate {
	later := func(by float64, models ...Sampler) (all []Sampler) {
		for _, model := range models {
			// An all-pass section cannot stand for a sliver of a period.
			all = append(all, func(period float64) lti.Ported { return model(period).Later(math.Ceil(4*by/period-1e-9) / 4) })
		}
		return all
	}
	e.Plausible = slices.Concat([]Sampler{e.Nominal}, later(seconds, e.Nominal), later(seconds, e.Plausible...))
	e.Perturbed, e.Stabilised = later(seconds, e.Perturbed...), later(seconds, e.Stabilised...)
	e.Nominal, e.Extreme, e.Paths = later(seconds/2, e.Nominal)[0], later(seconds/2, e.Extreme...), slices.Clone(e.Paths)
	for k := range e.Paths {
		p := &e.Paths[k]
		if p.DeadTime += seconds / 2; p.Ranges != nil {
			p.Ranges = new(*p.Ranges)
			p.Ranges.DeadTime[1] += seconds
		}
	}
	return &e
}

// HeldBy returns the estimate of a single loop without the models that some gains could not have held, or nil if the nominal one is
// among those. It asks nothing of a plant that grows.
func (e Estimate) HeldBy(g Gains) *Estimate {
	angles := floats.LogSpan(make([]float64, 3000), 1e-3/float64(e.Rows), math.Pi)
	// This is Nyquist's criterion, for a controller so fast that it adds no delay.
	lost := func(model Sampler) bool {
		var phase float64
		var loop complex128
		for k, plant := range model(e.Step).Sweep(angles) {
			s := complex(0, angles[k]/e.Step)
			law := complex(g.Kp.Value, 0) + complex(g.Ki.Value, 0)/s + complex(g.Kd.Value, 0)*s/(1+complex(g.Filter, 0)*s)
			loop = law * plant.Data[0] * cmplx.Rect(1, angles[k]/2)
			if phase += math.Remainder(cmplx.Phase(1+loop)-phase, 2*math.Pi); k == 0 && phase > 0.75*math.Pi {
				phase -= 2 * math.Pi
			}
		}
		return math.Abs(phase) > 0.9*math.Pi && cmplx.Abs(loop) < 1
	}
	switch {
	case e.Grows():
	case (g.Kp.Value+g.Ki.Value)*e.Paths[0].Gain < 0 && (g.Ki.Value != 0 || e.Paths[0].Integrators > 0) || lost(e.Nominal):
		return nil
	default:
		for _, models := range []*[]Sampler{&e.Plausible, &e.Perturbed, &e.Stabilised, &e.Extreme} {
			*models = slices.DeleteFunc(slices.Clone(*models), lost)
		}
	}
	return &e
}
