package cascades

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"alphapi/export"
	"alphapi/internal/dev/testkit"
	"alphapi/loopshape"
	"alphapi/problem"
	"alphapi/result"
	"alphapi/route"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// Without overshoot, the error after a load between the parts integrates to 1/Ki. Skogestad gives a peak of 1.59 for his rule on a
// lag that it cancels, and a gain margin of 3.14.
func TestTheJudgeHasTheKnownAnswers(t *testing.T) {
	reactor := Plants[0]
	slow := reactor.Skogestad(6)
	testkit.WantClose(t, "the load error", reactor.LoadErrors(slow)[:1], []float64{1 / slow[0].Ki}, 0.02)
	single := Plant{Period: 0.1, Parts: []Part{{Gain: 2, Delay: 10, Lags: []float64{30}}}}
	loops := single.Skogestad(1)
	testkit.WantClose(t, "the peak", []float64{single.Peak(loops)}, []float64{1.59}, 0.01)
	for _, factor := range []float64{2.8, 3.3} {
		if o := single.Judge([]PI{{factor * loops[0].Kp, factor * loops[0].Ki}}, loops); math.IsInf(o.Peak, 1) != (factor > 3.14) {
			t.Errorf("at %g times the gain, the peak is %g", factor, o.Peak)
		}
	}
}

func learned(t *testing.T, p Plant, w Way, disturbed bool) {
	r := testkit.Must(Learn(t.Context(), p.Problem(w), p.Log(w, disturbed, 7)))
	if err := r.Check(); err != nil {
		t.Fatalf("%s, %s: %v", p.Name, w, err)
	}
	if o := p.Judge(Gains(r), p.Search(loopshape.DefaultPeak)); o.Peak > 1.8 || slices.Max(o.Ratios) > 1.4 {
		t.Errorf("%s, %s: %.2f", p.Name, w, o)
	}
}

func TestAClosedInnerLoopCostsTheTuningLittle(t *testing.T) { learned(t, Plants[1], Inner, false) }

// This is a slice of the cascades study.
func TestCascadesComeNearASearchOnTheTruePlant(t *testing.T) {
	testkit.Campaign(t)
	for k, plant := range []int{3, 4, 2, 6, 10, 7} {
		learned(t, Plants[plant], Ways[k%len(Ways)], k >= len(Ways))
	}
}

func TestALoopThatNoiseHoldsBackIsSaidToBe(t *testing.T) {
	axis := Plants[2]
	r := testkit.Must(Learn(t.Context(), axis.Problem(Manual), axis.Log(Manual, false, 2)))
	if got := r.Shaping.Linear().LimitedBy; got != loopshape.Noise {
		t.Errorf("it is said to be limited by %s", got)
	}
}

func solved(t *testing.T, source string) *result.File {
	t.Helper()
	r := testkit.Must(route.Solve(t.Context(), testkit.Must(problem.Parse("p.toml", []byte(source)))))
	if err := r.Check(); err != nil {
		t.Fatal(err)
	}
	return r
}

// The true plant has a fifth more or less gain in each part than the model. First a load is more than the limit lets the loops make
// up for, and then the setpoint moves.
func TestExportedCodeKeepsAnInnerLimitAndDoesNotWindUp(t *testing.T) {
	for _, c := range []struct {
		plant, signal int
		limits        string
		move          float64
	}{
		{0, 1, "y2 = [-10, 10], u = [-40, 40]", 5}, {1, 1, "y2 = [-10, 10]", 8}, {2, 1, "y2 = [-10, 10], u = [-1, 1]", 4},
		{3, 1, "y2 = [-10, 10], u = [-50, 50]", 4}, {5, 1, "y2 = [-10, 10], y3 = [-30, 30], u = [-50, 50]", 4}, {5, 2, "y3 = [-10, 10]", 4},
	} {
		p := Plants[c.plant]
		r := solved(t, "limits = { "+c.limits+" }\n"+p.Model()+"structure = 'pi'\nnoise_gain = 100")
		if err := export.Write(t.Context(), io.Discard, r, export.C, "loop"); err != nil || r.Warnings != nil {
			t.Errorf("%s: %v, %q", p.Name, err, r.Warnings)
		}
		for _, wrong := range []float64{0.8, 1.2} {
			truth := p
			truth.Parts = slices.Clone(p.Parts)
			for i := range truth.Parts {
				truth.Parts[i].Gain *= wrong
			}
			rig := truth.Start()
			state := testkit.Must(r.Program()).StartAt(rig.Y, []float64{0}, nil)
			// run returns the highest of the inner signal and of the output.
			run := func(setpoint, load float64, periods int) (inner, output float64) {
				rig.Loads[c.signal-1], inner, output = load, math.Inf(-1), math.Inf(-1)
				for range periods {
					rig.Advance(state.Step([]float64{setpoint}, rig.Y, nil)[0])
					inner, output = max(inner, rig.Y[c.signal]), max(output, rig.Y[0])
				}
				return inner, output
			}
			long := p.horizon()
			run(0, 0, 10)
			highest, _ := run(0, -13, long/2)
			held, sunk := rig.Y[c.signal], rig.Y[0]
			_, rebound := run(0, -7, 2*long)
			run(0, 0, long)
			moving, passed := run(c.move, 0, 2*long)
			if highest > 14.5 || moving > 12 || math.Abs(held-10) > 0.1 {
				t.Errorf("%s, ×%g: the inner signal reached %g and %g, and was held at %g", p.Name, wrong, highest, moving, held)
			}
			if rebound > -0.3*sunk || passed > 1.1*c.move || math.Abs(rig.Y[0]/c.move-1) > 1e-3 {
				t.Errorf("%s, ×%g: from %g the output rose to %g, and a move passed to %g", p.Name, wrong, sunk, rebound, passed)
			}
		}
		r.Shaping.Program.Overrides[0].Gain *= -1
		testkit.WantError(t, export.Write(t.Context(), io.Discard, r, export.C, "loop"), "override does not hold")
	}
}

// This is a slice of the feedforward study: a level, a valve that only cancels its disturbance, and lateness by lags alone.
func TestFeedforwardLeavesWhatItStates(t *testing.T) {
	for _, c := range []struct {
		plant  int
		closed bool
	}{{3, false}, {0, true}, {6, false}, {8, false}} {
		p, rest := Feedforwards[c.plant], []float64{0}
		r := testkit.Must(Learn(t.Context(), p.Problem("pi", c.closed), p.Log(c.closed, uint64(c.plant))))
		program := testkit.Must(r.Program())
		left := p.Judge(r, func() func(r, y, d []float64) []float64 { return program.StartAt(rest, rest, rest).Step })
		if !p.Late && max(left.Typed, left.Exported) > 0.15 || left.SaidLate != p.Late || math.Abs(left.Stated-left.Typed) > 0.03 ||
			r.Warnings != nil {
			t.Errorf("%s: %+v, %q", p.Name, left, r.Warnings)
		}
	}
}

func TestAClosedLogIsNotTakenForOneInManual(t *testing.T) {
	p := Plants[1]
	for way, want := range map[Way]bool{Manual: true, Closed: false} {
		r := testkit.Must(Learn(t.Context(), p.Problem(Manual), p.Log(way, true, 1)))
		open := slices.ContainsFunc(r.Checks, func(c loopshape.Check) bool { return strings.Contains(c.Detail, "every loop was open") })
		if open != want {
			t.Errorf("%s: %+v", way, r.Checks)
		}
	}
}

func TestADisturbanceThatDiesAwayIsNoOtherLoad(t *testing.T) {
	p := Disturbed{Period: 1, Own: Part{Gain: -0.8, Delay: 4, Lags: []float64{40, 8}},
		Other: Part{Gain: 6e-5, Lead: 1e6, Delay: 12, Lags: []float64{50, 20}}}
	random, text := rand.New(rand.NewPCG(1, 1)), "t,u,d,y\n"
	p.run(2400, func(k int, y float64) (u, v float64) {
		u, v = []float64{0, 8, 0, 0, 0, 0}[k/400], []float64{0, 0, 0, 3, 0, 0}[k/400]
		text += fmt.Sprintf("%d,%g,%g,%.4f\n", k, u, v, y+0.03*random.NormFloat64())
		return u, v
	})
	r := testkit.Must(Learn(t.Context(), p.Problem("pi", false), text))
	gains := r.Shaping.BestPID().Gains[0].Tuning
	left := p.Error(p.Typed(gains, r.Shaping.Feedforward[0])) / p.Error(p.Typed(gains, loopshape.Feedforward{}))
	if strings.Contains(brief(r), "something else") || left > 0.2 {
		t.Errorf("it leaves %g:\n%s", left, brief(r))
	}
}

func TestTheNoiseThroughAFeedforwardIsStated(t *testing.T) {
	p := Feedforwards[1]
	r := testkit.Must(Learn(t.Context(), p.Problem("pi", false), p.Log(false, 1)))
	f, random, u := r.Shaping.Feedforward[0], rand.New(rand.NewPCG(1, 1)), make([]float64, 5000)
	update := p.Typed(loopshape.Tuning{}, f)
	for k := range u {
		u[k] = update(0, 10*noiseShare*random.NormFloat64())
	}
	testkit.WantClose(t, "the noise over the true one", []float64{f.Noise / stat.StdDev(u, nil)}, []float64{1}, 0.15)
	testkit.WantText(t, brief(r), "noise in d moves u")
}

// A step between rows shows first in the row that also has its effect, as if the control had followed that.
func TestAFewStepsInManualAreNotTakenForFeedback(t *testing.T) {
	p := Plant{Period: 1, Parts: []Part{{Gain: 0.9, Delay: 10, Lags: []float64{120, 30}}, {Gain: 1.4, Delay: 1, Lags: []float64{5}}}}
	rig, random, text := p.Start(), rand.New(rand.NewPCG(1, 1)), "t,u,y1,y2\n"
	for k := range 2000 {
		u := []float64{0, 4, 4, 4, -3, -3, -3, 0, 0, 0}[max(0, k-1)/200]
		if k%5 == 0 {
			text += fmt.Sprintf("%d,%g,%.4f,%.4f\n", k, u, rig.Y[0]+0.03*random.NormFloat64(), rig.Y[1]+0.1*random.NormFloat64())
		}
		for i := range rig.Loads {
			rig.Loads[i] = 0.995*rig.Loads[i] + 0.1*random.NormFloat64()
		}
		rig.Advance(u)
	}
	r := testkit.Must(Learn(t.Context(), p.Problem(Manual)+"period = 1\n", text))
	seemedClosed := slices.ContainsFunc(r.Checks, func(c loopshape.Check) bool { return c.Name == "feedback" })
	if err := r.Check(); err != nil || !seemedClosed || p.Peak(Gains(r)) > 1.8 {
		t.Errorf("%v:\n%s", err, brief(r))
	}
}

// The innermost part answers within one of the blocks in which so long a log is first fitted.
func TestAQuickInnerLoopIsFoundInALongLog(t *testing.T) {
	testkit.Campaign(t)
	p := Plants[5]
	r := testkit.Must(Learn(t.Context(), p.Problem(Closed), p.Log(Closed, false, 705)))
	if err := r.Check(); err != nil || p.Peak(Gains(r)) > 1.8 {
		t.Errorf("%v:\n%s", err, brief(r))
	}
}
