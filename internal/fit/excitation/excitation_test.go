package excitation_test

import (
	"errors"
	"math/rand/v2"
	"testing"

	. "alphapi/internal/dev/fixture"
	"alphapi/sim"
	"alphapi/solver"
)

func TestInputsThatStepTogetherAreRefused(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for name, r := range map[string]*Rig{
		"at once":          StepRig(t, 10, 10),
		"a few rows apart": StepRig(t, 10, 10.03),
		"measured with noise": StepRig(t, 10, 10).Each(func(s *sim.Sample) {
			s.U[0], s.W[0] = s.U[0]+0.01*rng.NormFloat64(), s.W[0]+0.01*rng.NormFloat64()
		}),
	} {
		r.Stated.AutoOperatingPoint = true
		_, err := solver.Learn(t.Context(), r.Stated, [][]sim.Sample{r.Log}, nil)
		if _, poor := errors.AsType[*solver.ExcitationError](err); !poor {
			t.Errorf("%s: the error is %v", name, err)
		}
	}
	apart := StepRig(t, 10, 12)
	apart.Stated.AutoOperatingPoint = true
	apart.WantGain(t, 1e-5)
}
