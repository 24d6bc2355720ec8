package processes

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"alphapi/loopshape"
	"alphapi/sim"
)

// Rig is a process as someone who tests it by hand knows it.
type Rig struct {
	Process
	// Time is about how long it takes to respond, and Gain how far a step of 1 moves it in that time or at last.
	Time, Gain float64
	// Kp and Ti are a gentle PI's.
	Kp, Ti float64
}

// Rigs lists those of the everyday study.
var Rigs = []Rig{
	{single("lag", "exp(-s)/(10*s+1)", 0.1, 0), 11, 1, 2, 10},
	{single("two lags", "exp(-s)/(2*s+1)^2", 0.1, 0), 5, 1, 0.6, 3.5},
	{single("four lags", "1/(s+1)^4", 0.1, 0), 4, 1, 0.4, 2.5},
	{single("mostly delay", "exp(-5*s)/(0.5*s+1)", 0.2, 0), 5.5, 1, 0.1, 1.5},
	{single("three lags, reversed", "-3*exp(-2*s)/((6*s+1)*(2*s+1)^2)", 0.2, 0), 12, -3, -0.15, 7},
	{single("heater", "0.7*exp(-10*s)/((140*s+1)*(20*s+1))", 2, 0), 170, 0.7, 2.5, 140},
	{single("hot end", "2.4*exp(-2*s)/((120*s+1)*(6*s+1))", 1, 0), 128, 2.4, 1.5, 80},
	{single("inverse response", "(1-s)/(s+1)^3", 0.1, 0), 4, 1, 0.25, 2},
	{single("inverse response, delay", "(1-2*s)*exp(-s)/((4*s+1)*(s+1))", 0.1, 0), 8, 1, 0.35, 4},
	{single("integrator, delay", "0.2*exp(-s)/s", 0.1, 0), 4, 0.8, 1.2, 14},
	{single("integrator, lag", "0.5*exp(-0.2*s)/(s*(s+1))", 0.1, 0), 4, 2, 0.5, 12},
	{single("oscillating", "exp(-0.2*s)/(s^2+0.6*s+1)", 0.1, 0), 5, 1, 0.1, 0.7},
}

// Habit is a way of testing a plant. Its log lasts for so many response times.
type Habit struct {
	Name   string
	Length float64
	// Control and Setpoint give deviations at a time, in response times. One is nil.
	Control, Setpoint func(time float64) float64
}

func levels(pairs ...float64) func(float64) float64 {
	return func(time float64) (level float64) {
		for pair := range slices.Chunk(pairs, 2) {
			if time >= pair[0] {
				level = pair[1]
			}
		}
		return level
	}
}

// Habits lists those of the everyday study.
var Habits = []Habit{
	{"bump", 4.5, levels(0.5, 20), nil},
	{"bump in the second row", 4, levels(1e-9, 20), nil},
	{"bump in the first row", 4, levels(0, 20), nil},
	{"cut short", 1.8, levels(0.5, 20), nil},
	{"coarse sensor", 6.5, levels(0.5, 20, 3.5, 0), nil},
	{"slow sensor", 4.5, levels(0.5, 20), nil},
	{"doublet in drift", 10, levels(1, 20, 3.5, -20, 6, 0), nil},
	{"wandering input", 40, levels(), nil},
	{"setpoint steps", 16, nil, levels(1, 10, 6, -8, 11, 4)},
	{"warm-up", 8, nil, levels(0.2, 40)},
	{"warm-up from the first row", 8, nil, levels(0, 40)},
	{"relay", 10, nil, levels(0, 5)},
}

// Record logs the rig under a habit, from rest at a control of 30 and an output of 50. Its noise is 1% of what
// a step of 20 gives. It returns the settings that its user would add.
func (r Rig) Record(h Habit, seed uint64) (run []sim.Sample, s *loopshape.Settings) {
	rng, size, s := rand.New(rand.NewPCG(seed, 7)), math.Abs(r.Gain), &loopshape.Settings{}
	var read, drift, sum, u, wander, pace float64
	if h.Setpoint != nil {
		s.Setpoints = []string{"y1"}
		// A loop that is switched on without reaching its limit is refused until its user adds this.
		if h.Name != "relay" && h.Setpoint(0) != 0 && r.Kp*r.Gain*h.Setpoint(0) < 70 {
			s.Initial = map[string]float64{"u1": 30}
		}
	} else if h.Control(0) != 0 {
		s.Initial = map[string]float64{"u1": 30}
	}
	step := r.Period / r.Time
	new(r.Truth()).Run(int(h.Length/step), func(k int, y []float64) []float64 {
		time, noisy := float64(k)*step, y[0]+drift+0.2*size*rng.NormFloat64()
		switch h.Name {
		case "coarse sensor":
			noisy = 0.8 * size * math.Round((y[0]+0.05*size*rng.NormFloat64())/0.8/size)
		case "slow sensor":
			if k%4 != 0 {
				noisy = read
			}
		case "doublet in drift":
			drift += 0.8 * size * math.Sqrt(step) * rng.NormFloat64()
		case "wandering input":
			pace += 3*step*-pace + 25*math.Sqrt(step)*rng.NormFloat64()
			wander += 3 * step * (pace - wander)
		}
		read = noisy
		row := sim.Sample{T: float64(k) * r.Period, X: []float64{50 + read}}
		if h.Control != nil {
			u = h.Control(time) + wander
		} else {
			setpoint := r.Gain * h.Setpoint(time)
			row.W = []float64{50 + setpoint}
			e := setpoint - read
			if h.Name != "relay" {
				free := r.Kp * (e + sum)
				if u = max(-30, min(free, 50)); u == free {
					sum += e * r.Period / r.Ti
				}
			} else if math.Abs(e) > 0.6*size {
				u = math.Copysign(20, e*r.Gain)
			}
		}
		row.U = []float64{30 + u}
		run = append(run, row)
		return []float64{u}
	})
	return run, s
}

// Test designs from one such log.
func (r Rig) Test(ctx context.Context, h Habit, seed uint64) (Outcome, error) {
	run, settings := r.Record(h, seed)
	result, err := loopshape.Learn(ctx, r.Problem(), [][]sim.Sample{run}, settings)
	if err != nil {
		return Outcome{}, err
	}
	return new(r.Truth()).Judge(result), nil
}
