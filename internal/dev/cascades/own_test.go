package cascades

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"alphapi/goal"
	"alphapi/internal/dev/testkit"
	"alphapi/loopshape"
	"alphapi/problem"
	"alphapi/result"
	"alphapi/route"
)

// typed returns the output under two PID blocks, for a setpoint and a load at each part. The outer runs in one of so many periods.
// Each clamps its integral and its output to ± its limit, and the outer stands still while it would push the control further past that.
func (p Plant) typed(loops []loopshape.PIDLoop, every int, limits [2]float64, setpoint float64, loads ...float64) (y []float64) {
	rig := p.Start()
	copy(rig.Loads, loads)
	var out, integrals, derivatives, readings [2]float64
	update := func(i int, r, h float64) {
		g, reading := loops[i], rig.Y[i]
		derivatives[i], readings[i] = (g.Filter*derivatives[i]+g.Kd*(reading-readings[i]))/(g.Filter+h), reading
		rest := g.Kp*(g.B*r-reading) - derivatives[i]
		out[i] = max(-limits[i], min(rest+integrals[i]+g.Ki*h*(r-reading), limits[i]))
		if g.Ki != 0 {
			integrals[i] = out[i] - rest
		}
	}
	for k := range 2 * p.horizon() {
		push := (setpoint - rig.Y[0]) * loops[0].Kp * loops[1].Kp
		if k%every == 0 && (math.Abs(out[1]) < limits[1] || push*out[1] < 0) {
			update(0, setpoint, p.Period*float64(every))
		}
		update(1, out[0], p.Period)
		y = append(y, rig.Y[0])
		rig.Advance(out[1])
	}
	return y
}

var free = [2]float64{math.Inf(1), math.Inf(1)}

func TestEachLoopHasItsOwnStructureBlockAndPeriod(t *testing.T) {
	p := Plants[0]
	r := solved(t, p.Model()+`noise_gain = 20
[loops.y1]
structure = "pid"
block = { kind = "isa", period = 10, spans = { y1 = [0, 150], y2 = [-60, 60] } }
[loops.y2]
structure = "p"
block = { kind = "isa", period = 2, spans = { y2 = [-60, 60], u = [-50, 50] } }`)
	own := r.Shaping.Linear()
	outer, inner := own.Gains[0], own.Gains[1]
	if inner.Ki != 0 || inner.Kd != 0 || outer.Kd == 0 {
		t.Errorf("got %+v", own.Gains)
	}
	testkit.WantClose(t, "the gains in per cent", []float64{outer.Block.Numbers["Kc"] * 120 / 150, inner.Block.Numbers["Kc"] * 100 / 120},
		[]float64{outer.Kp, inner.Kp}, 1e-9)
	for k, loads := range [][]float64{{0, 1}, {1, 0}} {
		iae := p.Period * floats.Norm(p.typed(own.Gains, 5, free, 0, loads...), 1)
		testkit.WantClose(t, "the load error", own.Cascade.LoadErrors[k:k+1], []float64{iae}, 0.02)
	}
	testkit.WantClose(t, "the overshoot", []float64{1 + outer.Overshoot}, []float64{slices.Max(p.typed(own.Gains, 5, free, 1))}, 0.01)
}

func TestTheOuterLoopMeetsItsGoal(t *testing.T) {
	for _, p := range []Plant{Plants[3], Plants[1]} {
		source := "limits = { u = [-20, 20], y2 = [-12, 12] }\n" + p.Model() + "structure = 'pi'\nnoise_gain = 50\n[loops.y1]\n"
		r := solved(t, source+"goal = { move = [0, 5], overshoot = 0.1 }")
		own := r.Shaping.Linear()
		y := p.typed(own.Gains, 1, [2]float64{12, 20}, 5)
		if slices.Max(y) > 5.11 || math.Abs(y[len(y)-1]-5) > 0.025 || p.Peak(Gains(r)) > 1.61 || !r.Shaping.Exported.Met {
			t.Errorf("%s: %+v passes to %g, and ends at %g", p.Name, own.Gains, slices.Max(y), y[len(y)-1])
		}
	}
	p := Plants[0]
	r := solved(t, p.Model()+"structure = 'pi'\n[goal]\nresponse_time = 600")
	risen := slices.IndexFunc(p.typed(r.Shaping.Linear().Gains, 1, free, 1), func(y float64) bool { return y > 1-1/math.E })
	stated := r.Shaping.Linear().Trial(goal.ResponseTime).ResponseTime
	testkit.WantClose(t, "the response time", []float64{p.Period*float64(risen) - 26, stated}, []float64{600, 600}, 0.04)
	testkit.WantText(t, brief(r), "Goal", "63%")
}

func brief(r *result.File) string {
	var text strings.Builder
	_ = r.WriteBrief(&text) // a Builder never fails
	return text.String()
}

func TestAGoalThatACascadeCannotTakeIsNamed(t *testing.T) {
	for table, want := range map[string]string{
		"[loops.y2]\ngoal = { response_time = 60 }":                           "loops.y2.goal: of several loops, only a cascade's outer one",
		"[loops.y1]\ngoal = { load = 5, band = 1 }":                           "with the inner setpoint as its control",
		"[goal]\nload = 5\nband = 1":                                          "with the inner setpoint as its control",
		"[loops.y1]\ngoal = { move = [1, 1] }":                                "loops.y1.goal: move must be",
		"[goal]\nmove = [0, 1]\n[loops.y1]\ngoal = { response_time = 600 }\n": "in [goal] too",
	} {
		p, err := problem.Parse("p.toml", []byte(Plants[0].Model()+table))
		if err == nil {
			_, err = route.Solve(t.Context(), p)
		}
		testkit.WantError(t, err, want)
	}
}

func TestALoopThatIsAtFaultIsNamed(t *testing.T) {
	const level = `outputs = ["level"]
controls = ["valve"]
loop = { inner = ["flow"], structure = "pi", period = 1 }
plant.transfer = ["-0.008*exp(-4*s)/(s*(6*s+1)*(4*s+1))", "2*exp(-s)/(4*s+1)"]
`
	// Under P alone, the level must be off by 1/Kc to move the flow by 1.
	r := solved(t, level+"loops.level.structure = 'p'")
	testkit.WantText(t, brief(r), fmt.Sprintf("of which about %.2g stays", -1/r.Shaping.Linear().Gains[0].Kp))
	for loops, want := range map[string]string{
		"loops.flow = { current = { kc = 1.4, ti = 4 }, keep = true }":                          "kept for flow is the cause",
		"loops.flow = { current = { kc = -0.2, ti = 5 }, keep = true }":                         "kept for flow is the cause",
		"loops.flow.current = { kc = 0.2, ti = 5 }\nloops.level.current = { kc = 2, ti = 400 }": "for level, the gains and the plant's",
	} {
		p := testkit.Must(problem.Parse("p.toml", []byte(level+loops)))
		testkit.WantText(t, brief(testkit.Must(route.Solve(t.Context(), p))), want)
	}
}
