// Package mixsyn designs by mixed sensitivity: it finds the controller of a sampled plant with the least
// γ = ‖[W₁S; W₂KS; W₃T]‖∞. S and T are those at the plant's outputs.
//
// The work is in the bilinear plane, where the continuous theory is exact:
//  1. The weights are mapped there, root by root.
//  2. What the theory forbids is regularised, as gently as costs next to nothing.
//  3. Bisection finds the least level, by Schur's method.
//  4. α-policy iteration solves the game Riccati equations just above that level.
//  5. Balanced truncation lowers the order.
package mixsyn

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"alphapi/internal/design/shared/newton"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/verdict"
)

// Problem is a plant and the weights on its loop, all in the rig's units.
type Problem struct {
	// Plant is sampled at Period, in seconds, and has no direct term.
	Plant  lti.Ported
	Period float64
	Weights
}

// Weights has those on S, KS and T. Each is a diagonal of functions of s: none, one for all the signals, or one for each.
type Weights struct{ S, KS, T []process.Transfer }

// Any reports whether there is one.
func (w Weights) Any() bool { return w.S != nil || w.KS != nil || w.T != nil }

// Validate returns a *verdict.FieldError unless the weights suit a plant with so many outputs and controls.
func (w Weights) Validate(outputs, controls int) error {
	_, err := w.diagonals(outputs, controls)
	return err
}

func (w Weights) diagonals(outputs, controls int) (d [3]diagonal, err error) {
	var errs [3]error
	d[0], errs[0] = newDiagonal("WeightS", w.S, outputs)
	d[1], errs[1] = newDiagonal("WeightKS", w.KS, controls)
	d[2], errs[2] = newDiagonal("WeightT", w.T, outputs)
	if err := cmp.Or(errs[:]...); err != nil {
		return d, err
	}
	if !slices.ContainsFunc(slices.Concat(d[:]...), func(w weight) bool { return w.gain != 0 }) {
		return d, verdict.Invalid("Weights", "give at least one of S, KS and T")
	}
	return d, nil
}

// Settings has useful zero values.
type Settings struct {
	Newton newton.Settings
	// FullOrder keeps all of the controller's states.
	FullOrder bool
}

// Result is a controller in positive feedback, u = Ky.
type Result struct {
	// Controller is in the plane of z, and Bilinear is the same in the bilinear plane.
	Controller, Bilinear lti.System
	// Gamma is the design's own measure of that controller. Least is the lowest level that was found for the design's model.
	Gamma, Least float64
	// Crossover is the frequency, in the bilinear plane, at which S first rises to 1/√2.
	Crossover float64
	// Iterations counts the steps of α-policy iteration. A stable plant has one equation, and any other has two.
	Iterations int
	// FullOrder counts the states before any were dropped.
	FullOrder int
	// Notes says what the design added to the stated problem.
	Notes []string
}

// ErrNoController is wrapped by the error for a valid problem that has no answer.
var ErrNoController = errors.New("no controller was found for these weights")

// Design returns the controller. Its error is a *verdict.FieldError for a faulty weight, or wraps ErrNoController, or is ctx's.
func Design(ctx context.Context, p Problem, s Settings) (*Result, error) {
	if err := newton.Complete(s.Newton.Alpha, &s.Newton.Tolerance, &s.Newton.MaxIterations); err != nil {
		return nil, err
	}
	t, err := newTask(p)
	if err != nil {
		return nil, err
	}
	best := t.search(ctx)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if math.IsInf(best.gamma, 1) {
		return nil, fmt.Errorf("%w: check that the controls can move every output and every unstable mode. A weight may have "+
			"an integrator only where the loop can be zero at rest: otherwise write s + a small number for its s", ErrNoController)
	}
	steps := policyIteration{ctx: ctx, settings: s.Newton}
	k, ok := t.augment(best.easing).central(best.level, steps.solve)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if !ok || !(t.gamma(k) <= negligible*best.gamma) {
		return nil, fmt.Errorf("%w: try a larger weight on KS, or a longer period. α-policy iteration did not settle%s",
			ErrNoController, steps.failure)
	}
	r := &Result{Least: t.least, Iterations: steps.count, Notes: t.notes(best)}
	r.FullOrder, _, _ = k.Dims()
	if !s.FullOrder {
		k = t.reduce(ctx, k)
	}
	r.Controller, r.Bilinear, r.Gamma, r.Crossover = k.FromBilinear(), k, t.gamma(k), t.crossover(k)
	return r, ctx.Err()
}

// clearlyAbove is the factor on the least level that slack and easing cannot account for.
const clearlyAbove = 1.02

func (t *task) notes(c candidate) (notes []string) {
	if c.effort > 0 {
		notes = append(notes, "A further weight on KS was added, to hold down the gain at high frequencies. "+
			"Raise weights.KS if the control is too noisy.")
	}
	if c.load > 0 {
		notes = append(notes, "The plant has a mode that barely decays, such as an integrator. These weights ask nothing about "+
			"a load at the control, so the loop may be slow to recover from one.")
	}
	if c.gamma > clearlyAbove*t.least {
		notes = append(notes, fmt.Sprintf("γ may not be the least: it is %.4g for the design's own model, whose dead time and "+
			"weights are approximate at high frequencies.", t.least))
	}
	return notes
}
