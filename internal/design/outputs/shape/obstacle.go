package shape

import (
	"context"
	"slices"

	"github.com/sourcegraph/conc"
)

// Obstacle is what holds a loop back.
type Obstacle string

// The obstacles. Delay includes the hold, and any inverse response.
const (
	Delay       Obstacle = "delay"
	Noise       Obstacle = "noise"
	Uncertainty Obstacle = "uncertainty"
	// Other is a goal, or a check beside those of the peak and the noise.
	Other Obstacle = "other"
	// Weights are those of a mixed-sensitivity design, which no search sees.
	Weights Obstacle = "weights"
)

// Obstacle eases the noise gain, and apart from that the doubt about the model. It
// returns the one that saves more of the cost, or else Delay if the loop is at its limit on the peak and not at its goal's.
func (t *Task) Obstacle(ctx context.Context, c Candidate, l Limits) Obstacle {
	noisier, surer := l, l
	noisier.Noise *= easedNoise
	surer.Nominal = true
	errors := []float64{c.Cost, c.Cost}
	steps := t.iterations() / 5
	if t.family.Cascade {
		// Its loops gain speed only together, along a narrow valley.
		steps = t.iterations() / 2
	}
	var work conc.WaitGroup
	for k, eased := range []Limits{noisier, surer} {
		// Easing a limit that does not bind would save nothing.
		if eased == l || k == 0 && c.Noise < FarFromLimit*l.Noise || k == 1 && t.family.Plausible == nil {
			continue
		}
		work.Go(func() {
			errors[k] = t.descend(ctx, t.try(c.Point, eased), eased, steps).Cost
		})
	}
	work.Wait()
	switch least := slices.Min(errors); {
	case least > (1-worthwhile)*c.Cost && max(c.Peak/l.Peak, c.Other) > atLimit && c.Goal < atLimit:
		return Delay
	case least > (1-worthwhile)*c.Cost:
		return Other
	case least == errors[0]:
		return Noise
	}
	return Uncertainty
}
