package solver

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/basis"
	"alphapi/internal/kernel/linalg"
)

// Weights are the coefficients of V, u and w in the order of their bases.
type Weights struct {
	Critic []float64
	// Actor has a row per control, and Disturbance a row per disturbance.
	Actor, Disturbance [][]float64
}

// Controller evaluates a value function and its policies. Except in Command,
// every signal is a deviation from the operating point. It is safe for
// concurrent use if its bases are. Its methods panic if x does not have one
// element per state.
type Controller struct {
	Weights
	game *game
}

// NewController pairs a problem's bases with weights of matching size.
func NewController(p Problem, w Weights) (*Controller, error) {
	g, err := newGame(p)
	if err != nil {
		return nil, err
	}
	if err := g.validateWeights(w); err != nil {
		return nil, err
	}
	return &Controller{w, g}, nil
}

// Problem returns the controller's problem, with the bases and the operating
// point that the design used.
func (c *Controller) Problem() Problem { return c.game.Problem }

// V returns the value function at x.
func (c *Controller) V(x []float64) float64 {
	return c.combine(c.game.Critic, c.game.nc, [][]float64{c.Critic}, x)[0]
}

// U returns the controls at x.
func (c *Controller) U(x []float64) []float64 { return c.combine(c.game.Actor, c.game.na, c.Actor, x) }

// Command returns the controls for measured states, both in the rig's own
// units. It is U with the operating point taken off and put back.
func (c *Controller) Command(measured []float64) []float64 {
	p, x := c.game.Problem, slices.Clone(measured)
	for i := range min(len(x), len(p.States)) {
		x[i] -= p.OperatingPoint[p.States[i]]
	}
	u := c.U(x)
	for j, name := range p.Controls {
		u[j] += p.OperatingPoint[name]
	}
	return u
}

// W returns the worst-case disturbances at x.
func (c *Controller) W(x []float64) []float64 {
	return c.combine(c.game.Disturbance, c.game.nd, c.Disturbance, x)
}

// Cost returns Q(x) + uᵀRu.
func (c *Controller) Cost(x, u []float64) float64 { return c.game.cost(x) + c.game.controlCost(u) }

func (c *Controller) combine(b basis.Basis, terms int, rows [][]float64, x []float64) []float64 {
	if len(x) != c.game.n {
		panic(fmt.Sprintf("solver: x has %d elements for %d states", len(x), c.game.n))
	}
	values, out := make([]float64, terms), make([]float64, len(rows))
	b.Eval(values, x)
	for j, row := range rows {
		out[j] = floats.Dot(row, values)
	}
	return out
}

// controlCost returns uᵀRu for the controls at the start of inputs.
func (g *game) controlCost(inputs []float64) float64 { return linalg.Quadratic(g.R, inputs[:g.m]) }

func (w Weights) stack() []float64 {
	return slices.Concat(w.Critic, slices.Concat(w.Actor...), slices.Concat(w.Disturbance...))
}

// weightCount returns the length of the stacked weights.
func (g *game) weightCount() int { return g.nc + g.m*g.na + g.q*g.nd }

// unstack returns the weights that share z's memory.
func (g *game) unstack(z []float64) Weights {
	actor := g.nc + g.m*g.na
	return Weights{z[:g.nc:g.nc], slices.Collect(slices.Chunk(z[g.nc:actor], g.na)), slices.Collect(slices.Chunk(z[actor:], g.nd))}
}

// complete returns w with zeros for its nil parts.
func (g *game) complete(w Weights) Weights {
	zero := g.unstack(make([]float64, g.weightCount()))
	if w.Critic == nil {
		w.Critic = zero.Critic
	}
	if w.Actor == nil {
		w.Actor = zero.Actor
	}
	if w.Disturbance == nil {
		w.Disturbance = zero.Disturbance
	}
	return w
}

func (g *game) validateWeights(w Weights) error {
	shaped := func(rows [][]float64, count, terms int) bool {
		return len(rows) == count && !slices.ContainsFunc(rows, func(row []float64) bool { return len(row) != terms })
	}
	if len(w.Critic) != g.nc || !shaped(w.Actor, g.m, g.na) || !shaped(w.Disturbance, g.q, g.nd) {
		return fmt.Errorf("the weights must be %d for the critic, %d×%d for the actor and %d×%d for the disturbance", g.nc, g.m, g.na, g.q, g.nd)
	}
	if !linalg.Finite(w.stack()) {
		return errors.New("the weights must be finite")
	}
	return nil
}

// termNames labels the stacked weights.
func (g *game) termNames() []string {
	var names []string
	add := func(owner string, b basis.Basis) {
		for _, term := range b.Terms() {
			names = append(names, owner+"["+term+"]")
		}
	}
	add("critic", g.Critic)
	for _, u := range g.Controls {
		add("actor."+u, g.Actor)
	}
	for _, w := range g.Disturbances {
		add("disturbance."+w, g.Disturbance)
	}
	return names
}

// linear reports whether V is quadratic and u is linear.
func (c *Controller) linear() bool {
	return homogeneous(c.game.Critic, 2, c.Critic) && homogeneous(c.game.Actor, 1, c.Actor...)
}
