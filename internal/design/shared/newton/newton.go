// Package newton is the loop of α-policy iteration, which both designs use: Newton's
// method, with step size α. A [Stepper] supplies the equation.
package newton

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"alphapi/internal/verdict"
)

// The numbers that end an iteration and choose its steps.
const (
	// roundingFloor is the relative step below which an iteration that has
	// stopped shrinking its steps is taken to be limited by rounding error.
	roundingFloor = 1e-5
	// mostStalls is how many steps must fail to shrink. One or two may by chance.
	mostStalls = 3
	// negligibleStep is the share of the tolerance at which a relative step is
	// enough. Large weights could never change by less than the tolerance itself.
	negligibleStep = 1e-5
	// exactStep is the relative step below which the residual is rounding error.
	exactStep = 1e-9
	// sufficientFall is the share of the promised fall in the squared residual
	// that a full step must achieve. More would damp steps that need no damping.
	sufficientFall = 0.25
	// leastAlpha is the shortest step tried. It makes no progress.
	leastAlpha = 0x1p-40
)

// IterationLimit is the largest value of Settings.MaxIterations.
const IterationLimit = 100_000

// Settings controls an iteration. The fields are as in solver.Settings.
type Settings struct {
	Alpha, Tolerance float64
	MaxIterations    int
	Progress         func(Iteration)
}

// Complete fills in the defaults, and returns a *FieldError if a field is invalid.
func Complete(alpha float64, tolerance *float64, iterations *int) error {
	err := verdict.Within(verdict.Bound{Field: "Alpha", Value: alpha, Most: 1},
		verdict.Bound{Field: "Tolerance", Value: *tolerance, Most: 1e-3},
		verdict.Bound{Field: "MaxIterations", Value: float64(*iterations), Most: IterationLimit})
	*tolerance, *iterations = cmp.Or(*tolerance, 1e-7), cmp.Or(*iterations, int(min(5000, math.Ceil(100/cmp.Or(alpha, 1)))))
	return err
}

// Iteration records one step.
type Iteration struct {
	Number int     `json:"iteration"`
	Alpha  float64 `json:"alpha"`
	// Change is ‖zᵢ₊₁ − zᵢ‖ for the stacked weights z.
	Change float64 `json:"change"`
	// Residual is the norm of the fitted equations after the step, relative
	// to the norm of their state cost or, in a Lyapunov step, of their terms.
	Residual float64   `json:"residual"`
	Critic   []float64 `json:"critic"`
}

// Stepper holds the weights of an iteration and moves them.
type Stepper interface {
	// Propose finds the full Newton step. It returns that step's size against
	// the weights that it leads to, in a measure that is free of units.
	Propose() (relative float64, ok bool)
	// Path returns the vectors for which the residual after a step of size α is
	// residual + α·slope + α²·curvature.
	Path() (residual, slope, curvature []float64)
	// Advance takes the step, unless it leads to numbers that are not finite.
	Advance(alpha float64) (it Iteration, ok bool)
}

// Course is the history of one iteration.
type Course struct {
	History []Iteration
	// Failure says why the iteration did not converge, or is empty.
	Failure string
}

// Run runs α-policy iteration.
//
// The method's row, rᵀzᵢ₊₁ = (1−α)rᵀzᵢ − α∫ℓᵢ, is solved here for the full
// step s in rᵀs = −(rᵀzᵢ + ∫ℓᵢ), and zᵢ₊₁ = zᵢ + αs. The iterates are the
// same, and each one corrects the rounding error of the last.
func Run(ctx context.Context, st Stepper, s Settings) (t Course, err error) {
	t.Failure = fmt.Sprintf("the iteration did not converge in %d steps", s.MaxIterations)
	smallest, stalls := math.Inf(1), 0
	for number := 1; number <= s.MaxIterations; number++ {
		if err := ctx.Err(); err != nil {
			return t, err
		}
		var it Iteration
		relative, ok := st.Propose()
		alpha := s.Alpha
		if ok && alpha == 0 {
			alpha = chooseAlpha(st.Path())
		}
		if ok {
			it, ok = st.Advance(alpha)
		}
		if !ok {
			t.Failure = fmt.Sprintf("the iteration did not converge: it diverged at step %d", number)
			break
		}
		it.Number, it.Alpha = number, alpha
		t.History = append(t.History, it)
		if s.Progress != nil {
			s.Progress(it)
		}

		stalls++
		if relative < smallest {
			smallest, stalls = relative, 0
		}
		settled := relative < s.Tolerance && (it.Change < s.Tolerance || relative < negligibleStep*s.Tolerance)
		stalled := relative < roundingFloor && stalls >= mostStalls
		if settled || stalled {
			t.Failure = ""
			break
		}
		if s.Alpha == 0 && alpha <= leastAlpha {
			t.Failure = fmt.Sprintf("the iteration did not converge: after %d steps, no step size lowers the residual", number)
			break
		}
	}
	return t, nil
}
