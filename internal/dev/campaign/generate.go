package campaign

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/sim"
	"alphapi/solver"
)

// Kind is a class of random problems.
type Kind string

// The classes. An Infeasible problem may have a stable or an unstable plant.
const (
	Stable     Kind = "stable"
	Unstable   Kind = "unstable"
	Infeasible Kind = "infeasible"
)

// Generate returns a random game with n states, 1 to 3 controls, 1 or 2
// disturbances and full Q and R. The plant's rightmost pole is 0.1 to 1 from
// the imaginary axis. γ is 1.05 to 3 times the least level, or 0.3 to 0.95
// times it if the kind is Infeasible.
func Generate(seed uint64, n int, kind Kind) Game {
	rng := rand.New(rand.NewPCG(seed, 1))
	between := func(low, high float64) float64 { return low + (high-low)*rng.Float64() }
	normal := func(rows, columns int) *mat.Dense {
		a := mat.NewDense(rows, columns, nil)
		a.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, a)
		return a
	}
	definite := func(size int) *mat.SymDense {
		var s mat.SymDense
		s.SymOuterK(1/float64(size), normal(size, size))
		for i := range size {
			s.SetSym(i, i, s.At(i, i)+0.3)
		}
		return &s
	}
	m, q := 1+rng.IntN(min(n, 3)), 1+rng.IntN(2)
	g := Game{A: normal(n, n), B: normal(n, m), K: normal(n, q), Q: definite(n), R: definite(m)}
	pole := between(0.1, 1)
	if kind == Stable || (kind == Infeasible && rng.IntN(2) == 0) {
		pole = -pole
	}
	shift := pole - abscissa(g.A)
	for i := range n {
		g.A.Set(i, i, g.A.At(i, i)+shift)
	}
	margin := between(1.05, 3)
	if kind == Infeasible {
		margin = between(0.3, 0.95)
	}
	g.Gamma = margin * g.LeastGamma()
	return g
}

// Problem returns the game's cost, with signals named x1, u1, w1 and so on.
func (g Game) Problem() solver.Problem {
	names := func(prefix string, of mat.Matrix) (list []string) {
		for _, count := of.Dims(); len(list) < count; {
			list = append(list, fmt.Sprint(prefix, len(list)+1))
		}
		return list
	}
	return solver.Problem{
		States:       names("x", g.A),
		Controls:     names("u", g.B),
		Disturbances: names("w", g.K),
		Q:            g.Q,
		R:            g.R,
		Gamma:        g.Gamma,
	}
}

// Plant returns the game's plant.
func (g Game) Plant() *sim.Plant {
	plant, err := sim.Linear(g.A, g.B, g.K)
	if err != nil {
		panic(err) // the sizes agree by construction
	}
	return plant
}

// Record returns open-loop runs of a plant from random states within ±1, in
// steps of 5 ms, with inputs uniform in ±1 and held for 50 ms.
func Record(plant *sim.Plant, seed uint64, runs int, duration float64) ([][]sim.Sample, error) {
	logs := make([][]sim.Sample, runs)
	rng := rand.New(rand.NewPCG(seed, 2))
	noise := func(inputs int) sim.Signal { return sim.Noise(rng.Uint64(), 0.05, slices.Repeat([]float64{1}, inputs)) }
	for r := range logs {
		e := sim.Experiment{Step: 0.005, Duration: duration, Control: noise(plant.Controls), Disturbance: noise(plant.Disturbances)}
		for range plant.States {
			e.X0 = append(e.X0, 2*rng.Float64()-1)
		}
		var err error
		logs[r], err = sim.Record(context.Background(), plant, e)
		if err != nil {
			return nil, err
		}
	}
	return logs, nil
}

// AddNoise adds seeded Gaussian sensor noise to the states of the runs.
func AddNoise(runs [][]sim.Sample, seed uint64, deviation float64) {
	rng := rand.New(rand.NewPCG(seed, 3))
	for _, s := range slices.Concat(runs...) {
		for i := range s.X {
			s.X[i] += deviation * rng.NormFloat64()
		}
	}
}
