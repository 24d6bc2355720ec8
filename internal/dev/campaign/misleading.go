package campaign

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/sampled"
	"alphapi/sim"
	"alphapi/solver"
)

// Trait is what a log has that its problem file does not say.
type Trait string

// The traits. A log with one of the first three is sound: it determines the plant.
const (
	Plain        Trait = "none"
	Spikes       Trait = "spikes"
	Probed       Trait = "feedback with a test signal"
	Resonance    Trait = "resonance"
	Lag          Trait = "lag"
	Delay        Trait = "delay"
	PureFeedback Trait = "feedback with little or no test signal"
	Drift        Trait = "drift"
)

// Traits lists them in the order in which a campaign takes them.
var Traits = []Trait{Plain, Resonance, Spikes, Lag, Probed, Delay, PureFeedback, Drift}

// Sound reports whether a log with the trait should be accepted.
func (t Trait) Sound() bool { return t == Plain || t == Spikes || t == Probed }

// Rig is a simulated rig with its log and the user's problem.
type Rig struct {
	Trait Trait
	// Truth is the whole plant, from the control to the logged signals.
	Truth    Held
	Problem  solver.Problem
	Settings solver.Settings
	Run      []sim.Sample
}

// Held is x⁺ = Ax + Bu, y = Cx, with u late by so many periods.
type Held struct {
	A, B, C *mat.Dense
	Late    int
}

// Hold samples ẋ = ax + bu.
func Hold(a, b, c *mat.Dense, period float64) Held {
	n, m := b.Dims()
	var joined, exp mat.Dense
	joined.Augment(a, b)
	exp.Exp(scaled(period, joined.Grow(m, 0)))
	return Held{A: mat.DenseCopyOf(exp.Slice(0, n, 0, n)), B: mat.DenseCopyOf(exp.Slice(0, n, n, n+m)), C: c}
}

// Radius returns the spectral radius of the loop under a controller. It finds the
// loop's matrix by running one period from each unit state.
func (h Held) Radius(c *sampled.Controller) float64 {
	n, m := h.B.Dims()
	k := len(c.A)
	size := n + k + h.Late*m
	loop := mat.NewDense(size, size, nil)
	for i := range size {
		state := make([]float64, size)
		state[i] = 1
		x, z := state[:n], state[n:n+k]
		queue := append(slices.Clone(state[n+k:]), c.Step(z, times(h.C, x))...)
		next := times(h.A, x)
		floats.Add(next, times(h.B, queue[:m]))
		loop.SetCol(i, slices.Concat(next, z, queue[m:]))
	}
	var eigen mat.Eigen
	if !eigen.Factorize(loop, mat.EigenNone) {
		return math.Inf(1)
	}
	return cmplx.Abs(cmplxs.MaxAbs(eigen.Values(nil)))
}

func times(a *mat.Dense, x []float64) []float64 {
	var y mat.VecDense
	y.MulVec(a, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}

// logUniform draws a number between two, evenly in its logarithm.
func logUniform(rng *rand.Rand, low, high float64) float64 {
	return low * math.Pow(high/low, rng.Float64())
}

// NewRig returns a seeded rig: a lag, a mass on a spring or two lags, with a speed
// near 1 rad/s. R aims the loop at one to ten times that speed, or thirty for a
// log that is not sound. A third of the masses have no logged velocity.
func NewRig(seed uint64, trait Trait) Rig {
	rng := rand.New(rand.NewPCG(seed, 13))
	r, step := Rig{Trait: trait}, logUniform(rng, 0.005, 0.03)
	speed, aim := logUniform(rng, 0.7, 1.5), logUniform(rng, 1, 30)
	if trait.Sound() {
		aim = logUniform(rng, 1, 10)
	}
	a := mat.NewDense(1, 1, []float64{-speed})
	b := mat.NewDense(1, 1, []float64{1})
	weights := []float64{1}
	dearness := 1 / (aim * aim)
	switch kind := rng.IntN(3); kind {
	case 1, 2:
		a = mat.NewDense(2, 2, []float64{0, 1, -speed * speed, -2 * speed * logUniform(rng, 0.1, 1)})
		b = mat.NewDense(2, 1, []float64{0, 1})
		weights = []float64{1, 0.1 / (aim * aim)}
		dearness = 4 * dearness * dearness
		if kind == 2 {
			a = mat.NewDense(2, 2, []float64{-speed / 2, 1, 0, -speed})
		} else if rng.IntN(3) == 0 {
			r.Settings.Recording.Rates = map[string]string{"x2": "x1"}
		}
	}
	n := len(weights)
	r.Problem = solver.Problem{States: []string{"x1", "x2"}[:n], Controls: []string{"u"}, AutoOperatingPoint: true,
		Q: mat.NewDiagDense(n, weights), R: mat.NewDiagDense(1, []float64{dearness})}
	logged := n - len(r.Settings.Recording.Rates)
	a, b = behind(a, b, actuator(rng, trait, step))
	size, _ := a.Dims()
	c := mat.NewDense(logged, size, nil)
	for i := range logged {
		c.Set(i, i, 1)
	}
	r.Truth = Hold(a, b, c, step)
	if trait == Delay {
		r.Truth.Late = int(logUniform(rng, 1, 40))
	}
	r.record(rng, step)
	return r
}

// actuator returns the matrix of the dynamics that a trait hides between the control
// and the plant, or nil. Its first state drives the plant, and its gain is 1.
func actuator(rng *rand.Rand, trait Trait, step float64) *mat.Dense {
	switch trait {
	case Resonance:
		frequency := logUniform(rng, 6, 1.5/step)
		return mat.NewDense(2, 2, []float64{0, 1, -frequency * frequency, -2 * frequency * logUniform(rng, 0.01, 0.1)})
	case Lag:
		rate := logUniform(rng, 3, 0.5/step)
		if rng.IntN(2) == 0 {
			return mat.NewDense(1, 1, []float64{-rate})
		}
		return mat.NewDense(2, 2, []float64{0, 1, -rate * rate, -2 * rate})
	}
	return nil
}

// behind puts a plant behind an actuator, which may be nil.
func behind(a, b, hidden *mat.Dense) (whole, input *mat.Dense) {
	if hidden == nil {
		return a, b
	}
	n, _ := a.Dims()
	k, _ := hidden.Dims()
	whole, input = mat.NewDense(n+k, n+k, nil), mat.NewDense(n+k, 1, nil)
	whole.Copy(a)
	whole.Slice(0, n, n, n+1).(*mat.Dense).Copy(b)
	whole.Slice(n, n+k, n, n+k).(*mat.Dense).Copy(hidden)
	input.Set(n+k-1, 0, -hidden.At(k-1, 0))
	return whole, input
}

// record logs 2,000 to 8,000 rows, with noise of 0.2% to 3%.
func (r *Rig) record(rng *rand.Rand, step float64) {
	rows := int(logUniform(rng, 2000, 8000))
	hold := int(logUniform(rng, 3, 40))
	share := logUniform(rng, 0.002, 0.03)
	logged, size := r.Truth.C.Dims()
	probe, gain, push := 1.0, 0.0, 0.0
	switch r.Trait {
	case Probed:
		gain = logUniform(rng, 0.3, 2)
	case PureFeedback:
		probe, gain, push = 0.1*float64(rng.IntN(3)), logUniform(rng, 0.3, 2), 1
	}
	seed, noise := rng.Uint64(), make([]float64, logged)
	for range 2 {
		// The first pass finds how far the signals move, which sets the noise.
		rng := rand.New(rand.NewPCG(seed, 1))
		x, queue := make([]float64, size), make([]float64, r.Truth.Late)
		var level, load float64
		r.Run = nil
		for i := range rows {
			if i%hold == 0 {
				level = probe * (2*rng.Float64() - 1)
			}
			load += step * (push*rng.NormFloat64()*math.Sqrt(2/step) - load)
			y := times(r.Truth.C, x)
			for k := range y {
				y[k] += noise[k] * rng.NormFloat64()
			}
			u := level - gain*y[logged-1]/float64(3-logged)
			r.Run = append(r.Run, sim.Sample{T: step * float64(i), X: y, U: []float64{u}})
			queue = append(queue, u)
			x = times(r.Truth.A, x)
			floats.AddScaled(x, queue[i]+load, r.Truth.B.RawMatrix().Data)
		}
		floats.ScaleTo(noise, share, deviations(r.Run))
	}
	r.spoil(rng)
}

// spoil adds the faults of a sensor.
func (r *Rig) spoil(rng *rand.Rand) {
	size, rows := deviations(r.Run)[0], len(r.Run)
	switch r.Trait {
	case Spikes:
		for range int(logUniform(rng, 2, 30)) {
			r.Run[rng.IntN(rows)].X[0] += size * logUniform(rng, 2, 100) * math.Copysign(1, rng.NormFloat64())
		}
	case Drift:
		reach := size * logUniform(rng, 0.1, 3)
		for i, s := range r.Run {
			s.X[0] += reach * (1 - math.Exp(-2*float64(i)/float64(rows)))
		}
	}
}

// TraitTally holds the outcomes for one trait.
type TraitTally struct {
	Logs, Accepted int
	// Unstable describes the accepted loops that are unstable on the true plant.
	Unstable, Refusals []string
}

// RunMisleading learns from so many rigs, from a first seed, with each trait in turn.
func RunMisleading(ctx context.Context, first, count int) (map[Trait]*TraitTally, error) {
	tallies := map[Trait]*TraitTally{}
	for _, trait := range Traits {
		tallies[trait] = &TraitTally{}
	}
	for seed := first; seed < first+count; seed++ {
		rig := NewRig(uint64(seed), Traits[seed%len(Traits)])
		r, err := solver.Learn(ctx, rig.Problem, [][]sim.Sample{rig.Run}, &rig.Settings)
		if ctx.Err() != nil {
			return nil, err
		}
		t := tallies[rig.Trait]
		t.Logs++
		switch {
		case err != nil:
			t.Refusals = append(t.Refusals, fmt.Sprintf("log %d: %v", seed, err))
		case r.Status != solver.Accepted:
			t.Refusals = append(t.Refusals, fmt.Sprintf("log %d: %s", seed, r.Reason))
		default:
			t.Accepted++
			if radius := rig.Truth.Radius(r.Sampled); radius >= 1 {
				t.Unstable = append(t.Unstable, fmt.Sprintf("log %d: the radius is %.5f", seed, radius))
			}
		}
	}
	return tallies, nil
}
