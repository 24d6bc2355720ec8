package pid

import (
	"testing"

	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/dev/testkit"
	"alphapi/internal/fit/process"
)

// On 1/s, Kp = 2 and Ki = 1 give (2bs + 1)/(s + 1)². That is monotone up to b = ½, and
// overshoots by (2b − 1)·exp(−2b/(2b − 1)) beyond: 1.2% at 0.7, and 2.5% at 0.75.
func TestTheWeightIsTheLargestThatDoesNotOvershoot(t *testing.T) {
	const period = 0.01
	plant := process.Plant{Transfer: [][]process.Transfer{{{Numerator: []float64{1}, Denominator: []float64{1, 0}}}}}
	f, tuning := family.Given(plant.Sample(period), period, nil, nil), Tuning{Kp: 2, Ki: 1}
	l := Loops(f, []shape.Gains{tuning.Scaled(f)}, []string{"y"}, []string{"u"}, 12)[0]
	testkit.WantClose(t, "gains", []float64{l.Kp, l.Ki}, []float64{2, 1}, 1e-12)
	if l.B < 0.7 || l.B > 0.75 || l.Overshoot < 0.01 || l.Overshoot > 0.025 {
		t.Errorf("%+v", l)
	}
}

func TestValidate(t *testing.T) {
	testkit.WantError(t, Tuning{}.Validate(), "not zero")
	testkit.WantError(t, Tuning{Kp: 1, Filter: -1}.Validate(), "negative")
}
