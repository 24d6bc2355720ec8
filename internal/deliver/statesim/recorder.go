package statesim

import (
	"math/rand/v2"

	"alphapi/problem"
	"alphapi/sim"
)

// Recorder returns a function that turns a model's sample into what a rig would
// log: the logged signals only, at their steady values, with Gaussian noise of
// the given standard deviations on the states. Noise may be nil. The function
// reuses the slices that it returns.
func Recorder(f *problem.File, steady map[string]float64, noise []float64, seed uint64) func(sim.Sample) sim.Sample {
	p, rng := f.Problem, rand.New(rand.NewPCG(seed, 2))
	var out sim.Sample
	pick := func(dst, values, noise []float64, names, logged []string) []float64 {
		for i, name := range names {
			if len(dst) < len(logged) && logged[len(dst)] == name {
				dst = append(dst, values[i]+steady[name])
				if noise != nil {
					dst[len(dst)-1] += noise[i] * rng.NormFloat64()
				}
			}
		}
		return dst
	}
	return func(s sim.Sample) sim.Sample {
		out.T, out.X = s.T, pick(out.X[:0], s.X, noise, p.States, f.Log.States)
		out.U, out.W = pick(out.U[:0], s.U, nil, p.Controls, p.Controls), pick(out.W[:0], s.W, nil, p.Disturbances, f.Log.Disturbances)
		return out
	}
}
