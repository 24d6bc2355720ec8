package route_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"alphapi/goal"
	"alphapi/internal/dev/testkit"
	"alphapi/loopshape"
	"alphapi/result"
	"alphapi/route"
	"alphapi/solver"
)

func solve(t *testing.T, text string) *result.File {
	return testkit.Must(route.Solve(t.Context(), parse(text)))
}

const slowValve = signals + `limits.u = [-50, 50]
known.rate_limit.u = 0.2
plant.transfer = "exp(-2*s)/(500*s+1)"
loop = { period = 1, structure = "pi", noise_gain = 20 }
`

func TestOnlyATuningThatPassesIsKept(t *testing.T) {
	t.Parallel()
	r := solve(t, slowValve+"current = { kp = 72, ki = 5.3 }")
	testkit.WantText(t, brief(t, r), "against a limit of 20", "keeps the loop swinging")
	if r.Shaping.Current.AsGood || r.Shaping.Design.LimitedBy == loopshape.Delay {
		t.Error(r.Shaping.Current.AsGood, r.Shaping.Design.LimitedBy)
	}
	own := r.Shaping.PID.Loops[0]
	testkit.WantText(t, brief(t, solve(t, slowValve+fmt.Sprintf("current = { kp = %g, ki = %g }", own.Kp, own.Ki))), "keep it")
}

// Under P control, a load of 1 leaves an integrating plant off by 1/Kp for good, though a setpoint is reached.
func TestProportionalControlHasNoFiniteLoadError(t *testing.T) {
	t.Parallel()
	for _, plant := range []string{"2*exp(-0.13*s)/s", "2*exp(-0.13*s)/(s+1)"} {
		r := solve(t, signals+"loop = { period = 0.02, structure = 'pi' }\ncurrent.kp = 1.4\nplant.transfer = '"+plant+"'")
		testkit.WantText(t, brief(t, r), "leaves a steady error after a load")
		if present := r.Shaping.Controller(loopshape.PresentKind); present.LoadError() < 1e100 || r.Shaping.Current.AsGood {
			t.Errorf("%s: the load error is %g", plant, present.LoadError())
		}
	}
}

// lag is gain·exp(−delay·s)/(time·s + 1).
type lag struct{ gain, delay, time float64 }

// pair is the problem of two loops, with its outputs and its controls in some order, in some units and under some names.
type pair struct {
	paths             [2][2]lag
	outputs, controls [2]int
	y, u              [2]float64
	names             [4]string
	rate              float64
}

func plainPair(paths [2][2]lag, rate float64) pair {
	return pair{paths, [2]int{0, 1}, [2]int{0, 1}, [2]float64{1, 1}, [2]float64{1, 1}, [4]string{"y1", "y2", "u1", "u2"}, rate}
}

func (p pair) String() string {
	text := fmt.Sprintf("outputs = [%q, %q]\ncontrols = [%q, %q]\nloop = { period = 1, structure = 'pi' }\nplant.transfer = [",
		p.names[p.outputs[0]], p.names[p.outputs[1]], p.names[2+p.controls[0]], p.names[2+p.controls[1]])
	for _, i := range p.outputs {
		text += "["
		for _, j := range p.controls {
			g := p.paths[i][j]
			text += fmt.Sprintf("'%g*exp(-%g*s)/(%g*s+1)', ", g.gain*p.y[i]/p.u[j], g.delay, g.time)
		}
		text += "], "
	}
	text += "]\n"
	for j := 0; j < 2 && p.rate > 0; j++ {
		text += fmt.Sprintf("limits.%[1]s = [%g, %g]\nknown.rate_limit.%[1]s = %[4]g\n", p.names[2+j], -50*p.u[j], 50*p.u[j], p.rate*p.u[j])
	}
	return text
}

var (
	coupled = [2][2]lag{{{1.26, 2, 16}, {1.17, 10, 31}}, {{0.72, 25, 24}, {0.86, 16, 44}}}
	apart   = [2][2]lag{{{1, 2, 500}, {0, 0, 1}}, {{0, 0, 1}, {1, 2, 500}}}
)

func TestEachOfTwoLoopsIsSafeWithTheOtherInManual(t *testing.T) {
	t.Parallel()
	for k, l := range solve(t, plainPair(coupled, 0).String()).Shaping.PID.Loops {
		var peak float64
		for w, g := 1e-3, coupled[k][k]; w < 3; w *= 1.01 {
			s := complex(0, w)
			// The hold adds half a period.
			loop := (complex(l.Kp+l.Ki/2, 0) + complex(l.Ki, 0)/s) * cmplx.Rect(g.gain, -w*(g.delay+0.5)) / (1 + complex(g.time, 0)*s)
			peak = max(peak, max(1, cmplx.Abs(loop))/cmplx.Abs(1+loop))
		}
		if peak > 2.01 {
			t.Errorf("alone, the loop of %s peaks at %.2f", l.Output, peak)
		}
	}
}

func TestReorderingRenamingOrRescalingChangesNoVerdict(t *testing.T) {
	for name, p := range map[string]pair{"coupled": plainPair(coupled, 0), "rate limited": plainPair(apart, 0.2)} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			want := solve(t, p.String())
			outputs, controls, renamed, rescaled := p, p, p, p
			outputs.outputs, controls.controls = [2]int{1, 0}, [2]int{1, 0}
			renamed.names = [4]string{"zone", "air", "valve", "fan"}
			rescaled.y, rescaled.u = [2]float64{1000, 1000}, [2]float64{0.01, 0.01}
			mixed := p
			mixed.y, mixed.u = [2]float64{1000, 1}, [2]float64{1, 0.01}
			for _, other := range []pair{outputs, controls, renamed, rescaled, mixed} {
				got := solve(t, other.String())
				if got.Status != solver.Accepted || want.Status != solver.Accepted {
					t.Fatalf("%s\n%s%s", other, got.Reason, want.Reason)
				}
				for _, l := range got.Shaping.PID.Loops {
					k := 0
					if l.Output == other.names[1] {
						k = 1
					}
					ratio := l.Ki * other.y[k] / other.u[k] / want.Shaping.PID.Loops[k].Ki
					// Units that differ between signals weigh them otherwise, and so may move the best gains.
					if l.Control != other.names[2+k] || other != mixed && math.Abs(math.Log(ratio)) > 0.25 {
						t.Errorf("%s\n%s has %s, and %.2f times the integral gain", other, l.Output, l.Control, ratio)
					}
				}
			}
		})
	}
}

// Hovd and Skogestad's plant has relative gains of 1, 5 and −5. Only the pairing on 5 can be held.
func TestThreeLoopsFindThePairingThatHolds(t *testing.T) {
	t.Parallel()
	r := solve(t, strings.ReplaceAll(`outputs = ["y1", "y2", "y3"]
controls = ["u1", "u2", "u3"]
loop = { period = 0.5, structure = "pi" }
plant.transfer = [["G", "-4.19*G", "-25.96*G"], ["6.19*G", "G", "-25.96*G"], ["G", "G", "G"]]`, "G", "(1-s)/(5*s+1)^2"))
	testkit.WantText(t, brief(t, r), "accepted", "u2 → y1", "u3 → y2", "u1 → y3")
}

func TestAValidRangeMustHoldTheLoop(t *testing.T) {
	_, err := testkit.Must(route.Read(t.Context(), parse(signals+"loop.valid.y = [100, 300]"), bump())).Learn(t.Context())
	testkit.WantError(t, err, "loop.valid", "its mean in the log")
	fit := testkit.Must(testkit.Must(route.Read(t.Context(), parse(signals), bump())).Fit(t.Context()))
	_, err = fit.Design(t.Context(), parse(signals+"loop.valid.y = [100, 300]"))
	testkit.WantError(t, err, "loop.valid", "its mean in the log")
}

func TestAValidRangeThatCutsTheLogIsWarnedOf(t *testing.T) {
	fit := testkit.Must(testkit.Must(route.Read(t.Context(), parse(signals), bump())).Fit(t.Context()))
	whole := testkit.Must(fit.Design(t.Context(), parse(signals+"loop.valid.y = [-1000, 1000]")))
	logged := whole.Shaping.Model.Fits[0].Stretches[0].Logged
	cut := testkit.Must(fit.Design(t.Context(), parse(signals+fmt.Sprintf("loop.valid.y = [-1000, %g]", slices.Max(logged)-1e-3))))
	testkit.WantText(t, strings.Join(cut.Warnings, "\n"), "outside loop.valid")
	if text := strings.Join(whole.Warnings, "\n"); strings.Contains(text, "loop.valid") {
		t.Error(text)
	}
}

// loadedPeak is the largest error of 2·exp(−3s)/(30s + 1) under a PI, after a load, with an actuator that rests at zero.
func loadedPeak(kp, ki, load, rate, low float64) (peak float64) {
	const period = 0.5
	var y, integral, u float64
	line, pole := make([]float64, 3/period), math.Exp(-period/30)
	for range 4000 {
		integral -= ki * period * y
		u += max(-rate*period, min(rate*period, max(low, integral-kp*y)-u))
		line = append(line, u+load)
		y, line = pole*y+2*(1-pole)*line[0], line[1:]
		peak = max(peak, math.Abs(y))
	}
	return peak
}

func TestTheLoadThatIsShownMeetsTheActuatorsLimits(t *testing.T) {
	t.Parallel()
	const plant = signals + "limits.u = [0, 100]\nplant.transfer = '2*exp(-3*s)/(30*s+1)'\nloop = { period = 0.5, structure = 'pi' }\n"
	for _, c := range []struct{ rest, rate, load float64 }{{30, 0.1, 10}, {30, 1e6, 10}, {3, 1e6, -10}, {10.5, 1e6, 10}} {
		r := solve(t, plant+fmt.Sprintf("operating_point = { y = 50, u = %g }\nknown.rate_limit.u = %g", c.rest, c.rate))
		own := r.Shaping.Linear()
		o, g := own.Trial(goal.LoadError), own.Gains[0]
		testkit.WantClose(t, fmt.Sprint(c), []float64{o.Load, o.Largest}, []float64{c.load, loadedPeak(g.Kp, g.Ki, c.load, c.rate, -c.rest)}, 0.02)
	}
}

// With no operating point, nothing says how far off the limits are. The rate limit holds wherever the control rests.
func TestALoadMeetsTheRateLimitWithNoOperatingPoint(t *testing.T) {
	t.Parallel()
	const plant = signals + `limits.u = [0, 100]
known.rate_limit.u = 0.1
plant.transfer = "2*exp(-3*s)/(30*s+1)"
loop = { period = 0.5, structure = "pi" }
`
	for keys, kind := range map[string]goal.Kind{"": goal.LoadError, "goal = { load = 10, band = 15 }": goal.Band} {
		own := solve(t, plant+keys).Shaping.Linear()
		want := loadedPeak(own.Gains[0].Kp, own.Gains[0].Ki, 10, 0.1, math.Inf(-1))
		testkit.WantClose(t, keys, []float64{own.Trial(kind).Largest}, []float64{want}, 0.02)
	}
}

func TestAGoalThatNeedsASetpointWeightSaysSo(t *testing.T) {
	t.Parallel()
	const move = signals + `limits.u = [0, 100]
operating_point = { y = 50, u = 30 }
plant.transfer = "2*exp(-3*s)/((30*s+1)*(5*s+1))"
loop = { period = 0.5, structure = "pi" }
known.rate_limit.u = 0.2
goal = { move = [50, 90], overshoot = 1 }
`
	r := solve(t, move)
	testkit.WantText(t, brief(t, r), "of the 1 allowed, with the setpoint weight b = 0")
	testkit.WantText(t, strings.Join(r.Warnings, "\n"), "at b = 1, which most blocks have, from 50 to 90", "block.kind")
	r = solve(t, move+"block.kind = 'simple-pid'")
	if text := brief(t, r) + strings.Join(r.Warnings, "\n"); r.Status != solver.Accepted || strings.Contains(text, "needs the setpoint weight") {
		t.Error(text)
	}
}

// This tuning's swing dies out in the end, but only after some fourteen of its settling times.
func TestALongSwingAtTheRateLimitFails(t *testing.T) {
	t.Parallel()
	r := solve(t, signals+`limits.u = [0, 100]
operating_point = { y = 50, u = 30 }
plant.transfer = "2*exp(-3*s)/((30*s+1)*(5*s+1))"
loop = { period = 0.5, structure = "pi" }
known.rate_limit.u = 0.3
current = { kp = 0.9058, ki = 0.04385 }
`)
	testkit.WantText(t, brief(t, r), "accepted", "keeps the loop swinging", "min or more")
}
