package campaign

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/solver"
)

// Family is a class of ill-conditioned linear problems.
type Family string

// The families.
const (
	// SmallR has R from 1e-4 to 1e-14 and a Q of low rank.
	SmallR Family = "small R"
	// Stiff has rates from 1e-4 to 1e6, in plain or in mixed coordinates.
	Stiff Family = "stiff"
	// Unweighted has a mode that Q does not see, in mixed coordinates. In half
	// of the problems it is undamped, so that there is no solution.
	Unweighted Family = "unweighted modes"
)

// Families lists them all.
var Families = []Family{SmallR, Stiff, Unweighted}

// generateHard returns a game, and whether it has no solution by construction.
func generateHard(seed uint64, family Family) (g Game, undamped bool) {
	rng := rand.New(rand.NewPCG(seed, 5))
	n := 3 + rng.IntN(3)
	random := func(rows, columns int, draw func() float64) *mat.Dense {
		a := mat.NewDense(rows, columns, nil)
		a.Apply(func(int, int, float64) float64 { return draw() }, a)
		return a
	}
	m := 1 + rng.IntN(2)
	decades := func(low, high float64) float64 { return math.Pow(10, low+(high-low)*rng.Float64()) }
	g = Game{
		A: random(n, n, rng.NormFloat64),
		B: random(n, m, rng.NormFloat64),
		K: random(n, 1, rng.NormFloat64),
		Q: &mat.SymDense{},
		R: mat.NewSymDense(m, nil),
	}
	// Whole numbers keep the rank of Q exact.
	c := random(1+rng.IntN(2), n, func() float64 { return float64(1+rng.IntN(3)) * float64(2*rng.IntN(2)-1) })
	weight := 1.0
	switch family {
	case SmallR:
		weight = decades(-14, -4)
	case Stiff:
		for i := range n {
			rate := decades(-4, 6)
			floats.Scale(rate, g.A.RawRowView(i))
			floats.Scale(rate, g.B.RawRowView(i))
		}
	case Unweighted:
		block := [][]float64{{0}, {0, 1.3, -1.3, 0}, {0, 1, 0, 0}, {-0.01}, {0.001, 2, -2, 0.001}, {0.5}}[seed%6]
		size := (len(block) + 2) / 3
		for i := range n {
			for j := range size {
				g.A.Set(i, j, 0)
				if i < size {
					g.A.Set(i, j, block[i*size+j])
				}
				c.Set(i%c.RawMatrix().Rows, j, 0)
			}
		}
		undamped = seed%6 < 3
	}
	if family == Unweighted || (family == Stiff && seed%2 == 0) {
		var inverse mat.Dense
		mixing := random(n, n, rng.NormFloat64)
		for mat.Cond(mixing, 2) > 30 || inverse.Inverse(mixing) != nil {
			mixing = random(n, n, rng.NormFloat64)
		}
		g.A.Product(mixing, mat.DenseCopyOf(g.A), &inverse)
		g.B.Mul(mixing, g.B)
		c.Mul(c, &inverse)
	}
	g.Q.SymOuterK(1, c.T())
	for j := range m {
		g.R.SetSym(j, j, weight)
	}
	// γ is set about the least level, found roughly.
	low, high := 1e-9, 1e9
	for !undamped && high > 1.2*low {
		g.Gamma = math.Sqrt(low * high)
		if p, _ := g.PreciseRiccati(); p == nil {
			low = g.Gamma
		} else {
			high = g.Gamma
		}
	}
	g.Gamma = high * []float64{0.6, 1.02, 2, 100}[rng.IntN(4)]
	return g, undamped
}

// HardTally counts the outcomes of a family against the precise reference.
type HardTally struct {
	Feasible, Solved, Infeasible, Established int
	// Undecided counts the problems of either kind that were rejected.
	Undecided int
	// Wrong describes each wrong acceptance and each false "infeasible".
	Wrong []string
	// Worst is the largest relative error in an accepted P or gain.
	Worst float64
}

// RunHard solves the problems numbered 0 to count−1 of a family.
func RunHard(ctx context.Context, family Family, count int) (t HardTally, err error) {
	for seed := range uint64(count) {
		g, undamped := generateHard(seed, family)
		r, err := solver.Solve(ctx, g.Problem(), g.Plant(), solver.Region{}, nil)
		if err != nil {
			return t, fmt.Errorf("problem %d: %w", seed, err)
		}
		var p, gain *mat.Dense
		if !undamped {
			p, gain = g.PreciseRiccati()
		}
		if p == nil {
			t.Infeasible++
		} else {
			t.Feasible++
		}
		switch n, _ := g.A.Dims(); {
		case r.Status == solver.Infeasible && p == nil:
			t.Established++
		case r.Status == solver.Infeasible || (r.Status == solver.Accepted && p == nil):
			t.Wrong = append(t.Wrong, fmt.Sprintf("problem %d is wrongly %s: %s", seed, r.Status, r.Reason))
		case r.Status == solver.Accepted:
			off := max(Distance(Matrix(n, r.Controller.Critic), p),
				Distance(mat.NewDense(len(r.Controller.Actor), n, slices.Concat(r.Controller.Actor...)), gain))
			t.Solved, t.Worst = t.Solved+1, max(t.Worst, off)
			if !(off <= Accuracy) {
				t.Wrong = append(t.Wrong, fmt.Sprintf("problem %d is off by %.2g", seed, off))
			}
		default:
			t.Undecided++
		}
	}
	return t, nil
}
