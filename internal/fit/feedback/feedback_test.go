package feedback

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/kernel/lagged"
)

func TestExogenousLeavesTheTestSignal(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	errors, effect, signal := make([]float64, 5000), make([]float64, 5000), make([]float64, 5000)
	for k := 2; k < len(errors); k++ {
		errors[k], signal[k] = rng.NormFloat64(), math.Sin(0.1*float64(k))
		effect[k] = signal[k] + 3*errors[k-1] - errors[k-2]
	}
	Exogenous(lagged.Data{{effect}}, lagged.Data{{errors}}, 1)
	if left := floats.Distance(effect, signal, 2) / floats.Norm(signal, 2); left > 0.2 {
		t.Errorf("what is left differs from the test signal by %.2f of its size", left)
	}
}
