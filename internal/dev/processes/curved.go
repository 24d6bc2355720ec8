package processes

import (
	"math"
	"math/rand/v2"
	"slices"

	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/poly"
	"alphapi/loopshape"
	"alphapi/sampled"
	"alphapi/sim"
)

// Curved is a plant whose gain changes, with a row every second. Its control acts two rows late.
type Curved struct {
	Name string
	// Store returns the change in the plant's store x in one row. Read gives the reading of x, once that has passed a lag.
	Store func(x, u float64) float64
	Read  func(x float64) float64
	Lag   float64
}

func itself(x float64) float64 { return x }

func lagOf(seconds float64, curve func(float64) float64) func(x, u float64) float64 {
	return func(x, u float64) float64 { return (curve(u) - x) * -math.Expm1(-1/seconds) }
}

// Curves lists the plants of the curved study.
var Curves = []Curved{
	{"equal-percentage valve", lagOf(20, func(u float64) float64 { return 100 * math.Pow(30, u/100-1) }), itself, 5},
	{"dead zone and fan law", lagOf(12, func(u float64) float64 { return 10 * math.Sqrt(max(u-12, 0)) }), itself, 3},
	{"titration", lagOf(20, itself), func(x float64) float64 { return 7 + 1.2*math.Asinh((x-50)/6) }, 5},
	{"draining tank", func(x, u float64) float64 { return (u/10 - math.Sqrt(max(x, 0))) / 4 }, itself, 3.5},
	{"conical tank", func(x, u float64) float64 { return 1.2 * (u/10 - math.Sqrt(max(x, 0))) / (1 + x*x/625) }, itself, 3.5},
	{"radiant furnace", func(x, u float64) float64 { return (u - 100*(math.Pow(x/10, 4)-0.008)) / 900 }, itself, 3.5},
	{"quick-opening cooler", lagOf(30, func(u float64) float64 { return 90 + 70*math.Expm1(-u/35) }), itself, 6},
	{"phase-fired heater", lagOf(40, func(u float64) float64 { return u - 50/math.Pi*math.Sin(math.Pi*u/50) }), itself, 4},
	{"thermistor", lagOf(25, itself), func(x float64) float64 { return 10 * math.Exp(-x/40) }, 4},
}

// Run runs the plant from rest under a control, for so many rows. Control is given the true output.
func (c Curved) Run(from float64, rows int, control func(k int, y float64) float64) {
	x := 5.0
	for range 20_000 {
		x += c.Store(x, from)
	}
	lagged, queue := x, [2]float64{from, from}
	for k := range rows {
		u := control(k, c.Read(lagged))
		x += c.Store(x, queue[0])
		lagged += (x - lagged) * -math.Expm1(-1/c.Lag)
		queue = [2]float64{queue[1], u}
	}
}

// Record logs a staircase over the whole range, with noise of 0.05% of the output's.
func (c Curved) Record(seed uint64, rows int) (run []sim.Sample) {
	rng, low, high := rand.New(rand.NewPCG(seed, 3)), c.Rest(8), c.Rest(95)
	const steps = 24
	order, level := rng.Perm(steps), 0.0
	at := func(k int) float64 { return 8 + 87*float64(order[k*steps/rows])/(steps-1) }
	c.Run(at(0), rows, func(k int, y float64) float64 {
		level = at(k)
		run = append(run, sim.Sample{T: float64(k), X: []float64{y + 5e-4*(high-low)*rng.NormFloat64()}, U: []float64{level}})
		return level
	})
	return run
}

// Rest returns the output that a control holds.
func (c Curved) Rest(u float64) (output float64) {
	c.Run(u, 1, func(_ int, y float64) float64 {
		output = y
		return u
	})
	return output
}

// Problem names the signals and the limits.
func (Curved) Problem() loopshape.Problem {
	return loopshape.Problem{
		Outputs:  []string{"y"},
		Controls: []string{"u"},
		Limits:   map[string]sampled.Limit{"u": {Low: 0, High: 100}},
	}
}

// LoadError returns the summed error after a load of 1 at rest under a control, with the control's changes times a
// gain. It is infinite unless the loop settles. Step is the controller's, which has been started there.
func (c Curved) LoadError(from, gain float64, step func(r, y float64) float64) (sum float64) {
	const rows = 4000
	setpoint, largest, last := c.Rest(from), 0.0, 0.0
	c.Run(from, rows, func(k int, y float64) float64 {
		size := math.Abs(y - setpoint)
		if sum, largest = sum+size, max(largest, size); k > rows-200 {
			last = max(last, size)
		}
		return from + gain*(step(setpoint, y)-from) + 1
	})
	if !(last < 0.01*largest) {
		return math.Inf(1)
	}
	return sum
}

// Response returns the plant's values at rest under a control, at the angles of Peaks, from its answer to a small pulse.
func (c Curved) Response(from float64) *Truth {
	const size = 1e-4
	t, rest := &Truth{Period: 1, Size: 1}, c.Rest(from)
	var pulse poly.Poly
	c.Run(from, 3000, func(k int, y float64) float64 {
		pulse = append(pulse, (y-rest)/size)
		return from + size*float64(1-min(k, 1))
	})
	for _, angle := range angles {
		t.values = append(t.values, lti.Matrix{Rows: 1, Columns: 1, Data: []complex128{pulse.At(angle)}})
	}
	return t
}

// Levels are the controls at which a curved loop is judged.
var Levels = []float64{20, 50, 85}

// BestFixedPI returns the load errors at those levels of the PI with the highest integral gain that keeps a peak at them all.
func (c Curved) BestFixedPI(peak float64) (errors []float64) {
	var locals []*Truth
	var largest float64
	for _, u := range Levels {
		locals = append(locals, c.Response(u))
		largest = max(largest, locals[len(locals)-1].values[len(angles)*2/3].Norm())
	}
	sign, kp, ki := math.Copysign(1, c.Rest(85)-c.Rest(20)), 0.0, 0.0
	for gain := 0.05 / largest; gain < 20/largest; gain *= 1.05 {
		for reset := 4.0; gain/reset > ki; reset *= 1.05 {
			fails := func(t *Truth) bool {
				p, _ := t.Peaks(pid(sign, []float64{math.Log(gain), math.Log(reset)}))
				return p > peak
			}
			if !slices.ContainsFunc(locals, fails) {
				kp, ki = gain, gain/reset
			} else if reset > 300 {
				break
			}
		}
		if ki > 0 && gain > 1.5*kp {
			break
		}
	}
	for _, from := range Levels {
		var sum float64
		errors = append(errors, c.LoadError(from, 1, func(r, y float64) float64 {
			u := from + sign*(kp*(r-y)+ki*sum)
			sum += r - y
			return u
		}))
	}
	return errors
}
