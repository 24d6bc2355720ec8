package route_test

import (
	"bytes"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"alphapi/export"
	"alphapi/internal/dev/testkit"
	"alphapi/loopshape"
	"alphapi/problem"
	"alphapi/result"
	"alphapi/route"
)

// designed returns the accepted result for a problem, from a log or else its model, once it has been saved and opened again.
func designed(t *testing.T, source, log string) *result.File {
	t.Helper()
	p := testkit.Must(problem.Parse("p.toml", []byte(source)))
	var r *result.File
	if log == "" {
		r = testkit.Must(route.Solve(t.Context(), p))
	} else {
		r = testkit.Must(testkit.Must(route.Read(t.Context(), p, route.Log{Name: "log.csv", Source: strings.NewReader(log)})).Learn(t.Context()))
	}
	if err := r.Check(); err != nil {
		t.Fatal(err)
	}
	var saved bytes.Buffer
	if err := r.WriteJSON(&saved); err != nil {
		t.Fatal(err)
	}
	r = testkit.Must(result.Parse("r.json", saved.Bytes()))
	if err := export.Write(t.Context(), &saved, r, export.C, "loop"); err != nil {
		t.Error(err)
	}
	return r
}

func briefOf(r *result.File) string {
	var text strings.Builder
	_ = r.WriteBrief(&text) // a Builder never fails
	return text.String()
}

// part is a first-order lag with a dead time, in steps of a second.
type part struct {
	gain, time, y float64
	line          []float64
}

func newPart(gain, time float64, delay int) *part {
	return &part{gain, time, 0, make([]float64, delay)}
}

func (l *part) step(u float64) {
	l.line = append(l.line, u)
	l.y += -math.Expm1(-1/l.time) * (l.gain*l.line[0] - l.y)
	l.line = l.line[1:]
}

// lawAt is a PID's answer to its reading at a frequency, and to its setpoint.
func lawAt(l loopshape.PIDLoop, w, h float64) (reading, setpoint complex128) {
	back := 1 - cmplx.Rect(1, -w*h)
	integral := complex(l.Ki*h, 0) / back
	return complex(l.Kp, 0) + integral + complex(l.Kd, 0)*back/(complex(h, 0)+complex(l.Filter, 0)*back), complex(l.Kp*l.B, 0) + integral
}

func height(loop complex128) float64 { return max(1, cmplx.Abs(loop)) / cmplx.Abs(1+loop) }

const reactor = `
outputs = ["batch"]
controls = ["valve"]
limits = { valve = [-10, 10] }
[plant]
transfer = ["-1.2*exp(-14*s)/((20*s+1)*(150*s+1))", "-1.5*exp(-4*s)/(20*s+1)"]
[loop]
inner = ["jacket"]
period = 1
structure = "pi"
`

// reactorPeaks returns the true ones for the outer loop, for the inner alone and at the control.
func reactorPeaks(loops []loopshape.PIDLoop) []float64 {
	peaks := make([]float64, 3)
	for w := 1e-4; w < 1; w *= 1.005 {
		s := complex(0, w)
		inner, outer := -1.5*cmplx.Exp(-4.5*s)/(20*s+1), 0.8*cmplx.Exp(-10*s)/(150*s+1)
		first, _ := lawAt(loops[0], w, 1)
		second, follows := lawAt(loops[1], w, 1)
		whole := first * follows * inner * outer
		for k, loop := range []complex128{whole / (1 + second*inner), second * inner, whole + second*inner} {
			peaks[k] = max(peaks[k], height(loop))
		}
	}
	return peaks
}

func TestACascadeHasThePeaksThatItStates(t *testing.T) {
	r := designed(t, reactor, "")
	own := r.Shaping.Linear()
	peaks := reactorPeaks(own.Gains)
	testkit.WantClose(t, "the peaks", own.Cascade.Peaks, peaks[:2], 0.01)
	if slices.Max(peaks) > 1.61 || slices.Max(peaks) < 1.55 || own.Gains[0].Control != "jacket" {
		t.Errorf("the true peaks are %.3f, with %+v", peaks, own.Gains)
	}
	// The integral of the error after a load between the parts is 1/Ki, so the IAE is at least that.
	if least := 1 / own.Gains[0].Ki; own.Cascade.LoadErrors[1] < 0.999*least || own.Cascade.LoadErrors[1] > 1.3*least {
		t.Errorf("the IAE is %g, against %g", own.Cascade.LoadErrors[1], least)
	}
	testkit.WantText(t, briefOf(r), "close the loop of jacket, then that of batch", "Single loop", "Windup", "Inner loop, jacket")
}

func TestAnInnerLoopThatRingsAloneFailsThoughTheWholeDoesNot(t *testing.T) {
	r := designed(t, reactor+"[loops.batch]\ncurrent = { kc = 1, ti = 150 }\n[loops.jacket]\ncurrent = { kc = -2.6, ti = 20 }", "")
	present := r.Shaping.Controller(loopshape.PresentKind)
	if want := reactorPeaks(present.Gains)[1]; present.Check("cascade").Passed || math.Abs(present.Cascade.Peaks[1]/want-1) > 0.02 {
		t.Errorf("got %v, want %g for the inner loop", present.Cascade.Peaks, want)
	}
}

func TestAKeptLoopStaysAndAPLoopHasNoIntegral(t *testing.T) {
	r := designed(t, reactor+"[loops.batch]\nstructure = 'p'\n[loops.jacket]\nkeep = true\ncurrent = { kc = -0.8, ti = 20 }", "")
	loops := r.Shaping.Linear().Gains
	if loops[0].Ki != 0 || loops[1].Kp != -0.8 || loops[1].Ki != -0.04 || slices.Max(reactorPeaks(loops)) > 1.61 {
		t.Errorf("got %+v", loops)
	}
	testkit.WantText(t, strings.Join(r.Warnings, "\n"), "no integral action")
}

func TestACascadeIsLearnedFromABumpInManual(t *testing.T) {
	random, log := rand.New(rand.NewPCG(1, 2)), "t,valve,jacket,batch\n"
	inner, outer := newPart(-1.5, 20, 4), newPart(0.8, 150, 10)
	for k := range 2200 {
		u, before := []float64{0, 5, 5, 5, 5, -5, -5, -5, -5, 0, 0}[k/200], inner.y
		log += fmt.Sprintf("%d,%g,%g,%g\n", k, u, inner.y+0.05*random.NormFloat64(), outer.y+0.02*random.NormFloat64())
		inner.step(u)
		outer.step((before + inner.y) / 2)
	}
	if peaks := reactorPeaks(designed(t, reactor, log).Shaping.Linear().Gains); slices.Max(peaks) > 1.65 || slices.Max(peaks) < 1.45 {
		t.Errorf("the true peaks are %.3f", peaks)
	}
}

func TestACascadesCodeHoldsItsSetpointWithoutWindingUp(t *testing.T) {
	state := testkit.Must(designed(t, reactor, "").Program()).StartAt([]float64{0, 0}, []float64{0}, nil)
	inner, outer := newPart(-1.5, 20, 4), newPart(0.8, 150, 10)
	var most float64
	for k := range 2500 {
		// The first setpoint is beyond the valve's reach, and a load comes with the second.
		setpoint, load, before := []float64{20, 5, 5, 5, 5}[k/500], float64(min(k/500, 1)), inner.y
		inner.step(state.Step([]float64{setpoint}, []float64{outer.y, inner.y}, nil)[0])
		outer.step((before+inner.y)/2 + load)
		if k > 750 {
			most = max(most, math.Abs(outer.y-5))
		}
	}
	if most > 0.3 || math.Abs(outer.y-5) > 1e-3 {
		t.Errorf("it strays by %g, and ends at %g", most, outer.y)
	}
}

func TestSignalsInTheWrongOrderGetAClearError(t *testing.T) {
	source := strings.Replace(reactor, "exp(-14*s)", "exp(-s)", 1)
	_, err := route.Solve(t.Context(), testkit.Must(problem.Parse("p.toml", []byte(source))))
	testkit.WantError(t, err, "p.toml: line 8: loop.inner", "batch answers the control sooner than jacket")
	_, err = problem.Parse("p.toml", []byte(reactor+"[loops.jacket]\nblock = { kind = 'none' }"))
	testkit.WantError(t, err, "loops.jacket.block.kind", "must be one of")
}

const column = `
outputs = ["top", "bottom"]
controls = ["reflux", "steam"]
[plant]
transfer = [["12.8*exp(-s)/(16.7*s+1)", "-18.9*exp(-3*s)/(21*s+1)"], ["6.6*exp(-7*s)/(10.9*s+1)", "-19.4*exp(-3*s)/(14.4*s+1)"]]
[loop]
period = 0.5
structure = "pi"
`

func TestAPairingIsKeptOrRefusedByItsRelativeGain(t *testing.T) {
	r := designed(t, column+"pairs = { top = 'reflux', bottom = 'steam' }\n[loops.top]\nblock = { kind = 'isa' }", "")
	own := r.Shaping.Linear()
	testkit.WantClose(t, "the relative gain", r.Shaping.RelativeGains[0][:1], []float64{1 / (1 - 18.9*6.6/(12.8*19.4))}, 1e-4)
	var alone float64
	for w := 1e-3; w < 3; w *= 1.005 {
		law, _ := lawAt(own.Gains[0], w, 0.5)
		alone = max(alone, height(law*12.8*cmplx.Exp(complex(0, -1.25*w))/complex(1, 16.7*w)))
	}
	testkit.WantClose(t, "the peak with bottom in manual", own.InManual[1:], []float64{alone}, 0.02)
	testkit.WantText(t, briefOf(r), "reflux → top:\nKc = ", "Relative gains", "with bottom in manual")

	p := testkit.Must(problem.Parse("p.toml", []byte(column+"pairs = { top = 'steam', bottom = 'reflux' }")))
	testkit.WantError(t, testkit.Must(route.Solve(t.Context(), p)).Check(), "steam cannot hold top", "relative gain (RGA) is -1")
}

func TestANotchKeepsThePeakWhileItsResonanceDrifts(t *testing.T) {
	const h = 0.00025
	r := designed(t, `
outputs = ["speed"]
controls = ["torque"]
plant = { transfer = "500*exp(-0.0005*s)*250000/(s*(s^2+20*s+250000))" }
loop = { period = 0.00025, notches = 1, structure = "pi" }
`, "")
	own := r.Shaping.Linear()
	if len(own.Filters) != 1 || own.Unfiltered < 5 {
		t.Fatalf("got %v, worth %g", own.Filters, own.Unfiltered)
	}
	for _, mode := range []float64{477, 490, 510, 523} {
		var peak float64
		for w := 0.1; w < 6000; w *= 1.001 {
			s, z, b := complex(0, w), cmplx.Rect(1, -w*h), own.Filters[0].Biquad
			plant := 500 * cmplx.Exp(-(0.0005+h/2)*s) / s / (complex(1-w*w/(mode*mode), 0.04*w/mode))
			notch := (complex(b.B0, 0) + complex(b.B1, 0)*z + complex(b.B2, 0)*z*z) / (1 + complex(b.A1, 0)*z + complex(b.A2, 0)*z*z)
			law, _ := lawAt(own.Gains[0], w, h)
			peak = max(peak, height(law*notch*plant))
		}
		if peak > 1.65 {
			t.Errorf("with the resonance at %g rad/s, the peak is %.3f", mode, peak)
		}
	}
	testkit.WantText(t, briefOf(r), "resonance at 79.6 Hz", "dB deep", "b0 ", "phase margin")
	testkit.WantText(t, briefOf(designed(t, `
outputs = ["y"]
controls = ["u"]
plant = { transfer = "exp(-2*s)/(10*s+1)" }
loop = { period = 0.5, notches = 1, structure = "pi" }
`, "")), "none is added")
}

func TestFeedforwardLeavesLittleOfTheErrorIfItCanActInTime(t *testing.T) {
	for _, c := range []struct {
		time  float64
		delay int
	}{{80, 25}, {15, 12}, {40, 1}} {
		// run gives the summed error of a controller, or logs a test.
		run := func(rows int, inputs func(k int, y float64) (u, d float64)) (sum float64) {
			plant, disturbed := newPart(2, 40, 10), newPart(-1.2, c.time, c.delay)
			for k := range rows {
				u, d := inputs(k, plant.y+disturbed.y)
				sum += math.Abs(plant.y + disturbed.y)
				plant.step(u)
				disturbed.step(d)
			}
			return sum
		}
		random, log := rand.New(rand.NewPCG(3, 4)), "t,u,d,y\n"
		run(2000, func(k int, y float64) (u, d float64) {
			u, d = []float64{0, 5, -5, 0, 0, 0, 0, 0}[k/250], []float64{0, 0, 0, 0, 6, -6, 0, 0}[k/250]
			log += fmt.Sprintf("%d,%g,%g,%g\n", k, u, d, y+0.03*random.NormFloat64())
			return u, d
		})
		r := designed(t, "outputs = ['y']\ncontrols = ['u']\ndisturbances = ['d']\nloop = { structure = 'pi', feedforward = ['d'] }", log)
		ff, gains := r.Shaping.Feedforward[0], r.Shaping.Linear().Gains[0]
		typed := func(gain float64) float64 {
			var integral float64
			return run(1500, func(k int, y float64) (u, d float64) {
				if integral -= gains.Ki * y; float64(k) >= ff.Delay {
					// This is the mean over the period of the continuous response.
					u = gain * (1 - (ff.Lead-ff.Lag)*math.Expm1(-1/ff.Lag)*math.Exp(-(float64(k)-ff.Delay)/ff.Lag))
				}
				return u + integral - gains.Kp*y, 1
			})
		}
		state := testkit.Must(r.Program()).StartAt([]float64{0}, []float64{0}, []float64{0})
		exported := run(1500, func(_ int, y float64) (u, d float64) {
			return state.Step([]float64{0}, []float64{y}, []float64{1})[0], 1
		})
		before, after, late := typed(0), typed(ff.Gain), c.delay < 10
		testkit.WantClose(t, "the share that is stated", []float64{ff.After / ff.Before, ff.Before / before}, []float64{after / before, 1}, 0.05)
		if !late && max(after, exported) > 0.1*before || late != strings.Contains(briefOf(r), "cannot act in time") {
			t.Errorf("%+v: of %g, the typed leaves %g and the code %g\n%s", c, before, after, exported, briefOf(r))
		}
		path := r.Shaping.Model.Disturbances[0]
		got := []float64{path.Gain / -1.2, path.TimeConstants[0] / c.time, (1 + path.DeadTime) / float64(1+c.delay)}
		testkit.WantClose(t, "the disturbance's model", got, []float64{1, 1, 1}, 0.15)
		var model strings.Builder
		if err := export.WriteModel(&model, r, export.Python, "plant"); err != nil {
			t.Fatal(err)
		}
		testkit.WantText(t, model.String(), "d to y: gain -1.2", "'u', 'd'")
	}
}
