package export_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"alphapi/export"
	"alphapi/internal/dev/exported"
	"alphapi/internal/dev/processes"
	"alphapi/internal/dev/testkit"
	"alphapi/loopshape"
	"alphapi/problem"
	"alphapi/result"
	"alphapi/sampled"
	"alphapi/sim"
)

// controller is the Go update or an exported one.
type controller interface {
	Start(y, u, d []float64)
	Step(r, y, d []float64) []float64
	Status() sampled.Status
}

type native struct {
	program *sampled.Program
	*sampled.State
}

func (n *native) Start(y, u, d []float64) { n.State = n.program.StartAt(y, u, d) }

// eachUpdate runs a test on a result's Go update, and on its compiled C.
func eachUpdate(t *testing.T, r *result.File, test func(t *testing.T, c controller)) {
	t.Run("Go", func(t *testing.T) { test(t, &native{program: testkit.Must(r.Program())}) })
	t.Run("C", func(t *testing.T) {
		need(t, "gcc")
		c := testkit.Must(exported.Launch(t.Context(), t.TempDir(), r, export.C))
		defer c.Close()
		test(t, c)
	})
}

// rig is a stable plant that rests at 120 under a control of 35.
type rig struct {
	processes.Process
	noise float64
}

var oven = rig{processes.Process{Period: 2, Transfer: [][]string{{"2.2*exp(-24*s)/((310*s+1)*(40*s+1))"}}}, 0.1}

// learn designs from a bump test, with further keys.
func (g rig) learn(t *testing.T, keys string) *result.File {
	rng := rand.New(rand.NewPCG(1, 1))
	var run []sim.Sample
	new(g.Truth()).Run(750, func(k int, y []float64) []float64 {
		u := 15 * float64(min(k/75, 1))
		run = append(run, sim.Sample{T: float64(k) * g.Period, X: []float64{120 + y[0] + g.noise*rng.NormFloat64()}, U: []float64{35 + u}})
		return []float64{u}
	})
	f := testkit.Must(problem.Parse("p.toml", []byte(g.File("limits.u1 = [0, 100]\n"+keys))))
	return result.FromShaping(testkit.Must(loopshape.Learn(t.Context(), f.Shaping.Problem, [][]sim.Sample{run}, &f.Shaping.Settings)), f)
}

// trace has a run's true outputs, controls and statuses.
type trace struct {
	y, u   []float64
	status []sampled.Status
}

// run closes the loop from rest. Script gives the setpoint, the reading and the load in each period.
func (g rig) run(c controller, periods int, script func(k int, y float64) (r, reading, load float64)) (out trace) {
	rng := rand.New(rand.NewPCG(2, 2))
	c.Start([]float64{120}, []float64{35}, nil)
	new(g.Truth()).Run(periods, func(k int, y []float64) []float64 {
		r, reading, load := script(k, 120+y[0]+g.noise*rng.NormFloat64())
		u := c.Step([]float64{r}, []float64{reading}, nil)[0]
		out.y, out.u, out.status = append(out.y, 120+y[0]), append(out.u, u), append(out.status, c.Status())
		return []float64{u - 35 + load}
	})
	return out
}

func (tr trace) wantWithin(t interface{ Errorf(string, ...any) }, name string, low, high, margin float64) {
	if slices.Min(tr.y) < low-margin || slices.Max(tr.y) > high+margin {
		t.Errorf("%s: the output goes from %.1f to %.1f, for setpoints from %g to %g", name, slices.Min(tr.y), slices.Max(tr.y), low, high)
	}
	if !(slices.Min(tr.u) >= 0 && slices.Max(tr.u) <= 100) {
		t.Errorf("%s: the control goes from %g to %g", name, slices.Min(tr.u), slices.Max(tr.u))
	}
}

func when(so bool, then, otherwise float64) float64 {
	if so {
		return then
	}
	return otherwise
}

func TestTheOvenStaysWithinItsSetpoints(t *testing.T) {
	fresh := oven.learn(t, "loop.structure = 'pid'")
	earlier, details, program := *fresh, *fresh.Shaping, *fresh.Shaping.Program
	earlier.Shaping, details.Program, program.Guard, program.Holding = &details, &program, nil, nil
	for name, r := range map[string]*result.File{"fresh": fresh, "saved without a guard": &earlier} {
		t.Run(name, func(t *testing.T) {
			eachUpdate(t, r, func(t *testing.T, c controller) {
				oven.run(c, 900, func(k int, y float64) (_, _, _ float64) { return when(k < 15, 20, 120), y, 0 }).
					wantWithin(t, "a corrected setpoint", 120, 120, 2)
				oven.run(c, 900, func(k int, y float64) (_, _, _ float64) { return 120, when(k == 50, 65535, y), 0 }).
					wantWithin(t, "a wild reading", 120, 120, 0.5)
				oven.run(c, 900, func(k int, y float64) (_, _, _ float64) { return 120, when(k == 0, -127, y), 0 }).
					wantWithin(t, "a wild first reading", 120, 120, 0.5)
				tr := oven.run(c, 900, func(k int, y float64) (_, _, _ float64) {
					return when(k < 5, 120, 150), when(k >= 15 && k < 315, math.NaN(), y), 0
				})
				tr.wantWithin(t, "an outage in a move", 120, 150, 2)
				if tr.y[314] < 148 || tr.u[15] != tr.u[14] || tr.status[14] != 0 || tr.status[15] == 0 || tr.status[315] != 0 {
					t.Errorf("the move ends at %.1f, with the statuses %v and %v", tr.y[314], tr.status[14:17], tr.status[314:316])
				}
			})
		})
	}
}

func TestAControllerWithNoCopyFinishesItsMoveBlind(t *testing.T) {
	r := oven.learn(t, "loop.structure = 'pid'")
	r.Shaping.Program, r.Shaping.Setpoint = nil, nil
	eachUpdate(t, r, func(t *testing.T, c controller) {
		oven.run(c, 1200, func(k int, y float64) (_, _, _ float64) {
			return when(k < 5, 120, 150), when(k >= 15 && k < 600, math.NaN(), y), 0
		}).wantWithin(t, "an outage in a move", 120, 150, 2)
	})
}

func TestAJumpThatLastsIsBelieved(t *testing.T) {
	r := oven.learn(t, "loop.structure = 'pid'")
	shifted := func(k int, y float64) (_, _, _ float64) { return 120, y + when(k >= 20, -60, 0), 0 }
	highest := slices.Max(oven.run(&linear{Controller: r.Sampled}, 900, shifted).y)
	eachUpdate(t, r, func(t *testing.T, c controller) {
		tr := oven.run(c, 900, shifted)
		tr.wantWithin(t, "a shifted sensor", 120, highest, 2)
		if math.Abs(tr.y[899]-180) > 0.5 || tr.status[20] == 0 || tr.status[20+sampled.Lasting] != 0 {
			t.Errorf("the output ends at %.1f, with the statuses %v", tr.y[899], tr.status[19:30])
		}
	})
}

// An open door drops the oven, at once or within a few periods, and the drop fades with the oven's own lag.
func TestATrueJumpIsAnsweredAsTheLinearControllerWould(t *testing.T) {
	r := oven.learn(t, "loop.structure = 'pid'")
	summed := func(c controller, drop, periods float64) (sum float64) {
		oven.run(c, 900, func(k int, y float64) (_, _, _ float64) {
			since := max(0, float64(k-100))
			y -= drop * min(1, since/periods) * math.Exp(-since*oven.Period/310)
			sum += math.Abs(y - 120)
			return 120, y, 0
		})
		return sum
	}
	eachUpdate(t, r, func(t *testing.T, c controller) {
		for _, door := range [][2]float64{{30, 1}, {15, 1}, {60, 1}, {60, 4}, {-30, 1}} {
			got, want := summed(c, door[0], door[1]), summed(&linear{Controller: r.Sampled}, door[0], door[1])
			if got > 1.3*want {
				t.Errorf("after a drop of %g in %g periods the error sums to %.0f, and the linear controller's to %.0f", door[0], door[1], got, want)
			}
		}
	})
}

func TestCodeWithNoLimitsSaysThatItsJumpsAreAGuess(t *testing.T) {
	for limits, want := range map[string]bool{"": true, "limits.u1 = [-50, 50]": false} {
		f := testkit.Must(problem.Parse("p.toml", []byte(oven.File(limits))))
		r := result.FromShaping(testkit.Must(loopshape.Solve(t.Context(), f.Shaping.Problem, f.Shaping.Plant, &f.Shaping.Settings)), f)
		var code strings.Builder
		if err := export.Write(t.Context(), &code, r, export.C, "loop"); err != nil {
			t.Fatal(err)
		}
		if strings.Contains(code.String(), "rest on a guess") != want {
			t.Errorf("with %q:\n%.1500s", limits, code.String())
		}
	}
}

// linear is the oven's feedback alone, which believes every reading.
type linear struct {
	*sampled.Controller
	z []float64
}

func (l *linear) Start(_, _, _ []float64) { l.z = make([]float64, len(l.A)) }
func (l *linear) Status() sampled.Status  { return sampled.Using }
func (l *linear) Step(r, y, _ []float64) []float64 {
	return []float64{35 + l.Update(l.z, []float64{y[0] - r[0]}, []sampled.Limit{{Low: -35, High: 65}})[0]}
}

func TestALostSensorLeadsToTheSafeValueAndBack(t *testing.T) {
	r := oven.learn(t, "loop.structure = 'pid'\nloop.valid.y1 = [0, 300]\nloop.safe.u1 = 0")
	eachUpdate(t, r, func(t *testing.T, c controller) {
		tr := oven.run(c, 1800, func(k int, y float64) (_, _, _ float64) { return 120, when(k >= 20 && k < 600, -127, y), 0 })
		tr.wantWithin(t, "a sensor that is unplugged", 43, 120, 2)
		if tr.u[100] < 34 || tr.status[100] != sampled.SetAside || tr.u[599] != 0 || tr.status[599] != sampled.Lost {
			t.Errorf("the control is %g and then %g, with the statuses %d and %d", tr.u[100], tr.u[599], tr.status[100], tr.status[599])
		}
		if tr.u[600] > 2.001 || tr.status[600] != sampled.Using || math.Abs(tr.y[1799]-120) > 0.5 {
			t.Errorf("it comes back at %g with the status %d, and ends at %.1f", tr.u[600], tr.status[600], tr.y[1799])
		}
	})
}

// Neither frequent dropouts nor noise beyond the gate may blind the feedback.
func TestAPoorSensorStillHoldsTheSetpoint(t *testing.T) {
	eachUpdate(t, oven.learn(t, "loop.structure = 'pid'"), func(t *testing.T, c controller) {
		rng := rand.New(rand.NewPCG(3, 3))
		for name, spoil := range map[string]func(k int, y float64) float64{
			"one in ten":  func(k int, y float64) float64 { return when(k%10 == 0, y, math.NaN()) },
			"every other": func(k int, y float64) float64 { return when(k%2 == 0, y, -127) },
			"noisy":       func(_ int, y float64) float64 { return y + 8*rng.NormFloat64() },
		} {
			tr := oven.run(c, 3000, func(k int, y float64) (_, _, _ float64) { return 120, spoil(k, y), 10 })
			if mean := stat.Mean(tr.y[2000:], nil); math.Abs(mean-120) > 2 {
				t.Errorf("%s: the output ends about %.1f", name, mean)
			}
		}
	})
}

func TestRandomFaultsKeepStablePlantsWithinTheirSetpoints(t *testing.T) {
	// A lone bad reading holds the control, so a quick plant may go on for a period too long.
	margins := []float64{2, 6, 4}
	for k, g := range []rig{oven,
		{processes.Process{Period: 0.25, Transfer: [][]string{{"2*exp(-s)/((5*s+1)*(s+1))"}}}, 0.05},
		{processes.Process{Period: 1, Transfer: [][]string{{"-2*exp(-15*s)/((40*s+1)*(12*s+1))"}}}, 0.05},
	} {
		if k > 0 {
			testkit.Campaign(t)
		}
		eachUpdate(t, g.learn(t, ""), func(t *testing.T, c controller) {
			rapid.Check(t, func(t *rapid.T) {
				setpoints := rapid.SliceOfN(rapid.Float64Range(70, 170), 1, 4).Draw(t, "setpoints")
				hold, from := rapid.IntRange(1, 100).Draw(t, "hold"), rapid.IntRange(0, 150).Draw(t, "outage")
				to := from + rapid.IntRange(0, 150).Draw(t, "length")
				wild := rapid.MapOfN(rapid.IntRange(0, 30), rapid.SampledFrom([]float64{-127, 65535, 1e29, math.Inf(-1)}), 0, 5).Draw(t, "wild")
				g.run(c, 330, func(k int, y float64) (_, _, _ float64) {
					if v, ok := wild[k/10]; ok && k%10 < 2 {
						y = v
					}
					return setpoints[min(k/hold, len(setpoints)-1)], when(k >= from && k < to, math.NaN(), y), 0
				}).wantWithin(t, "faults", min(120, slices.Min(setpoints)), max(120, slices.Max(setpoints)), margins[k])
			})
		})
	}
}

func TestNoInputTakesAControlOutOfItsLimits(t *testing.T) {
	for _, r := range []*result.File{dressed(solve(t, heaterSource)), testkit.Must(result.Load("../testdata/formats/result-3-outputs.json"))} {
		p := testkit.Must(r.Program())
		eachUpdate(t, r, func(t *testing.T, c controller) {
			rapid.Check(t, func(t *rapid.T) {
				draw := func(count int) []float64 {
					return rapid.SliceOfN(rapid.SampledFrom([]float64{0, 50, 1e9, -9e29, 9e29, 3e38, 1e-40, math.NaN()}), count, count).Draw(t, "values")
				}
				c.Start(draw(1), draw(1), draw(len(p.Feedforward)))
				for range 8 {
					r, y, d := draw(1), draw(1), draw(len(p.Feedforward))
					for range 12 {
						if u := c.Step(r, y, d)[0]; !(u >= p.Low[0] && u <= p.High[0]) {
							t.Fatalf("the control is %g", u)
						}
					}
				}
			})
		})
	}
}

func TestAskingForTooMuchLeavesTheOtherOutputAlone(t *testing.T) {
	for _, p := range []processes.Process{processes.All[19], processes.All[20]} {
		eachUpdate(t, solve(t, p.File("limits = { u1 = [-1, 1], u2 = [-1, 1] }")), func(t *testing.T, c controller) {
			end := func(first float64) (y []float64) {
				c.Start([]float64{0, 0}, []float64{0, 0}, nil)
				new(p.Truth()).Run(1200, func(k int, now []float64) []float64 {
					y = slices.Clone(now)
					return c.Step([]float64{first * float64(min(k, 1)), 0.2 * float64(min(k, 1))}, now, nil)
				})
				return y
			}
			less := end(1)
			testkit.WantClose(t, "within reach", less, []float64{1, 0.2}, 0.01)
			for _, first := range []float64{10, 100} {
				if more := end(first); more[0] < 1.5 || math.Abs(more[1]-0.2) > 0.01 {
					t.Errorf("%s: asking for %g gives %.3f", p.Name, first, more)
				}
			}
		})
	}
}

func TestAnEditedProgramIsRefused(t *testing.T) {
	var saved bytes.Buffer
	if err := solve(t, heaterSource).WriteJSON(&saved); err != nil {
		t.Fatal(err)
	}
	for cause, edit := range map[string]func(p *sampled.Program){
		"the loop is unstable": func(p *sampled.Program) { p.D[0][0] *= 1e3 },
		"S and T peak":         func(p *sampled.Program) { floats.Scale(2, p.C[0]); p.D[0][0] *= 2 },
		"steering":             func(p *sampled.Program) { floats.Scale(-1, p.Copy.F[0]) },
		"misses a setpoint":    func(p *sampled.Program) { p.Copy.N[0][0] *= 2 },
		"differs from":         func(p *sampled.Program) { p.Copy.Taps[0].Delay += 100 },
		"leave its limits":     func(p *sampled.Program) { p.High[0] = 200 },
		"from low to high":     func(p *sampled.Program) { p.Low[0] = 200 },
		"within its limits":    func(p *sampled.Program) { p.Guard.Safe = map[string]float64{"heater": -1} },
		"a mode that grows": func(p *sampled.Program) {
			c := p.Copy
			for i, row := range c.A {
				floats.AddScaled(row, 0.5*c.B[i][0], c.F[0])
			}
			floats.Scale(1.5, c.F[0])
		},
	} {
		r := testkit.Must(result.Parse("r.json", saved.Bytes()))
		edit(r.Shaping.Program)
		for language := range exported.Programs {
			testkit.WantError(t, export.Write(t.Context(), nil, r, language, "loop"), "not safe to run", cause)
		}
	}
}
