package steer

import (
	"math"
	"math/cmplx"
	"slices"

	"alphapi/internal/design/outputs/simulate"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/phrase"
	"alphapi/sampled"
)

// nearlySteady is the share of its steady gain that a plant which settles shows at a low frequency.
const nearlySteady = 0.75

// move is a step in a signal, from rest under some controls.
type move struct {
	signal int
	size   float64
	from   []float64
}

// usualTrials lists moves of each setpoint that are small, middling and nearly as large as the limits
// allow, and a small step in each disturbance. The plant is the nominal one with its disturbances.
func (s *search) usualTrials(plant lti.Ported) (trials []Trial) {
	p, outputs := s.Program, len(s.Outputs)
	add := func(model lti.Ported, nominal bool, moves ...move) {
		held := model.Whole().InUnits(lti.Reciprocals(s.units), lti.Reciprocals(s.Outputs))
		for _, m := range moves {
			plant := func() simulate.Plant { return simulate.Linear(held, m.from) }
			trials = append(trials, Trial{Signal: m.signal, Size: m.size, Plant: plant, Nominal: nominal})
		}
	}
	from := slices.Clone(p.Steady)
	for j, v := range from {
		// A model with no operating point is tried from amid its limits.
		if v <= p.Low[j] || v >= p.High[j] {
			from[j] = (p.Low[j] + p.High[j]) / 2
		}
	}
	var others []move
	for i := range s.Held() {
		up, down := s.reach(i, from, 1), s.reach(i, from, -1)
		moves := []move{{i, 1, from}}
		if !math.IsInf(up+down, 1) {
			moves = []move{
				{i, phrase.RoundUp(0.3 * up), from},
				{i, 0.03 * up, from},
				{i, -0.3 * down, from},
				{i, 0.75 * up, from},
				{i, -0.75 * down, from},
			}
		}
		if len(moves) > 1 && len(from) == 1 && lti.Growth(plant.Core.Poles())*leakSettlings*s.settling < -1 {
			// From near a limit, as from cold, there is little left to brake with.
			cold := []float64{0.95*p.Low[0] + 0.05*p.High[0]}
			way := math.Copysign(1, s.holding().At(0, 0))
			moves = append(moves, move{i, 0.25 * way * s.reach(i, cold, way), cold})
		}
		if s.Held() > 2 {
			moves = moves[:1]
		}
		add(plant, true, moves...)
		others = append(others, moves[:min(len(moves), 3-min(s.Held(), 2))]...)
	}
	for k := range s.Feedforward {
		effect := s.Disturbed.Sweep([]float64{1 / s.settling})[0]
		size := 1.0
		for i := range outputs {
			size = min(size, 0.05*min(s.reach(i, from, 1), s.reach(i, from, -1))/cmplx.Abs(effect.At(i, k)))
		}
		add(plant, true, move{outputs + k, size, from})
	}
	for _, model := range s.Plausible {
		add(model, false, others...)
	}
	return trials
}

// reach returns how far output i can be moved one way from rest under some controls. An integrator goes as far as
// it gets in a few of the loop's settling times.
func (s *search) reach(i int, from []float64, way float64) float64 {
	p, reach := s.Program, math.Inf(1)
	for j, v := range from {
		if p.High[j] >= sampled.Largest {
			continue
		}
		need, room := way*s.holding().At(j, i), p.High[j]-v
		if need < 0 {
			room = v - p.Low[j]
		}
		// A plant that is slow to come near its steady gain counts as an integrator.
		soon := math.Inf(1)
		if gain := s.gain(1 / (leakSettlings * s.settling)); math.Abs(need)*gain < nearlySteady {
			soon = min(p.High[j]-v, v-p.Low[j]) * gain * 3 / leakSettlings
		}
		reach = min(reach, min(room/math.Abs(need), soon)/s.Inputs[j]*s.Outputs[i])
	}
	// A plant that grows must keep some control in hand.
	if lti.Growth(s.Nominal.Core.Poles())*s.settling > 0.1 {
		reach /= 2
	}
	return reach
}
