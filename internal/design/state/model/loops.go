package model

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/design/state/dissipation"
	"alphapi/internal/design/state/game"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/riccati"
)

// LinearLoop returns the linear model with its first inputs following the gain,
// and the rest as disturbances.
func (m *Model) LinearLoop(gain *mat.Dense, inputs int) dissipation.Linear {
	n, all := m.Local.Inputs.Dims()
	l := dissipation.Linear{
		A:    m.Local.A,
		B:    mat.DenseCopyOf(m.Local.Inputs.Slice(0, n, 0, inputs)),
		Gain: mat.DenseCopyOf(gain.Slice(0, inputs, 0, n)),
		Q:    m.Local.Q,
		R:    m.Local.R,
	}
	if inputs < all {
		l.K = mat.DenseCopyOf(m.Local.Inputs.Slice(0, n, inputs, all))
	}
	return l
}

// Loop returns the plant under c. Shape guides the search for its set.
func (m *Model) Loop(c *game.Controller, shape mat.Matrix) dissipation.Certificate {
	g := game.Of(c)
	values, gradients := make([]float64, g.Nc), make([]float64, g.Nc*g.Nx)
	return dissipation.Certificate{Plant: m.Plant, Control: c.U, Cost: c.Cost, Gamma: g.Gamma, Shape: shape, Limits: m.Limits,
		Value: func(gradient, x []float64) float64 {
			if gradient != nil {
				g.Critic.Grad(gradients, x)
				for i := range gradient {
					var sum float64
					for k, w := range c.Critic {
						sum += w * gradients[k*g.Nx+i]
					}
					gradient[i] = sum
				}
			}
			g.Critic.Eval(values, x)
			return floats.Dot(c.Critic, values)
		}}
}

// NaturalBox returns a box over which the terms of the Riccati equation are
// of like size along every axis, whatever the units and time scales.
func NaturalBox(g *game.Game, local riccati.Problem, reference riccati.Solution) game.Box {
	p, gain, unit := reference.P(), reference.Gain(), reference.Equation.Unit()
	slowest := Decay(local, gain)
	size, largest := make([]float64, g.Nx), 0.0
	for i := range size {
		size[i] = local.Q.At(i, i) + g.ControlCost(mat.Col(nil, i, gain)) + slowest*math.Abs(p.At(i, i))
		largest = max(largest, size[i]*unit[i]*unit[i])
	}
	box := game.Cube(g.Nx, 1)
	for i, v := range size {
		// Where the cost does not see a state, its size is rounding error
		// and the balancing gives the only scale there is.
		if local.Q.At(i, i) == 0 && v*unit[i]*unit[i] < unseenState*largest {
			v = largest / (unit[i] * unit[i])
		}
		if v > 0 {
			box.Lower[i], box.Upper[i] = -1/math.Sqrt(v), 1/math.Sqrt(v)
		}
	}
	return box
}

// Decay returns the rate of the slowest mode when every input follows the gain.
func Decay(local riccati.Problem, gain *mat.Dense) float64 {
	var loop mat.Dense
	loop.Mul(local.Inputs, gain)
	loop.Add(&loop, local.A)
	return math.Abs(linalg.SpectrumOf(&loop).Abscissa)
}
