package closedloop

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/dev/testkit"
	"alphapi/internal/kernel/jackknife"
	"alphapi/internal/kernel/lti"
)

func number(v float64) *mat.Dense { return mat.NewDense(1, 1, []float64{v}) }

// scalar is x⁺ = ax + bu under u = −kx, every 0.1 s.
func scalar(a, b, k float64) Feedback {
	return Feedback{Plant: lti.System{A: number(a), B: number(b), C: number(1), D: number(0)}, Controller: lti.Static(number(-k)), Period: 0.1}
}

// The loop gain k/(z − 1) has the modulus k/(2 sin(θ/2)) and the lag π/2 + θ/2.
func TestFiguresOfAnIntegrator(t *testing.T) {
	const k = 0.5
	l := scalar(1, 1, k)
	f, angle := l.Sweep().Figures(), 2*math.Asin(k/2)
	margin := math.Pi/2 - angle/2
	for name, pair := range map[string][2]float64{
		"S": {f.SensitivityPeak, 2 / (2 - k)}, "T": {f.ComplementaryPeak, 1}, "KS": {f.NoiseGain, 2 * k / (2 - k)},
		"gain": {*f.GainMargin, 2 / k}, "phase": {*f.PhaseMargin, margin * 180 / math.Pi}, "delay": {*f.DelayMargin, 0.1 * margin / angle},
		"bandwidth": {f.Bandwidth, angle / 0.1}, "noise": {l.ControlNoise([]string{"u"}, []float64{3})["u"], 3 * k * math.Sqrt(2/(2-k))}, "growth": {l.Growth(), 10 * math.Log(1-k)},
	} {
		testkit.WantClose(t, name, pair[:1], pair[1:], 2e-4)
	}
	if f.LowerGainMargin != nil {
		t.Error(*f.LowerGainMargin)
	}
}

func TestUnstablePlantHasALowerGainMargin(t *testing.T) {
	f := scalar(1.2, 1, 0.8).Sweep().Figures()
	testkit.WantClose(t, "margins", []float64{*f.LowerGainMargin, *f.GainMargin}, []float64{0.25, 2.75}, 1e-4)
}

// With k = 1.5, T peaks at 3, at the highest frequency.
func TestDoubtIsTheBandOverTheDistanceToInstability(t *testing.T) {
	doubt, frequency := scalar(1, 1, 1.5).Sweep().SmallGain([]lti.System{scalar(1, 1.1, 0).Plant}, 1)
	testkit.WantClose(t, "doubt", []float64{doubt, frequency}, []float64{0.3 * jackknife.Confidence, 10 * math.Pi}, 1e-9)
}
