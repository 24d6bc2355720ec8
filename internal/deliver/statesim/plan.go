// Package statesim plans and measures simulated runs of a problem's plant.
package statesim

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/phrase"
	"alphapi/problem"
	"alphapi/sim"
	"alphapi/solver"
)

// Options overrides a problem's [simulation] table. Zero fields defer to it,
// and then to defaults that suit the plant's time scale.
type Options struct {
	Seed           uint64
	Duration, Step float64
	X0             []float64
}

// Excitation plans a run for learning, with every input random. If r is not
// nil, its control is added. The problem must have a plant.
func Excitation(f *problem.File, r *solver.Result, o Options) sim.Experiment {
	s, p, interval := f.Simulation, f.Problem, f.Settings.Interval
	rng := rand.New(rand.NewPCG(o.Seed, 1))
	e := sim.Experiment{X0: firstGiven(o.X0, s.X0)}
	for i := len(e.X0); i < len(p.States); i++ {
		e.X0 = append(e.X0, (f.Region.Lower[i]+rng.Float64()*(f.Region.Upper[i]-f.Region.Lower[i]))/2)
	}

	growth, speed := rates(f, r)
	unit := timeScale(speed)
	duration := 10 * unit
	if growth > 0 {
		duration = min(duration, 4/growth)
	}
	// Bases that are still to be chosen count as the defaults, which are valid.
	p.AutoBasis = false
	p, _ = p.WithDefaults()
	unknowns := len(p.Critic.Terms()) + len(p.Controls)*len(p.Actor.Terms()) + len(p.Disturbances)*len(p.Disturbance.Terms())
	step := phrase.RoundDown(duration / max(2000, 30*float64(unknowns)))
	if interval > 0 {
		step, duration = interval/10, max(duration, 2*float64(unknowns)*interval)
		step /= math.Ceil(step / (0.005 * unit) * (1 - 1e-9))
	}
	e.Step = cmp.Or(o.Step, f.Log.SampleTime, s.Step, step)
	e.Duration = cmp.Or(o.Duration, s.Duration, duration)
	if f.Log.SampleTime > 0 && o.Duration == 0 && s.Duration == 0 && growth <= 0 {
		e.Duration = max(duration, 2000*e.Step)
	}

	hold, m := cmp.Or(s.Hold, 10*e.Step), len(p.Controls)
	random, amplitude := sim.Noise, slices.Clone(s.Amplitude)
	e.Continuous = f.Log.Linear
	if e.Continuous {
		random = sim.Wave
	}
	for j, idle := range s.Idle {
		if idle {
			amplitude[j] = 0
		}
	}
	probe := random(rng.Uint64(), hold, amplitude[:m])
	e.Control, e.Disturbance = probe, random(rng.Uint64(), hold, amplitude[m:])
	if r != nil {
		closeLoop(&e, r)
	}
	e.Control = limited(e.Control, limits(f, r))
	return e
}

// longestDefault is the most steps in a test run of default length.
const longestDefault = 400_000

// Test plans a closed-loop run under the test disturbance. It starts from rest
// or, if there are no disturbances, half way to the region's upper corner.
func Test(f *problem.File, r *solver.Result, o Options) sim.Experiment {
	s := f.Simulation
	growth, speed := rates(f, r)
	e := sim.Experiment{X0: o.X0, Disturbance: s.Disturbance}
	closeLoop(&e, r)
	e.Control = limited(e.Control, limits(f, r))
	e.Step = cmp.Or(o.Step, min(cmp.Or(s.Step, 0.005*timeScale(speed)), phrase.RoundDown(0.05/speed)))
	// The rows fall on the control's updates, unless a log must have its own.
	if sample := cmp.Or(f.Log.SampleTime, e.Period); sample > 0 && o.Step == 0 {
		e.Step = sample / math.Ceil(sample/e.Step*(1-1e-9))
	}
	length := cmp.Or(s.TestDuration, min(40*timeScale(-growth), longestDefault*e.Step))
	e.Duration = cmp.Or(o.Duration, length)
	if e.Disturbance == nil {
		amplitude := s.Amplitude[len(f.Problem.Controls):]
		e.Disturbance = func(dst []float64, t float64, _ []float64) {
			t *= 40 / length
			for j, a := range amplitude {
				dst[j] = a * math.Exp(-0.2*t) * math.Cos(float64(j+1)*t)
			}
		}
	}
	if len(f.Problem.Disturbances) == 0 {
		e.X0 = firstGiven(o.X0, floats.ScaleTo(make([]float64, len(f.Region.Upper)), 0.5, f.Region.Upper))
	}
	return e
}

// SettlingTime returns about how long r's loop takes to forget its past, or zero if
// it never does.
func SettlingTime(f *problem.File, r *solver.Result) float64 {
	if growth, _ := rates(f, r); growth < 0 {
		return phrase.RoundUp(-5 / growth)
	}
	return 0
}

func firstGiven(a, b []float64) []float64 {
	if a != nil {
		return a
	}
	return b
}

// rates returns the largest real part and the largest magnitude among the
// poles at the origin, with r's law in the loop unless it is nil. They are zero if
// the plant has no linearisation there.
func rates(f *problem.File, r *solver.Result) (growth, speed float64) {
	n, dynamics := f.Plant.States, f.Plant.Dynamics()
	u, w := make([]float64, f.Plant.Controls), make([]float64, f.Plant.Disturbances)
	jacobian := mat.NewDense(n, n, nil)
	fd.Jacobian(jacobian, func(dst, x []float64) {
		if r != nil {
			u = r.Controller.U(x)
		}
		dynamics(dst, x, u, w)
	}, make([]float64, n), &fd.JacobianSettings{Formula: fd.Central})
	if floats.Norm(jacobian.RawMatrix().Data, 1) < 1e100 {
		if spectrum := linalg.SpectrumOf(jacobian); !math.IsNaN(spectrum.Radius) {
			return spectrum.Abscissa, spectrum.Radius
		}
	}
	return 0, 0
}

// timeScale returns 1 s for everyday rates, and otherwise the power of ten
// that brings the rate among them.
func timeScale(rate float64) float64 {
	if rate < 1e-9 || (rate >= 0.1 && rate <= 20) {
		return 1
	}
	return math.Pow(10, math.Round(math.Log10(2/rate)))
}
