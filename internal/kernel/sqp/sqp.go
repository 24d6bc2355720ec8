// Package sqp lowers a costly function under many bounds, by sequential quadratic programming
// with an exact penalty. gonum's optimize has no method for constraints.
package sqp

import (
	"context"
	"math"
	"slices"

	"github.com/sourcegraph/conc"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
)

const (
	// Nudge is the change in a variable from which its slopes are taken.
	Nudge = 1e-4
	// firstPenalty and lastPenalty bound the weight of the largest excess against the value.
	firstPenalty, lastPenalty = 4, 500
	// longestStep is the most that a variable moves at once. Variables should be logarithms, or of that scale.
	longestStep = 1.5
	// mostTries bounds the shorter steps that follow one that did not help.
	mostTries = 5
)

// Point is a function's value at X, with the bounds there. Each bound should be at most zero.
// The value is infinite where the function is not defined.
type Point struct {
	X      []float64
	Value  float64
	Bounds []float64
}

// Excess returns the largest bound, or zero if all are met.
func (p Point) Excess() float64 { return max(0, slices.Max(p.Bounds)) }

// Problem is a function with its bounds.
type Problem struct {
	// Func evaluates them all.
	Func func(x []float64) Point
	// Near returns the bounds that matter around a point, and a function for points a Nudge
	// away. That may be cheaper than Func, and need set no other bounds. It is called concurrently.
	Near func(Point) (bounds []int, f func(x []float64) Point)
}

// Settings ends a search. Both fields must be positive.
type Settings struct {
	MaxIterations int
	// Tolerance is the gain in the value, and the excess, that count as none.
	Tolerance float64
}

// search is the state between iterations.
type search struct {
	Problem
	at        Point
	curvature *mat.SymDense
	// A step is at most radius long, and damping last made it so.
	penalty, radius, damping float64
}

// Minimize returns the last point of a descent from start, which is the lowest in the value plus
// a multiple of the excess. It ends early once ctx does.
func Minimize(ctx context.Context, p Problem, start Point, settings Settings) Point {
	n := len(start.X)
	s := search{Problem: p, at: start, penalty: firstPenalty, radius: longestStep / 2}
	s.curvature = mat.NewSymDense(n, lti.Sum(lti.Identity(n), -0.7, lti.Identity(n)).RawMatrix().Data)
	var last linear
	var weights, step []float64
	for k, idle := 0, 0; k < settings.MaxIterations && idle < 2 && ctx.Err() == nil && !math.IsInf(s.at.Value, 1); k++ {
		model := s.linearise(last.active(weights))
		if step != nil {
			s.learn(step, floats.SubTo(make([]float64, n), model.slope(last.rows, weights), last.slope(last.rows, weights)))
		}
		before := s.at
		last = model
		step, weights = s.advance(model)
		idle++
		if s.merit(before)-s.merit(s.at) > settings.Tolerance {
			idle = 0
		}
		if (idle > 0 || floats.Sum(weights) > 0.7*s.penalty) && s.at.Excess() > settings.Tolerance && s.penalty < lastPenalty {
			s.penalty, s.radius, idle = 2.5*s.penalty, max(s.radius, 0.1), 0
		} else if step == nil {
			break
		}
	}
	return s.at
}

func (s *search) merit(p Point) float64 { return p.Value + s.penalty*p.Excess() }

// linear holds the slopes of the value and of some bounds.
type linear struct {
	gradient []float64
	rows     []int
	slopes   [][]float64
}

// active lists the bounds that have weight.
func (l linear) active(weights []float64) (rows []int) {
	for k, weight := range weights {
		if weight > 0 {
			rows = append(rows, l.rows[k])
		}
	}
	return rows
}

// slope returns that of the Lagrangian. A bound that the model lacks has its weight on the nearest.
func (l linear) slope(rows []int, weights []float64) []float64 {
	sum := slices.Clone(l.gradient)
	for k, row := range rows {
		if weights[k] > 0 {
			apart := func(other int) int { return max(row-other, other-row) }
			nearest := slices.MinFunc(l.rows, func(a, b int) int { return apart(a) - apart(b) })
			floats.AddScaled(sum, weights[k], l.slopes[slices.Index(l.rows, nearest)])
		}
	}
	return sum
}

// linearise takes forward differences, also for the bounds that are wanted.
func (s *search) linearise(wanted []int) linear {
	marked := s.at
	marked.Bounds = slices.Clone(s.at.Bounds)
	for _, row := range wanted {
		marked.Bounds[row] = max(marked.Bounds[row], 0)
	}
	rows, near := s.Near(marked)
	l := linear{make([]float64, len(s.at.X)), rows, linalg.NewColumns(len(s.at.X), len(rows))}
	var work conc.WaitGroup
	for i := range s.at.X {
		work.Go(func() {
			x := slices.Clone(s.at.X)
			x[i] += Nudge
			if p := near(x); !math.IsInf(p.Value, 1) {
				l.gradient[i] = (p.Value - s.at.Value) / Nudge
				for k, row := range rows {
					l.slopes[k][i] = (p.Bounds[row] - s.at.Bounds[row]) / Nudge
				}
			}
		})
	}
	work.Wait()
	return l
}

// advance moves to a better point, and returns the step with the bounds' multipliers. The step
// is nil if none was found.
func (s *search) advance(l linear) (step, weights []float64) {
	try := func(levels []float64) Point {
		for damping := s.damping/9 + 1e-6; ; damping = max(3*damping, 0.02) {
			step, weights = l.solve(s.curvature, damping, levels, s.penalty)
			if !(floats.Norm(step, math.Inf(1)) > s.radius) {
				s.damping = damping
				return s.Func(floats.AddTo(make([]float64, len(step)), s.at.X, step))
			}
		}
	}
	levels := func(p Point, back []float64) (out []float64) {
		for k, row := range l.rows {
			out = append(out, p.Bounds[row]-floats.Dot(l.slopes[k], back))
		}
		return out
	}
	for range mostTries {
		next := try(levels(s.at, make([]float64, len(s.at.X))))
		length := floats.Norm(step, math.Inf(1))
		if !(s.merit(next) < s.merit(s.at)) && next.Value < s.at.Value {
			// The bounds curve away from their slopes, so the step is corrected for what they did.
			next = try(levels(next, step))
		}
		if s.merit(next) < s.merit(s.at) {
			s.at, s.radius = next, min(longestStep, max(s.radius, 2*length))
			return step, weights
		}
		s.radius = max(length/3, Nudge)
	}
	return nil, weights
}

// learn is the BFGS update, with Powell's damping.
func (s *search) learn(step, change []float64) {
	d, y := mat.NewVecDense(len(step), step), mat.NewVecDense(len(step), change)
	var pushed mat.VecDense
	pushed.MulVec(s.curvature, d)
	expected, found := mat.Dot(d, &pushed), mat.Dot(d, y)
	if !(expected > 1e-12) || !linalg.Finite(change) {
		return
	}
	if found < 0.2*expected {
		share := 0.8 * expected / (expected - found)
		y.ScaleVec(share, y)
		y.AddScaledVec(y, 1-share, &pushed)
	}
	s.curvature.SymRankOne(s.curvature, -1/expected, &pushed)
	s.curvature.SymRankOne(s.curvature, 1/mat.Dot(d, y), y)
}
