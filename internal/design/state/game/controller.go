package game

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/basis"
	"alphapi/internal/kernel/linalg"
)

// Controller evaluates a value function and its policies. Except in Command,
// every signal is a deviation from the operating point. It is safe for
// concurrent use if its bases are. Its methods panic if x does not have one
// element per state.
type Controller struct {
	Weights
	game *Game
}

// NewController pairs a game with weights of its size.
func NewController(g *Game, w Weights) *Controller { return &Controller{w, g} }

// Of returns the game that c was designed for.
func Of(c *Controller) *Game { return c.game }

// Problem returns the controller's problem, with the bases and the operating
// point that the design used.
func (c *Controller) Problem() Problem { return c.game.Problem }

// V returns the value function at x.
func (c *Controller) V(x []float64) float64 {
	return c.combine(c.game.Critic, c.game.Nc, [][]float64{c.Critic}, x)[0]
}

// U returns the controls at x.
func (c *Controller) U(x []float64) []float64 { return c.combine(c.game.Actor, c.game.Na, c.Actor, x) }

// Command returns the controls for measured states, both in the rig's own
// units. It is U with the operating point taken off and put back, and then kept
// within the limits.
func (c *Controller) Command(measured []float64) []float64 {
	p, x := c.game.Problem, slices.Clone(measured)
	for i := range min(len(x), len(p.States)) {
		x[i] -= p.OperatingPoint[p.States[i]]
	}
	u := c.U(x)
	for j, name := range p.Controls {
		u[j] += p.OperatingPoint[name]
		if limit, ok := p.Limits[name]; ok {
			u[j] = limit.Clamp(u[j])
		}
	}
	return u
}

// W returns the worst-case disturbances at x.
func (c *Controller) W(x []float64) []float64 {
	return c.combine(c.game.Disturbance, c.game.Nd, c.Disturbance, x)
}

// Cost returns Q(x) + uᵀRu.
func (c *Controller) Cost(x, u []float64) float64 { return c.game.Cost(x) + c.game.ControlCost(u) }

func (c *Controller) combine(b basis.Basis, terms int, rows [][]float64, x []float64) []float64 {
	if len(x) != c.game.Nx {
		panic(fmt.Sprintf("solver: x has %d elements for %d states", len(x), c.game.Nx))
	}
	values, out := make([]float64, terms), make([]float64, len(rows))
	b.Eval(values, x)
	for j, row := range rows {
		out[j] = floats.Dot(row, values)
	}
	return out
}

// ControlCost returns uᵀRu for the controls at the start of inputs.
func (g *Game) ControlCost(inputs []float64) float64 { return linalg.Quadratic(g.R, inputs[:g.Nu]) }

// IsLinear reports whether V is quadratic and u is linear.
func IsLinear(c *Controller) bool {
	return homogeneous(c.game.Critic, 2, c.Critic) && homogeneous(c.game.Actor, 1, c.Actor...)
}
