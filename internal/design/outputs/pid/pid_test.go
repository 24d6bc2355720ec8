package pid

import (
	"math"
	"testing"

	"alphapi/block"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/dev/testkit"
	"alphapi/internal/fit/process"
)

// On 1/s, Kp = 2 and Ki = 1 give (2bs + 1)/(s + 1)². That is monotone up to b = ½, and
// overshoots by (2b − 1)·exp(−2b/(2b − 1)) beyond.
func TestTheOvershootOfASetpointWeight(t *testing.T) {
	const period = 0.01
	plant := process.Plant{Transfer: [][]process.Transfer{{{Numerator: []float64{1}, Denominator: []float64{1, 0}}}}}
	setup := testkit.Must((*block.Block)(nil).On(block.Loop{Period: period}))
	blocks := &Blocks{Family: family.Given(plant.Sample(period), period, nil, nil), Setups: []*block.Setup{setup}}
	for _, b := range []float64{0.4, 0.75, 1} {
		got, want := blocks.Overshoot([]shape.Element{{Gains: block.Gains{Kp: 2, Ki: 1}}}, 0, b, 12), 0.0
		if b > 0.5 {
			want = (2*b - 1) * math.Exp(-2*b/(2*b-1))
		}
		if math.Abs(got-want) > 0.002 {
			t.Errorf("at b = %g it overshoots by %.4f, not %.4f", b, got, want)
		}
	}
}

func TestValidate(t *testing.T) {
	testkit.WantError(t, Tuning{}.Validate(), "not zero")
	testkit.WantError(t, Tuning{Kp: 1, Filter: -1}.Validate(), "negative")
}
