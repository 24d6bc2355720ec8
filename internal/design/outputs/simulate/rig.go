package simulate

import (
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"alphapi/internal/design/outputs/family"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/lti"
)

// Model returns a single loop's plant, at rest at an output.
type Model func(output float64) Plant

// Rig is the plant of a single loop or a cascade, in its own units.
type Rig struct {
	// Models has the nominal one first.
	Models []Model
	// Output and Control are the operating point, and Gain is the nominal model's at rest, which is huge for an integrator.
	Output, Control, Gain float64
	Actuator
	// Period and DeadTime are in seconds. Lag is about the time that the plant takes to answer, and Slowest its longest time constant.
	Period, DeadTime, Lag, Slowest float64
	// coarser has the nominal and the plausible models at each power of coarsening times the period.
	coarser []func() []Model
}

// coarsening is the factor from one period of a simulation to the next, and coarsenings the number of those.
const coarsening, coarsenings = 4, 6

// integrating is the gain that stands for an integrator's.
const integrating = 1e100

// NewRig returns that of a family, whose nominal model has a path, about an operating point. Inner has that of a cascade's inner
// signals, which follow the output in each Plant.
func NewRig(f *family.Family, path process.Path, output, control float64, inner ...float64) *Rig {
	r := &Rig{Output: output, Control: control, Period: f.Period, DeadTime: path.DeadTime + f.Late*f.Period}
	r.Lag = r.DeadTime + f.Period
	for _, lag := range slices.Concat(path.TimeConstants, path.Leads) {
		r.Lag += math.Abs(lag)
	}
	for _, lag := range path.TimeConstants {
		r.Slowest = max(r.Slowest, lag)
	}
	for _, pair := range path.Resonances {
		r.Lag += 2 * max(1, pair.Damping) / pair.Frequency
	}
	var all []lti.Ported
	var gains []float64
	var rests [][]complex128
	for _, scaled := range slices.Concat([]lti.Ported{f.Nominal}, f.Plausible) {
		all = append(all, f.Rig(scaled))
		// So far below any mode, only an integrator has a phase.
		rests = append(rests, all[len(all)-1].Sweep([]float64{1e-11})[0].Data)
		g := rests[len(rests)-1][0]
		if !(math.Abs(real(g)) > 0.99*cmplx.Abs(g)) || path.Integrators > 0 {
			g = complex(math.Copysign(integrating, path.Gain), 0)
		}
		gains = append(gains, real(g))
	}
	models := func(sample func(lti.Ported) lti.Ported) (models []Model) {
		for k, plant := range all {
			held := sample(plant).Whole()
			models = append(models, func(at float64) Plant {
				outputs := []float64{at}
				for i, steady := range inner {
					outputs = append(outputs, steady+(at-output)*real(rests[k][i+1]/rests[k][0]))
				}
				return Plant{process.NewRunner(held, longestRun), outputs, []float64{control + (at-output)/gains[k]}}
			})
		}
		return models
	}
	r.Gain, r.Models = gains[0], models(func(p lti.Ported) lti.Ported { return p })
	for k := range coarsenings {
		ratio := math.Pow(coarsening, float64(k+1))
		r.coarser = append(r.coarser, sync.OnceValue(func() []Model {
			return models(func(p lti.Ported) lti.Ported { return p.Resampled(ratio) })
		}))
	}
	return r
}

// With returns the rig with other models.
func (r Rig) With(models []Model) *Rig {
	r.Models, r.coarser = models, nil
	return &r
}

// Coarse returns the rig at a longer period, of up to so many of its own, for a loop that is slow enough not to notice.
func (r *Rig) Coarse(most float64) *Rig {
	level := min(int(math.Log(max(1, most))/math.Log(coarsening)), len(r.coarser))
	if level == 0 {
		return r
	}
	coarse := r.With(r.coarser[level-1]())
	coarse.Period *= math.Pow(coarsening, float64(level))
	return coarse
}

// Settles reports whether the plant comes to rest under any control.
func (r *Rig) Settles() bool { return math.Abs(r.Gain) < integrating }

// Holding returns the control that holds the nominal model at an output.
func (r *Rig) Holding(output float64) float64 { return r.Models[0](output).U0[0] }

// Resting returns the output at which the nominal model rests under a control. The plant must settle.
func (r *Rig) Resting(control float64) float64 {
	at := r.Output
	// Secant steps end at once for a linear model.
	for gain, step := r.Gain, 0; step < 30; step++ {
		held := r.Holding(at)
		next := at + gain*(control-held)
		change := r.Holding(next) - held
		if change == 0 {
			break
		}
		gain, at = (next-at)/change, next
	}
	return at
}
