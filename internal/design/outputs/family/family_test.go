package family

import (
	"math"
	"testing"

	"alphapi/internal/dev/testkit"
	"alphapi/internal/fit/process"
)

func lag(gain float64) process.Transfer {
	return process.Transfer{Numerator: []float64{gain}, Denominator: []float64{10, 1}}
}

func TestUnitsEvenOutGainsThatDifferWidely(t *testing.T) {
	for gain, want := range map[float64]float64{3: 1, 1e4: 1e4} {
		plant := process.Plant{Transfer: [][]process.Transfer{{lag(1), {}}, {{}, lag(gain)}}}
		f := Given(plant.Sample(1), 1, nil, nil)
		testkit.WantClose(t, "ratio", []float64{f.Outputs[1] / f.Outputs[0] * f.Inputs[0] / f.Inputs[1]}, []float64{want}, 1e-9)
	}
}

func TestCurvesAreThoseOfTheLag(t *testing.T) {
	plant := process.Plant{Transfer: [][]process.Transfer{{lag(2)}}}
	held := plant.Sample(0.01)
	m := Given(held, 0.01, nil, nil).Describe([]string{"y"}, []string{"u"}, plant.Paths(), held, 0.01)
	for at, w := range m.Frequency[:60] {
		c := m.Curves[0]
		testkit.WantClose(t, "gain", c.Gain[at:at+1], []float64{2 / math.Hypot(1, 10*w)}, 1e-3)
		testkit.WantClose(t, "phase", c.Phase[at:at+1], []float64{-(math.Atan(10*w) + w*0.005) * 180 / math.Pi}, 1e-3)
	}
}
