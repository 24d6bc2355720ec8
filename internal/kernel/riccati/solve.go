package riccati

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/wide"
)

// Verdict says whether the equation has its solution and, if not, why.
type Verdict int

// The verdicts. The three that deny a solution hold to within the rounding of
// the problem's numbers.
const (
	// Undecided means that the problem is too ill-conditioned to tell.
	Undecided Verdict = iota
	Solved
	// LowGamma means that there is a solution only at a higher level.
	LowGamma
	// Unstabilisable means that the controls cannot move a mode that does not decay.
	Unstabilisable
	// Unweighted means that Q does not weigh an undamped mode.
	Unweighted
)

// Accuracy is the largest relative error in a P that counts as Solved.
const Accuracy = 1e-4

// Solution is the outcome of Solve. Only Verdict is set unless it is Solved.
type Solution struct {
	Verdict Verdict
	*Point
	Equation *Equation
	// Error estimates the relative error in P, from the Newton step that
	// remains and from the rounding of the problem's numbers.
	Error float64
}

// Solve returns the stabilising positive semidefinite solution.
func Solve(p Problem) Solution {
	e := New(p)
	if e == nil {
		return Solution{}
	}
	unweighted := math.Inf(1)
	if !(linalg.Definiteness(p.Q) > 1e-6) {
		unweighted = hiddenMode(e.a, e.q, onAxis)
		if unweighted < e.rounding() {
			return Solution{Verdict: Unweighted}
		}
	}
	s := e.solve()
	if s.Verdict == Solved {
		s.Error += s.sensitivity()
	}
	if s.Verdict != Solved || s.Error > 1e-8 {
		if hiddenMode(e.a.T(), e.inputs.Slice(0, e.n, 0, e.controls).T(), notDecaying) < e.rounding() {
			return Solution{Verdict: Unstabilisable}
		}
	}
	// Just outside rounding error, a pole may still owe its side of the axis
	// to the arithmetic that produced the problem.
	if unweighted < 300*e.rounding() || !(s.Error <= Accuracy/10) {
		return Solution{}
	}
	if s.Verdict == LowGamma {
		_, inputs := p.Inputs.Dims()
		if inputs == e.controls || math.IsInf(p.Gamma, 1) || Solve(p.At(math.Inf(1))).Verdict != Solved {
			return Solution{}
		}
	}
	return s
}

// rounding is the distance from singularity that rounding error accounts for.
func (e *Equation) rounding() float64 { return 0x1p-49 * math.Sqrt(float64(e.n)) }

// solve gives LowGamma for any equation that is seen to have no solution.
func (e *Equation) solve() Solution {
	if linalg.Largest(e.q) == 0 {
		if count, ok := unstable(e.a); ok && count == 0 {
			return Solution{Verdict: Solved, Point: e.point(e.q), Equation: e}
		}
	}
	h := e.hamiltonian()
	if schur := linalg.NewSchur(h); schur != nil {
		if clearlyOnAxis(schur) {
			return Solution{Verdict: LowGamma}
		}
		if s := e.solveBySchur(schur); s.Verdict != Undecided {
			return s
		}
	}
	e.stiff = true
	sign := h.Sign()
	if sign == nil {
		return Solution{Verdict: LowGamma}
	}
	if trace := mat.Trace(mat.DenseCopyOf(sign)); math.Abs(trace) > 1 && linalg.Largest(sign) < 1e12 {
		// Rounding has pushed an imaginary pair to one side.
		return Solution{Verdict: LowGamma}
	}
	// The stable subspace [I; P] is the null space of sign + I.
	n := e.n
	sign = sign.Plus(1, wide.Identity(2*n))
	p, _ := sign.Slice(0, 2*n, n, 2*n).Solve(sign.Slice(0, 2*n, 0, n).Scaled(-1))
	if p == nil {
		return Solution{Verdict: LowGamma}
	}
	return e.judge(e.point(p), Accuracy/10)
}

// margin is the distance from the imaginary axis, relative to a matrix's
// largest element, beyond which float64 is trusted to place an eigenvalue.
const margin = 1e-6

func clearOfAxis(s *linalg.Schur) bool {
	return !slices.ContainsFunc(s.Real, func(re float64) bool { return math.Abs(re) < margin })
}

// clearlyOnAxis reports whether a Hamiltonian matrix has an imaginary
// eigenvalue. Any other has a mirror image, so one that is alone is certain.
func clearlyOnAxis(s *linalg.Schur) bool {
	for i, re := range s.Real {
		alone := math.Abs(re) < 1e-11
		for j := 0; j < len(s.Real) && alone; j++ {
			alone = i == j || math.Hypot(s.Real[j]-re, s.Imag[j]-s.Imag[i]) > 1e-4
		}
		if alone {
			return true
		}
	}
	return false
}

func (e *Equation) solveBySchur(schur *linalg.Schur) Solution {
	if !clearOfAxis(schur) {
		return Solution{}
	}
	n := e.n
	var p mat.Dense
	z, count := schur.StableSubspace()
	if count != n || !linalg.Usable(p.Solve(z.Slice(0, n, 0, n).T(), z.Slice(n, 2*n, 0, n).T())) {
		return Solution{}
	}
	return e.judge(e.point(wide.From(&p)), 1e-12)
}

// judge refines a guess to the tolerance, and tests that it is the root sought.
func (e *Equation) judge(guess *Point, tolerance float64) Solution {
	pt, remaining := guess.refine()
	if !(remaining <= tolerance) {
		return Solution{}
	}
	if count, ok := unstable(pt.loop); !ok || count > 0 {
		return Solution{}
	}
	// The stabilising solution is semidefinite exactly when its control alone
	// stabilises the plant, and that test does not depend on units.
	_, inputs := e.inputs.Dims()
	if inputs > e.controls {
		count, ok := unstable(e.a.Plus(1, e.inputs.Slice(0, e.n, 0, e.controls).Mul(pt.gain.Slice(0, e.controls, 0, e.n))))
		if !ok {
			return Solution{}
		}
		if count > 0 {
			return Solution{Verdict: LowGamma}
		}
	}
	return Solution{Solved, pt, e, remaining}
}

// unstable counts a's eigenvalues right of the imaginary axis. It reports
// false if one is on it.
func unstable(a *wide.Matrix) (count int, ok bool) {
	if s := linalg.NewSchur(a); s != nil && clearOfAxis(s) {
		return floats.Count(func(re float64) bool { return re > 0 }, s.Real), true
	}
	return a.Unstable()
}
