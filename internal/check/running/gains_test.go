package running_test

import (
	"math/rand/v2"
	"testing"

	"alphapi/internal/check/running"
	"alphapi/internal/clean/history"
	"alphapi/internal/dev/testkit"
	"alphapi/internal/fit/process"
)

// everyPeriod returns the record of a lag under Kp 0.7, Ki 0.09 and Kd 2, with a setpoint weight of a half.
func everyPeriod(filter float64) *history.Record {
	rng, record := rand.New(rand.NewPCG(1, 2)), history.New(3)
	var y, r, last, integral, derivative float64
	for k := range 1500 {
		r += 0.1*rng.NormFloat64() - 0.01*r
		reading := y + 0.05*rng.NormFloat64()
		derivative, last = (filter*derivative+2*(last-reading))/(filter+1), reading
		integral += 0.09 * (r - reading)
		u := 0.7*(0.5*r-reading) + integral + derivative
		record.Add(float64(k), []float64{reading}, []float64{u}, []float64{r})
		y += (0.6*u - y) / 10
	}
	record.End(history.Roles{Control: 1, Setpoint: 2, Mode: -1})
	return record
}

func TestALogOfEveryPeriodGivesItsPIDWhateverTheFilter(t *testing.T) {
	for _, filter := range []float64{0.27, 0.31, 0.7, 1.55} {
		g := running.Choose(running.Gains(everyPeriod(filter)), func() (*process.Gains, bool) { return nil, true })
		if g == nil {
			t.Fatalf("with a filter of %g s, the regression is not trusted", filter)
		}
		testkit.WantClose(t, "the terms' ratios to the true ones",
			[]float64{g.Kp.Value / 0.7, g.Ki.Value / 0.09, g.Kd.Value / 2, g.Filter / filter}, []float64{1, 1, 1, 1}, 0.02)
	}
}

func TestGainsThatTwoFitsDisputeAreNotStated(t *testing.T) {
	about := func(kp float64) *process.Gains {
		return &process.Gains{Kp: process.Estimated{Value: kp, Range: process.Range{0.95 * kp, 1.05 * kp}}}
	}
	for kp, stated := range map[float64]bool{0.5: false, 0.9: true, 1.1: true, 2: false} {
		if g := running.Choose(about(1), func() (*process.Gains, bool) { return about(kp), true }); (g != nil) != stated {
			t.Errorf("beside a Kp of 1, one of %g gives %+v", kp, g)
		}
	}
}
