package riccati

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/wide"
)

// Point is a P, held to more digits than it gives out. With a small R the
// gain lies in P's last digits.
type Point struct {
	e *Equation
	// gain gives (u, w), and loop is the plant under both.
	p, gain, loop, residual *wide.Matrix
	schur                   *linalg.Schur
}

// At returns the Point at p, which is in the problem's own units.
func (e *Equation) At(p mat.Matrix) *Point { return e.point(wide.From(e.rescale(p, 1, 1))) }

func (e *Equation) point(p *wide.Matrix) *Point {
	p = p.Symmetric()
	gain := e.pull.Mul(p)
	feedback := e.inputs.Mul(gain)
	residual := e.q.Plus(2, p.Mul(e.a.Plus(0.5, feedback)).Symmetric())
	return &Point{e: e, p: p, gain: gain, loop: e.a.Plus(1, feedback), residual: residual}
}

// P returns the matrix of V = xᵀPx.
func (pt *Point) P() *mat.Dense { return pt.e.rescale(pt.p, -1, -1) }

// Gain returns the matrix that gives (u, w) from x.
func (pt *Point) Gain() *mat.Dense { return pt.e.rescale(pt.gain, 0, -1) }

// Residual returns the norm of the equation's left side, relative to the sum of
// the norms of Q and PA.
func (pt *Point) Residual() float64 {
	return linalg.Ratio(linalg.Norm(elements(pt.residual)), linalg.Norm(elements(pt.e.q))+linalg.Norm(elements(pt.p.Mul(pt.e.a))))
}

func elements(a mat.Matrix) []float64 { return mat.DenseCopyOf(a).RawMatrix().Data }

// lyapunov returns the x with loopᵀx + x·loop + c = 0, or nil.
func (pt *Point) lyapunov(c *wide.Matrix) *wide.Matrix {
	if pt.e.stiff {
		if x := pt.loop.Lyapunov(c); x != nil {
			return x
		}
	}
	if pt.schur == nil {
		pt.schur = linalg.NewSchur(pt.loop)
		if pt.schur == nil {
			return nil
		}
	}
	x := pt.schur.Lyapunov(c)
	if !(linalg.Largest(x) < 1e140) {
		return nil
	}
	return wide.From(x).Symmetric()
}

// Step is a full Newton step from a Point.
type Step struct {
	from   *Point
	change *wide.Matrix
	// Relative is the step's size against the P and the gain that it leads
	// to, whichever is larger. It does not depend on units.
	Relative float64
}

// Step reports false if the Lyapunov equation has no solution.
func (pt *Point) Step() (Step, bool) {
	change := pt.lyapunov(pt.residual)
	if change == nil {
		return Step{}, false
	}
	s := Step{pt, change, relative(change, pt.p.Plus(1, change), 1e-14)}
	moved := pt.e.pull.Mul(change)
	gain, floor := pt.gain.Plus(1, moved), 1e-18*linalg.Largest(pt.p)
	for j := range pt.e.controls {
		norm := func(a mat.Matrix) float64 { return linalg.Norm(mat.Row(nil, j, a)) }
		s.Relative = max(s.Relative, linalg.Ratio(norm(moved), norm(gain)+floor*norm(pt.e.pull)))
	}
	return s, true
}

// Take returns the Point after a step of size alpha.
func (s Step) Take(alpha float64) *Point { return s.from.e.point(s.from.p.Plus(alpha, s.change)) }

// Path returns the vectors for which the residual after a step of size α is
// residual + α·slope + α²·curvature.
func (s Step) Path() (residual, slope, curvature []float64) {
	e := s.from.e
	residual = elements(s.from.residual)
	return residual, floats.ScaleTo(make([]float64, len(residual)), -1,
		residual), elements(s.change.Mul(e.inputs).Mul(e.pull.Mul(s.change)))
}

// relative returns the largest |changeᵢⱼ|/√(pᵢᵢpⱼⱼ). The floor, a share of p's
// largest element, is for states on which V does not depend.
func relative(change, p mat.Matrix, floor float64) (largest float64) {
	n, _ := p.Dims()
	floor *= linalg.Largest(p)
	root := make([]float64, n)
	for i := range root {
		root[i] = math.Sqrt(math.Abs(p.At(i, i)) + floor)
	}
	for i, a := range root {
		for j, b := range root {
			largest = max(largest, linalg.Ratio(math.Abs(change.At(i, j)), a*b))
		}
	}
	return largest
}

// refine takes Newton steps until they stop shrinking. It returns the best
// Point, with the size of the step that remains.
func (pt *Point) refine() (best *Point, remaining float64) {
	best, remaining = pt, math.Inf(1)
	for count, stalls := 0, 0; count < 30 && stalls < 3 && remaining > 1e-14; count++ {
		step, ok := pt.Step()
		if !ok {
			break
		}
		stalls++
		if step.Relative < remaining/2 {
			best, remaining, stalls = pt, step.Relative, 0
		}
		pt = step.Take(1)
	}
	return best, remaining
}

// sensitivity estimates the relative change in P if every number in the
// problem were rounded the other way.
func (pt *Point) sensitivity() (largest float64) {
	rng := rand.New(rand.NewPCG(5, 6))
	blur := func(a mat.Matrix) *wide.Matrix {
		var out mat.Dense
		out.Apply(func(_, _ int, v float64) float64 { return v * 0x1p-53 * rng.NormFloat64() }, a)
		return wide.From(&out)
	}
	for range 2 {
		drift := blur(pt.e.a).Plus(1, blur(pt.e.inputs).Mul(pt.gain))
		change := pt.lyapunov(blur(pt.e.q).Plus(2, pt.p.Mul(drift)).Symmetric())
		if change == nil {
			return math.Inf(1)
		}
		largest = max(largest, relative(change, pt.p, 1e-14))
	}
	return largest
}

// Distance returns the relative distance of p, in the problem's own units,
// from the Point's P. It does not depend on those units.
func (pt *Point) Distance(p mat.Matrix) float64 {
	return relative(wide.From(pt.e.rescale(p, 1, 1)).Plus(-1, pt.p), pt.p, 1e-6)
}
