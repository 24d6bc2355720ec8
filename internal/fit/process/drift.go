package process

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
)

// ringing is the damping below which a resonance stands clearly above the gain around it, by 4.4 dB.
const ringing = 0.3

// Ringing returns the resonances that a notch may serve, the lowest first.
func (p Path) Ringing() []Resonance {
	all := slices.DeleteFunc(slices.Clone(p.Resonances), func(r Resonance) bool { return math.Abs(r.Damping) >= ringing })
	slices.SortFunc(all, func(a, b Resonance) int { return cmp.Compare(a.Frequency, b.Frequency) })
	return all
}

// Drifted returns a model with its resonances moved by a share and by half of it, each way. The path must be the model's last.
// It returns nil if that does not ring.
//
// The whole response is moved along the frequency axis, and then given back its gain well below the first resonance.
func Drifted(model Sampler, path Path, share float64) (all []Sampler) {
	modes := path.Ringing()
	if len(modes) == 0 || share == 0 {
		return nil
	}
	for _, factor := range []float64{1 - share, 1 - share/2, 1 + share/2, 1 + share} {
		all = append(all, func(period float64) lti.Ported {
			moved, below := model(factor*period), []float64{min(modes[0].Frequency*period/20, 0.1)}
			own, wanted := moved.Sweep(below)[0], model(period).Sweep(below)[0]
			units := make([]float64, own.Rows)
			for i := range units {
				units[i] = cmp.Or(linalg.Ratio(cmplx.Abs(own.At(i, 0)), cmplx.Abs(wanted.At(i, 0))), 1)
			}
			moved.Core = moved.Core.InUnits(nil, units)
			return moved
		})
	}
	return all
}
