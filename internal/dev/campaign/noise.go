package campaign

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"alphapi/sim"
	"alphapi/solver"
)

// Sensor says how a noisy log is taken.
type Sensor string

// The kinds of noisy log.
const (
	// White is Gaussian noise on a stable plant in open loop.
	White Sensor = "white noise"
	// Quantised rounds each state to a step with the same standard deviation.
	Quantised Sensor = "quantised"
	// ClosedLoop is an unstable plant under feedback from the noisy states.
	ClosedLoop Sensor = "closed loop"
	// Disturbed is White with the disturbances left out of the log, and acting
	// at a fifth of their amplitude.
	Disturbed Sensor = "unlogged disturbance"
)

// NoiseTally holds the outcomes on noisy logs. Errors are the relative distances
// of the gain from the true one, among accepted results.
type NoiseTally struct {
	Trials, Accepted, OffPolicy int
	// Covered counts the results whose stated uncertainty is above the error in
	// both the gain and P.
	Covered int
	// Reference holds the errors of a simulation-error fit, for stable plants.
	Errors, Stated, Reference []float64
	Refusals                  []string
}

// Gain returns the matrix of the optimal u for a solution p.
func (g Game) Gain(p mat.Matrix) *mat.Dense {
	var pull, gain mat.Dense
	pull.Mul(g.B.T(), p)
	if err := gain.Solve(g.R, scaled(-1, &pull)); err != nil {
		panic(err) // R is positive definite by construction
	}
	return &gain
}

// deviations returns the standard deviation of each state in a run.
func deviations(run []sim.Sample) []float64 {
	out, values := make([]float64, len(run[0].X)), make([]float64, len(run))
	for i := range out {
		for k, s := range run {
			values[k] = s.X[i]
		}
		out[i] = stat.StdDev(values, nil)
	}
	return out
}

// Blur adds noise to a run's states, as a share of each one's standard deviation.
func Blur(run []sim.Sample, seed uint64, share float64, quantise bool) {
	rng := rand.New(rand.NewPCG(seed, 3))
	for i, deviation := range deviations(run) {
		for _, s := range run {
			if step := share * deviation * math.Sqrt(12); quantise {
				s.X[i] = step * math.Round(s.X[i]/step)
			} else {
				s.X[i] += share * deviation * rng.NormFloat64()
			}
		}
	}
}

// NoisyRun returns 60 s of the game's plant at 200 Hz.
func (g Game) NoisyRun(ctx context.Context, seed uint64, sensor Sensor, share float64) ([]sim.Sample, error) {
	plant := g.Plant()
	n, m := plant.States, plant.Controls
	var gain *mat.Dense
	noise := make([]float64, n)
	measured := [][]float64{}
	rng := rand.New(rand.NewPCG(seed, 4))
	record := func() ([]sim.Sample, error) {
		probe, push := sim.Noise(seed, 0.05, slices.Repeat([]float64{1}, m)), 1.0
		if sensor == Disturbed {
			push = 0.2
		}
		measured = nil
		return sim.Record(
			ctx,
			plant,
			sim.Experiment{
				Step:        0.005,
				Duration:    60,
				Disturbance: sim.Noise(^seed, 0.05, slices.Repeat([]float64{push}, plant.Disturbances)),
				Control: func(dst []float64, t float64, x []float64) {
					probe(dst, t, x)
					y := slices.Clone(x)
					for i, deviation := range noise {
						y[i] += deviation * rng.NormFloat64()
					}
					for j := 0; j < m && gain != nil; j++ {
						dst[j] += floats.Dot(gain.RawRowView(j), y)
					}
					measured = append(measured, y)
				},
			},
		)
	}
	if sensor == ClosedLoop {
		lqr := g
		lqr.Gamma = math.Inf(1)
		gain = g.Gain(lqr.Riccati())
	}
	run, err := record()
	if err != nil {
		return nil, err
	}
	if sensor != ClosedLoop {
		Blur(run, seed, share, sensor == Quantised)
		return run, nil
	}
	floats.ScaleTo(noise, share, deviations(run))
	run, err = record()
	for k := range run {
		run[k].X = measured[k]
	}
	return run, err
}

// RunNoise learns from count seeded logs of plants with 2 to 4 states. γ is
// twice the least level.
func RunNoise(ctx context.Context, count int, sensor Sensor, share float64, settings solver.Settings) (t NoiseTally, err error) {
	for i := range count {
		seed, n, kind := uint64(i), 2+i%3, Stable
		if sensor == ClosedLoop {
			kind = Unstable
		}
		g := Generate(seed, n, kind)
		g.Gamma = 2 * g.LeastGamma()
		run, err := g.NoisyRun(ctx, seed, sensor, share)
		if err != nil {
			return t, err
		}
		if sensor == Disturbed {
			settings.Recording.Unlogged = map[string]solver.Entry{}
			for j, name := range g.Problem().Disturbances {
				settings.Recording.Unlogged[name] = solver.Entry{Column: mat.Col(nil, j, g.K)}
			}
		}
		r, err := solver.Learn(ctx, g.Problem(), [][]sim.Sample{run}, &settings)
		if err != nil {
			return t, fmt.Errorf("log %d: %w", i, err)
		}
		t.Trials++
		if r.Status != solver.Accepted {
			t.Refusals = append(t.Refusals, fmt.Sprintf("log %d: %s", i, r.Reason))
			continue
		}
		p := g.Riccati()
		off := Distance(mat.NewDense(len(r.Controller.Actor), n, slices.Concat(r.Controller.Actor...)), g.Gain(p))
		t.Accepted, t.Errors, t.Stated = t.Accepted+1, append(t.Errors, off), append(t.Stated, r.Data.Uncertainty)
		if r.Data.Uncertainty >= max(off, Distance(Matrix(n, r.Controller.Critic), p)) {
			t.Covered++
		}
		if r.Method == solver.OffPolicy {
			t.OffPolicy++
		}
		if sensor == White || sensor == Quantised {
			if fitted := g.fitBySimulation(run); fitted.Riccati() != nil {
				t.Reference = append(t.Reference, Distance(fitted.Gain(fitted.Riccati()), g.Gain(p)))
			}
		}
	}
	return t, nil
}

// fitBySimulation returns the game with the plant whose free run is nearest to
// the log, which for white noise is the most likely one. It takes Gauss–Newton
// steps from the true plant, with the initial state free.
func (g Game) fitBySimulation(run []sim.Sample) Game {
	n, m, q := len(run[0].X), len(run[0].U), len(run[0].W)
	width, size := n+m+q, deviations(run)
	var inputs, system mat.Dense
	inputs.Augment(g.B, g.K)
	system.Augment(g.A, &inputs)
	unknowns := append(slices.Clone(system.RawMatrix().Data), run[0].X...)
	misses := func(dst, unknowns []float64) {
		var step mat.Dense
		joined := mat.NewDense(width, width, nil)
		joined.Copy(scaled(run[1].T-run[0].T, mat.NewDense(n, width, unknowns[:n*width])))
		step.Exp(joined)
		x, z := slices.Clone(unknowns[n*width:]), make([]float64, 0, width)
		for k, s := range run {
			z = append(append(append(z[:0], x...), s.U...), s.W...)
			for i := range x {
				dst[k*n+i], x[i] = (x[i]-s.X[i])/size[i], floats.Dot(step.RawRowView(i), z)
			}
		}
	}
	residual := make([]float64, n*len(run))
	jacobian := mat.NewDense(n*len(run), len(unknowns), nil)
	for range 2 {
		misses(residual, unknowns)
		fd.Jacobian(jacobian, misses, unknowns, &fd.JacobianSettings{OriginValue: residual, Step: 1e-7})
		var normal mat.SymDense
		var slope, step mat.VecDense
		normal.SymOuterK(1, jacobian.T())
		slope.MulVec(jacobian.T(), mat.NewVecDense(len(residual), residual))
		if step.SolveVec(&normal, &slope) != nil {
			break
		}
		floats.Sub(unknowns, step.RawVector().Data)
	}
	fitted := mat.NewDense(n, width, unknowns[:n*width])
	g.A = mat.DenseCopyOf(fitted.Slice(0, n, 0, n))
	g.B = mat.DenseCopyOf(fitted.Slice(0, n, n, n+m))
	g.K = mat.DenseCopyOf(fitted.Slice(0, n, n+m, width))
	return g
}

// Quantile returns NaN if there are no values.
func Quantile(p float64, values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	return stat.Quantile(p, stat.Empirical, slices.Sorted(slices.Values(values)), nil)
}
