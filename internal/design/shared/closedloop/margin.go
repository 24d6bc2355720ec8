// Package closedloop measures a sampled linear loop: its stability, sensitivity,
// margins, noise and responses to steps. It takes the controller as given.
package closedloop

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/jackknife"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/sampled"
)

// Feedback is a plant with no direct term, whose inputs are the controller's outputs.
type Feedback struct {
	Plant, Controller lti.System
	Period            float64
	// AtOutputs takes S where the outputs are measured, and not at the controls.
	AtOutputs bool
	// Inner counts the last outputs, which are a cascade's inner signals. They have no setpoint, and no error that counts.
	Inner int
	// Inputs and Outputs are the sizes, in the rig's units, of one unit of the
	// plant's signals. Nil stands for ones.
	Inputs, Outputs []float64
}

// On returns the same controller's loop around another plant.
func (l Feedback) On(plant lti.System) Feedback {
	l.Plant = plant
	return l
}

// Growth returns the growth rate, per second, of the loop's least stable mode.
func (l Feedback) Growth() float64 {
	return lti.Growth(lti.Feedback(l.Plant, l.Controller).Poles()) / l.Period
}

// Tracking returns the loop from setpoints, which are taken from what the controller
// reads, to the plant's outputs and then the controller's.
func (l Feedback) Tracking() lti.System {
	n, m, p := l.Plant.Dims()
	closed, k := lti.Feedback(l.Plant, l.Controller), l.Controller
	states, _, _ := closed.Dims()
	s := lti.Zero(states, p, p+m)
	s.A, s.C = closed.A, closed.C
	lti.Place(s.B, 0, 0, lti.Product(l.Plant.B, k.D))
	lti.Place(s.B, n, 0, k.B)
	lti.Place(s.D, p, 0, k.D)
	s.B.Scale(-1, s.B)
	s.D.Scale(-1, s.D)
	return s
}

// Sweep holds a loop's responses over a grid of frequencies.
type Sweep struct {
	Feedback
	// Angles are the frequencies in radians per period.
	Angles            []float64
	plant, controller *lti.Response
	points            []point
}

// point holds the responses at one frequency: g and k, and s = (I − kg)⁻¹.
type point struct{ g, k, s lti.Matrix }

// Sweep evaluates the loop.
func (l Feedback) Sweep() *Sweep {
	s := &Sweep{Feedback: l, plant: lti.NewResponse(l.Plant), controller: lti.NewResponse(l.Controller)}
	s.Angles = lti.Grid(lti.Feedback(l.Plant, l.Controller).Poles())
	for _, angle := range s.Angles {
		s.points = append(s.points, s.at(angle))
	}
	return s
}

func (s *Sweep) at(angle float64) point {
	g, k := s.plant.At(angle), s.controller.At(angle)
	return point{g, k, k.Mul(g).Complement().Inverse()}
}

func (s *Sweep) sensitivity(p point) lti.Matrix {
	if s.AtOutputs {
		return p.g.Mul(p.k).Complement().Inverse()
	}
	return p.s
}

// peak returns the peak of a gain, and its values over the grid.
func (s *Sweep) peak(gain func(point) float64) (float64, []float64) {
	values := make([]float64, len(s.points))
	for k, p := range s.points {
		values[k] = linalg.Bounded(gain(p))
	}
	return linalg.Bounded(lti.Peak(s.Angles, values, func(angle float64) float64 { return gain(s.at(angle)) })), values
}

// Sensitivity returns the peak of S, and its gains over the grid.
func (s *Sweep) Sensitivity() (float64, []float64) {
	return s.peak(func(p point) float64 { return s.sensitivity(p).Norm() })
}

// Complementary returns the peak of T, and its gains over the grid.
func (s *Sweep) Complementary() (float64, []float64) {
	return s.peak(func(p point) float64 { return s.sensitivity(p).Complement().Norm() })
}

// Highest returns the peak of a function of S and KS.
func (s *Sweep) Highest(f func(s, ks lti.Matrix) float64) float64 {
	peak, _ := s.peak(func(p point) float64 { return f(s.sensitivity(p), p.s.Mul(p.k)) })
	return peak
}

// NoiseGain returns the peak of KS in the rig's units.
func (s *Sweep) NoiseGain() float64 {
	peak, _ := s.peak(func(p point) float64 {
		ks := p.s.Mul(p.k)
		for k := range ks.Data {
			ks.Data[k] *= complex(unit(s.Inputs, k/ks.Columns)/unit(s.Outputs, k%ks.Columns), 0)
		}
		return ks.Norm()
	})
	return peak
}

func unit(units []float64, k int) float64 {
	if units == nil {
		return 1
	}
	return units[k]
}

// Transmission returns |T| for control j at the grid's point k: the share of a
// change in that control which the loop feeds back to it.
func (s *Sweep) Transmission(k, j int) float64 { return cmplx.Abs(1 - s.points[k].s.At(j, j)) }

// SmallGain returns the largest share of the loop's distance from instability that the
// plant's confidence band takes up, with its frequency in rad/s. Below 1, the
// small-gain theorem makes the loop stable throughout that band.
func (s *Sweep) SmallGain(replicas []lti.System, scale jackknife.Scale) (doubt, frequency float64) {
	changes := linalg.NewColumns(len(replicas), len(s.Angles))
	for r, replica := range replicas {
		response := lti.NewResponse(replica)
		for k, p := range s.points {
			changes[k][r] = p.s.Mul(p.k).Mul(response.At(s.Angles[k]).Minus(p.g)).Frobenius()
		}
	}
	for k, angle := range s.Angles {
		if share := linalg.Bounded(scale.Bound(changes[k]...)); share > doubt {
			doubt, frequency = share, angle/s.Period
		}
	}
	return doubt, frequency
}

// ControlNoise returns the standard deviation of each control by its name, when each measured signal
// has white noise with the given one. Both are in the rig's units. It is nil if the deviations are.
func (l Feedback) ControlNoise(controls []string, deviations []float64) map[string]float64 {
	if deviations == nil {
		return nil
	}
	n, _, p := l.Plant.Dims()
	closed := lti.Feedback(l.Plant, l.Controller)
	states, _, _ := closed.Dims()
	noise := slices.Clone(deviations)
	for i := range noise {
		noise[i] /= unit(l.Outputs, i)
	}
	k := l.Controller.InUnits(noise, nil)
	entry := mat.NewDense(states, p, nil)
	lti.Place(entry, 0, 0, lti.Product(l.Plant.B, k.D))
	lti.Place(entry, n, 0, k.B)
	spread, _ := lti.Gramian(closed.A.T(), lti.Product(entry, entry.T()))
	out := map[string]float64{}
	for j, name := range controls {
		variance := linalg.Quadratic(spread, closed.C.RawRowView(p+j))
		out[name] = linalg.Bounded(unit(l.Inputs, j) * math.Hypot(math.Sqrt(max(variance, 0)), linalg.Norm(k.D.RawRowView(j))))
	}
	return out
}

// Figures returns the peaks, margins and curves of a stable loop.
func (s *Sweep) Figures() *sampled.Loop {
	f := &sampled.Loop{Period: s.Period, NoiseGain: s.NoiseGain()}
	f.SensitivityPeak, f.S = s.Sensitivity()
	f.ComplementaryPeak, f.T = s.Complementary()
	for _, angle := range s.Angles {
		f.Frequency = append(f.Frequency, angle/s.Period)
	}
	_, m, _ := s.Plant.Dims()
	for j := range m {
		s.addMargins(f, j)
	}
	return f
}

// Peak returns the higher peak of the loop's S and T, which is infinite if it is unstable.
func (l Feedback) Peak() float64 {
	if !(l.Growth() < 0) {
		return math.Inf(1)
	}
	return l.Sweep().Height()
}

// Height returns the higher peak of S and T.
func (s *Sweep) Height() float64 {
	sensitivity, _ := s.Sensitivity()
	complementary, _ := s.Complementary()
	return max(sensitivity, complementary)
}
