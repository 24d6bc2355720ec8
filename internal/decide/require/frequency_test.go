package require

import (
	"math/cmplx"
	"testing"

	"alphapi/internal/decide/judge"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/fit/process"
	"alphapi/internal/fit/rational"
	"alphapi/sampled"
)

// judgedOnALag has a gain of 5 judged on the model 1/(s + 1), by one requirement beside stability.
func judgedOnALag(t *testing.T, q judge.Requirement, shaping *judge.Shaping) *judge.Record {
	const period = 0.001
	model := process.Transfer{Numerator: []float64{1}, Denominator: []float64{1, 1}}.Plant().Sample(period)
	bench := judge.Bench{Family: family.Given(model, period, nil, nil), Wanted: judge.Wanted{Peak: 1.6}}
	bench.Requirements = []judge.Requirement{{Check: stable}, q}
	c := &sampled.Controller{Period: period, Measured: []string{"y"}, Controls: []string{"u"}}
	c.Matrices = sampled.Matrices{A: [][]float64{{0}}, B: [][]float64{{0}}, C: [][]float64{{0}}, D: [][]float64{{-5}}}
	return bench.Judge(t.Context(), &judge.Record{Controller: c, Shaping: shaping}).Record
}

func TestThePointsFailALoopThatItsModelPasses(t *testing.T) {
	// With a delay of 0.2 s the peak is 2.6, and with 0.5 s the loop is unstable.
	for delay, want := range map[float64]bool{0: true, 0.2: false, 0.5: false} {
		table := &rational.Result{Band: [2]float64{0.01, 100}}
		for w, p := 0.01, &table.Points; w < 100; w *= 1.02 {
			p.Frequencies, p.Values, p.Doubt = append(p.Frequencies, w), append(p.Values, cmplx.Rect(1, -w*delay)/complex(1, w)), append(p.Doubt, 0.01)
		}
		if r := judgedOnALag(t, OnPoints(table), nil); r.Passed != want {
			t.Errorf("with a delay of %g: %v", delay, r.Checks)
		}
	}
}

func TestALevelThatIsClaimedButNotMetFails(t *testing.T) {
	// KS is 5 at high frequencies.
	one := []process.Transfer{{Numerator: []float64{1}, Denominator: []float64{1}}}
	for claimed, want := range map[float64]bool{5: true, 4: false} {
		if r := judgedOnALag(t, Weighted(nil, one, nil), &judge.Shaping{Gamma: claimed}); r.Passed != want {
			t.Errorf("with a claim of %g: %v", claimed, r.Checks)
		}
	}
}
