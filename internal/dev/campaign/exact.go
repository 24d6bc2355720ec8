package campaign

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"alphapi/basis"
	"alphapi/sim"
	"alphapi/solver"
)

// Exact is a nonlinear plant for which Q = R = 1 and γ = 2 give V = x₁²/2 + x₂²
// and u = −x₁x₂.
var Exact = &sim.Plant{
	States: 2, Controls: 1, Disturbances: 1,
	F: func(dst, x []float64) { dst[0], dst[1] = x[1]-x[0], -0.5*x[0]+0.5*x[1]*(x[0]*x[0]-1.25) },
	G: func(dst, x []float64) { dst[0], dst[1] = 0, x[0] },
	K: func(dst, _ []float64) { dst[0], dst[1] = 0, 1 },
}

// RunExact learns from count seeded logs of Exact, of 60 s at 200 Hz. The errors
// are those of u over the logged states.
func RunExact(ctx context.Context, count int, share float64, settings solver.Settings) (t NoiseTally, err error) {
	p := solver.Problem{States: []string{"x1", "x2"}, Controls: []string{"u"}, Disturbances: []string{"w"},
		Q: mat.NewDiagDense(2, []float64{1, 1}), R: mat.NewDiagDense(1, []float64{1}), Gamma: 2}
	p.Actor, err = basis.Degrees(p.States, 1, 2)
	if err != nil {
		return t, err
	}
	for seed := range uint64(count) {
		runs, err := Record(Exact, seed, 1, 60)
		if err != nil {
			return t, err
		}
		Blur(runs[0], seed, share, false)
		r, err := solver.Learn(ctx, p, runs, &settings)
		if err != nil {
			return t, err
		}
		t.Trials++
		if r.Status != solver.Accepted {
			t.Refusals = append(t.Refusals, fmt.Sprintf("log %d: %s", seed, r.Reason))
			continue
		}
		var off, size float64
		for _, s := range runs[0] {
			off = math.Hypot(off, r.Controller.U(s.X)[0]+s.X[0]*s.X[1])
			size = math.Hypot(size, s.X[0]*s.X[1])
		}
		t.Accepted, t.Errors = t.Accepted+1, append(t.Errors, off/size)
		if r.Data.Uncertainty >= off/size {
			t.Covered++
		}
		if r.Method == solver.OffPolicy {
			t.OffPolicy++
		}
	}
	return t, nil
}
