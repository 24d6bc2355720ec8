// Package sampled is for callers who simulate or inspect a result's controller. It holds controllers in the form in which
// a rig runs them, and the figures of their loops.
package sampled

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"alphapi/internal/kernel/linalg"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Matrices are those of a filter from e to Cz + De, whose state z then becomes
// Az + Be. Each is a list of rows. A and B are empty if there is no state.
type Matrices struct {
	A [][]float64 `json:"A"`
	B [][]float64 `json:"B"`
	C [][]float64 `json:"C"`
	D [][]float64 `json:"D"`
}

// Step returns the output for one period, and advances z, which has an element
// for each row of A.
func (m Matrices) Step(z, e []float64) []float64 {
	apply := func(onState, onInput [][]float64) []float64 {
		out := make([]float64, len(onInput))
		for i, row := range onInput {
			out[i] = floats.Dot(onState[i], z) + floats.Dot(row, e)
		}
		return out
	}
	out := apply(m.C, m.D)
	copy(z, apply(m.A, m.B))
	return out
}

// Rest returns the z that a constant e leaves as it is. Starting there spares an
// estimated rate a jump at the first reading. It is zero if there is no such z, as
// under integral action.
func (m Matrices) Rest(e []float64) []float64 {
	n := len(m.A)
	z := make([]float64, n)
	if n == 0 {
		return z
	}
	system, push := mat.NewDense(n, n, slices.Concat(m.A...)), make([]float64, n)
	for i := range n {
		system.Set(i, i, system.At(i, i)-1)
		push[i] = -floats.Dot(m.B[i], e)
	}
	if !linalg.Usable(mat.NewVecDense(n, z).SolveVec(system, mat.NewVecDense(n, push))) {
		clear(z)
	}
	return z
}

// Validate returns an error unless the sizes agree with each other, and with so
// many inputs and outputs.
func (m Matrices) Validate(inputs, outputs int) error {
	n := len(m.A)
	return errors.Join(shaped("A", m.A, n, n), shaped("B", m.B, n, inputs), shaped("C", m.C, outputs, n),
		shaped("D", m.D, outputs, inputs))
}

func shaped(name string, m [][]float64, rows, columns int) error {
	if len(m) != rows || slices.ContainsFunc(m, func(row []float64) bool { return len(row) != columns }) {
		return fmt.Errorf("%s must be %d×%d", name, rows, columns)
	}
	return nil
}

// Controller is a linear controller. With e the measured signals less their
// operating point, in each period u = u₀ + Cz + De, and then z becomes Az + Be.
type Controller struct {
	// Period is the time between updates in seconds.
	Period   float64  `json:"period"`
	Measured []string `json:"measured"`
	Controls []string `json:"controls"`
	Matrices
	// AntiWindup, if it is not nil, has a row for each state and a column for each
	// control. Its product with what the limits cut off, the applied control less
	// the computed one, is added to the next z.
	AntiWindup [][]float64 `json:"anti_windup,omitempty"`
}

// Update is Step within limits. They are deviations from u₀, as the result is, and
// nil stands for none.
func (c *Controller) Update(z, e []float64, limits []Limit) []float64 {
	u := c.Step(z, e)
	for j, limit := range limits {
		applied := limit.Clamp(u[j])
		for i, row := range c.AntiWindup {
			z[i] += row[j] * (applied - u[j])
		}
		u[j] = applied
	}
	return u
}

// Validate returns an error unless the period is positive and the sizes agree.
func (c *Controller) Validate() error {
	err := errors.Join(ValidatePeriod(c.Period), c.Matrices.Validate(len(c.Measured), len(c.Controls)))
	if err == nil && c.AntiWindup != nil {
		return shaped("anti_windup", c.AntiWindup, len(c.A), len(c.Controls))
	}
	return err
}

// ValidatePeriod returns an error unless a period is from 1e-12 to 1e12 seconds.
func ValidatePeriod(seconds float64) error {
	if !(seconds >= 1e-12 && seconds <= 1e12) {
		return fmt.Errorf("the period must be from 1e-12 to 1e12 seconds, not %g", seconds)
	}
	return nil
}

// Estimator gives every state, as a deviation, from the measured ones. With e as
// for a Controller, the states are Cz + De, and then z becomes Az + Be.
type Estimator struct {
	Period   float64  `json:"period"`
	Measured []string `json:"measured"`
	States   []string `json:"states"`
	Matrices
	// Lag is the time in seconds by which an estimated rate trails the true one.
	Lag float64 `json:"lag"`
}

// Limit is the range of a control.
type Limit struct{ Low, High float64 }

// Unlimited is the Limit that every value is within.
func Unlimited() Limit { return Limit{math.Inf(-1), math.Inf(1)} }

// Clamp returns the value within the range that is nearest to v.
func (l Limit) Clamp(v float64) float64 { return max(l.Low, min(v, l.High)) }

// Deviations returns the limits of the controls, less their steady values. A
// control that has none is unlimited. It returns nil if there are no limits.
func Deviations(limits map[string]Limit, controls []string, steady map[string]float64) (out []Limit) {
	if len(limits) == 0 {
		return nil
	}
	for _, name := range controls {
		limit, ok := limits[name]
		if !ok {
			limit = Unlimited()
		}
		out = append(out, Limit{limit.Low - steady[name], limit.High - steady[name]})
	}
	return out
}

// ValidateLimits returns an error unless each limit is a control's, and is a range
// with the control's steady value inside it. Steady is nil if that is not yet known.
func ValidateLimits(limits map[string]Limit, controls []string, steady map[string]float64) error {
	for _, name := range slices.Sorted(maps.Keys(limits)) {
		switch l := limits[name]; {
		case !slices.Contains(controls, name):
			return fmt.Errorf("%.70q is not a control", name)
		case !(l.Low < l.High):
			return fmt.Errorf("the range of %s must run from low to high, not from %g to %g", name, l.Low, l.High)
		case steady != nil && !(l.Low < steady[name] && steady[name] < l.High):
			return fmt.Errorf("the range of %s, %g to %g, must have its operating point, %.6g, inside it", name, l.Low, l.High,
				steady[name])
		}
	}
	return nil
}
