package leadlag_test

import (
	"testing"

	"alphapi/internal/design/outputs/leadlag"
	"alphapi/internal/dev/testkit"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/lti"
	"alphapi/sampled"
)

const period = 0.25

func lag(gain, time, delay float64) process.Path {
	return process.Path{Gain: gain, TimeConstants: []float64{time}, DeadTime: delay}
}

func held(p process.Path) lti.Ported {
	return p.Transfer().Plant().Sample(period)
}

// design tunes it beside a PI with Kp 0.5 and Ti 20 s.
func design(t *testing.T, plant, disturbance process.Path) leadlag.Feedforward {
	pi := &sampled.Controller{Period: period, Measured: []string{"y"}, Controls: []string{"u"}}
	pi.A, pi.B, pi.C, pi.D = [][]float64{{1}}, [][]float64{{period}}, [][]float64{{-0.025}}, [][]float64{{-0.5}}
	p := leadlag.Problem{Plant: held(plant), Disturbed: held(disturbance), Path: plant, Disturbance: disturbance}
	p.Feedback, p.Settling = pi, 200
	return leadlag.Design(t.Context(), p)
}

func TestTheRatioOfTwoLagsIsFound(t *testing.T) {
	f := design(t, lag(2, 20, 3), lag(3, 8, 10))
	testkit.WantClose(t, "the gain", []float64{f.Gain}, []float64{-1.5}, 0.01)
	testkit.WantClose(t, "the lead, the lag and the delay", []float64{f.Lead, f.Lag, f.Delay}, []float64{20, 8, 7}, 0.03)
	// An error of one sign integrates to the steady change in the control, over Ki.
	testkit.WantClose(t, "the error before", []float64{f.Before}, []float64{1.5 / 0.025}, 0.02)
	if f.After > 0.02*f.Before || f.Late != 0 {
		t.Errorf("it leaves %g of %g, and is %g s late", f.After, f.Before, f.Late)
	}
}

func TestADisturbanceThatComesFirstIsCalledEarly(t *testing.T) {
	if f := design(t, lag(2, 20, 10), lag(3, 8, 3)); f.Late != 7 || f.Delay != 0 || f.After >= f.Before {
		t.Errorf("late by %g s with a delay of %g s, it leaves %g of %g", f.Late, f.Delay, f.After, f.Before)
	}
}
