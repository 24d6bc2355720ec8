// Package game holds a validated problem: its signals, cost and bases, and the
// controller that weights in those bases make.
package game

import (
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/riccati"
	"alphapi/internal/verdict"
)

// Game is a valid Problem with its defaults and sizes worked out.
//
// The two players are handled alike by stacking v = (u, w), so that the
// running cost is Q(x) + vᵀWv with W = diag(R, −γ²I).
type Game struct {
	Problem
	// Open is the problem as given if its bases are still to be chosen. The
	// game then has those of the linear design.
	Open       *Problem
	Nx, Nu, Nw int // states, controls, disturbances
	Nc, Na, Nd int // terms of the critic, actor and disturbance bases
	Cost       func(x []float64) float64
	// StateWeight is Q without its rounding error, or nil with a StateCost.
	StateWeight mat.Symmetric
	rInverse    mat.SymDense
}

// New validates a problem. An error is a *FieldError.
func New(p Problem) (*Game, error) {
	if err := verdict.Names("States", MaxLinearStates, p.States, p.Controls, p.Disturbances); err != nil {
		return nil, err
	}
	if err := p.validateOperatingPoint(); err != nil {
		return nil, err
	}
	var open *Problem
	if p.AutoBasis {
		if p.Critic != nil {
			return nil, verdict.Invalid("Critic", "must be left out when the bases are chosen automatically")
		}
		open, p.AutoBasis = new(p), false
	}
	p, err := p.WithDefaults()
	if err != nil {
		return nil, err
	}
	g := &Game{Problem: p, Open: open, Nx: len(p.States), Nu: len(p.Controls), Nw: len(p.Disturbances)}
	g.Nc = len(p.Critic.Terms())
	g.Na = len(p.Actor.Terms())
	g.Nd = len(p.Disturbance.Terms())
	if g.Nw > 0 && p.Gamma == 0 {
		return nil, verdict.Invalid("Gamma", "is missing; give a positive level, or search for the least one")
	}
	if g.Nw > 0 && !(p.Gamma >= riccati.MinGamma && p.Gamma <= riccati.MaxGamma) {
		return nil, verdict.Invalid("Gamma", "must be a positive number from %g to %g, not %g", riccati.MinGamma, riccati.MaxGamma,
			p.Gamma)
	}
	for _, part := range []struct {
		field string
		err   error
	}{
		{"Q", g.setStateCost()}, {"R", g.invertR()},
		{"Critic", g.validateBasis(p.Critic, 2)},
		{"Actor", g.validateBasis(p.Actor, 1)},
		{"Disturbance", g.validateBasis(p.Disturbance, 1)},
	} {
		if part.err != nil {
			return nil, verdict.Invalid(part.field, "%v", part.err)
		}
	}
	return g, nil
}

// Dearer returns the same game with R multiplied by a factor, at another level. It
// reports false if those are out of range.
func (g *Game) Dearer(factor, gamma float64) (*Game, bool) {
	other, weight := g.At(gamma), &mat.SymDense{}
	weight.ScaleSym(factor, g.R)
	other.R, other.rInverse = weight, mat.SymDense{}
	if g.Open != nil {
		other.Open = new(*g.Open)
		other.Open.R = weight
	}
	return other, other.invertR() == nil && gamma <= riccati.MaxGamma
}

// At returns the same game at another attenuation level.
func (g *Game) At(gamma float64) *Game {
	other := *g
	other.Gamma = gamma
	return &other
}

// InputWeight returns W = diag(R, −γ²I).
func (g *Game) InputWeight() *mat.Dense { return g.blockDiagonal(g.R, -g.Gamma*g.Gamma) }

// inputWeightInverse returns W⁻¹. Gamma may be infinite.
func (g *Game) inputWeightInverse() *mat.Dense {
	return g.blockDiagonal(&g.rInverse, -1/(g.Gamma*g.Gamma))
}

func (g *Game) blockDiagonal(controls mat.Matrix, disturbances float64) *mat.Dense {
	w := mat.NewDense(g.Nu+g.Nw, g.Nu+g.Nw, nil)
	w.Copy(controls)
	for j := g.Nu; j < g.Nu+g.Nw; j++ {
		w.Set(j, j, disturbances)
	}
	return w
}

// Signals lists the states, the controls and the disturbances.
func (g *Game) Signals() []string { return Signals(g.Problem) }

// SteadyValues returns every signal's operating point, or nil if there is none.
func (g *Game) SteadyValues() map[string]float64 {
	if g.OperatingPoint == nil {
		return nil
	}
	values := map[string]float64{}
	for _, name := range g.Signals() {
		values[name] = g.OperatingPoint[name]
	}
	return values
}
