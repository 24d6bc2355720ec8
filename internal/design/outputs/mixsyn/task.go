package mixsyn

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/truncate"
	"alphapi/internal/verdict"
	"alphapi/sampled"
)

const (
	// delayStates is the most states for all the delays, and delayStatesEach for one. The work goes as their cube.
	delayStates, delayStatesEach = 48, 32
	// slowShare is the rate, against the bandwidth asked for, below which a mode is treated as an integrator is.
	slowShare = 1e-3
	// spareCopy is the share of a mode's Hankel value below which a like mode is a copy of it, left by rounding.
	spareCopy = 1e-6
	// lagStep is the most that a delay's lag changes between two angles of a grid, up to a lag of farLag radians.
	lagStep, farLag = 0.25, 200
)

// task is a valid Problem, prepared.
type task struct {
	Problem
	s, ks, t diagonal
	// model is the plant in the bilinear plane, with states for its delays, and held is the same in the plane of z.
	model, held lti.System
	// approximate is set if those states are fewer than the delays' periods.
	approximate bool
	// bandwidth is the angle up to which the weight on S asks for feedback. It only sets scales.
	bandwidth float64
	// marginal is set if the plant has a mode near the edge of stability, and stable if all are clearly within it.
	marginal, stable bool
	// least is the lowest level that has been found feasible, with any easing.
	least float64
}

func newTask(p Problem) (t *task, err error) {
	if err := sampled.ValidatePeriod(p.Period); err != nil {
		return nil, err
	}
	t = &task{Problem: p, least: math.Inf(1)}
	_, _, outputs := p.Plant.Core.Dims()
	d, err := p.diagonals(outputs, p.Plant.Inputs)
	if err != nil {
		return nil, err
	}
	t.s, t.ks, t.t = d[0], d[1], d[2]
	t.bandwidth = 0.1 / (1 + p.Plant.LongestDelay())
	for angle := t.bandwidth; angle > 1e-9; angle /= 2 {
		if t.s.largest(angle/p.Period) > max(1, math.Sqrt2*t.s.largest(math.Pi/p.Period)) {
			t.bandwidth = angle
			break
		}
	}
	if err := t.realise(); err != nil {
		return nil, err
	}
	if t.stable && t.s.largest(t.bandwidth/p.Period) == 0 {
		return nil, verdict.Invalid("weights.S", "give one: the plant is stable, so KS and T alone are least with no feedback at all")
	}
	return t, nil
}

// realise sets the model, and what follows from its poles.
func (t *task) realise() error {
	var lines []lti.Port
	for _, port := range t.Plant.Ports {
		if port.Delay > 0 && !slices.Contains(lines, port) {
			lines = append(lines, port)
		}
	}
	t.model = t.Plant.Expand(func(periods float64) lti.System {
		sections := min(int(math.Ceil(periods)), delayStatesEach, max(2, delayStates/len(lines)))
		t.approximate = t.approximate || float64(sections) != periods
		return lti.Delay(periods, sections)
	}).Driven().ToBilinear()
	if !t.model.Finite() {
		return fmt.Errorf("%w: change the period, as the plant cannot be sampled at this one", ErrNoController)
	}
	slow := slowShare * t.bandwidth / 2
	t.stable = true
	for _, pole := range t.model.Poles() {
		t.marginal, t.stable = t.marginal || math.Abs(real(pole)) < slow, t.stable && real(pole) <= -slow
	}
	if len(t.Plant.Ports) > 1 && !t.stable {
		t.model = truncate.MergeUnstable(t.model, -slow, spareCopy)
	}
	t.held = t.model.FromBilinear()
	t.held.D.Zero()
	return nil
}

// grid returns angles that resolve a loop with some poles, the weights and the delays.
func (t *task) grid(poles []complex128) []float64 {
	for _, w := range slices.Concat(t.s, t.ks, t.t) {
		for _, pole := range w.poles {
			poles = append(poles, cmplx.Exp(pole*complex(t.Period, 0)))
		}
	}
	angles, delay := lti.Grid(poles), t.Plant.LongestDelay()
	for lag := lagStep; lag < min(farLag, math.Pi*delay); lag += lagStep {
		angles = append(angles, lag/delay)
	}
	slices.Sort(angles)
	return angles
}

// gamma returns the cost of a controller in the bilinear plane, with the true delays and weights.
// It is infinite unless the loop is shown to be stable.
func (t *task) gamma(k lti.System) float64 {
	k = k.FromBilinear()
	if !k.Finite() {
		return math.Inf(1)
	}
	poles := lti.Feedback(t.held, k).Poles()
	if !(lti.Growth(poles) < 0) {
		return math.Inf(1)
	}
	angles, peak := t.grid(poles), 0.0
	plants, gains, model := t.Plant.Sweep(angles), k.Sweep(angles), lti.NewResponse(t.held)
	for at, angle := range angles {
		g := plants[at]
		s := g.Mul(gains[at]).Complement().Inverse()
		ks := gains[at].Mul(s)
		// By the small-gain theorem, the loop is otherwise as stable as on the model.
		if t.approximate && !(g.Minus(model.At(angle)).Mul(ks).Norm() < 1) {
			return math.Inf(1)
		}
		stack := lti.Matrix{Rows: 2*g.Rows + g.Columns, Columns: g.Rows}
		for part, m := range []lti.Matrix{s, ks, g.Mul(ks)} {
			for i, w := range []diagonal{t.s, t.ks, t.t}[part] {
				for _, v := range m.Row(i) {
					stack.Data = append(stack.Data, v*complex(w.size(angle/t.Period), 0))
				}
			}
		}
		peak = max(peak, stack.Norm())
	}
	return peak
}

// crossover is as in a Result.
func (t *task) crossover(k lti.System) float64 {
	k = k.FromBilinear()
	angles := t.grid(lti.Feedback(t.held, k).Poles())
	gains := k.Sweep(angles)
	for at, g := range t.Plant.Sweep(angles) {
		if g.Mul(gains[at]).Complement().Inverse().Norm() > 1/math.Sqrt2 {
			return math.Tan(min(angles[at], math.Pi/2) / 2)
		}
	}
	return 1
}
