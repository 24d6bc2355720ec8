package game

import (
	"errors"
	"fmt"
	"slices"

	"alphapi/basis"
	"alphapi/internal/kernel/linalg"
)

// Weights are the coefficients of V, u and w in the order of their bases.
type Weights struct {
	Critic []float64
	// Actor has a row per control, and Disturbance a row per disturbance.
	Actor, Disturbance [][]float64
}

// Stack returns the weights as one vector: the critic, the actor, the disturbance.
func Stack(w Weights) []float64 {
	return slices.Concat(w.Critic, slices.Concat(w.Actor...), slices.Concat(w.Disturbance...))
}

// WeightCount returns the length of the stacked weights.
func (g *Game) WeightCount() int { return g.Nc + g.Nu*g.Na + g.Nw*g.Nd }

// Unstack returns the weights that share z's memory.
func (g *Game) Unstack(z []float64) Weights {
	actor := g.Nc + g.Nu*g.Na
	return Weights{z[:g.Nc:g.Nc], slices.Collect(slices.Chunk(z[g.Nc:actor], g.Na)), slices.Collect(slices.Chunk(z[actor:], g.Nd))}
}

// Complete returns w with zeros for its nil parts.
func (g *Game) Complete(w Weights) Weights {
	zero := g.Unstack(make([]float64, g.WeightCount()))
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

// ValidateWeights returns an error unless w is finite and fits the bases.
func (g *Game) ValidateWeights(w Weights) error {
	shaped := func(rows [][]float64, count, terms int) bool {
		return len(rows) == count && !slices.ContainsFunc(rows, func(row []float64) bool { return len(row) != terms })
	}
	if len(w.Critic) != g.Nc || !shaped(w.Actor, g.Nu, g.Na) || !shaped(w.Disturbance, g.Nw, g.Nd) {
		return fmt.Errorf("the weights must be %d for the critic, %d×%d for the actor and %d×%d for the disturbance", g.Nc, g.Nu,
			g.Na, g.Nw, g.Nd)
	}
	if !linalg.Finite(Stack(w)) {
		return errors.New("the weights must be finite")
	}
	return nil
}

// TermNames labels the stacked weights.
func (g *Game) TermNames() []string {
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

// TermsOf names the weights of an input's policy, or those of a state's monomials.
func (g *Game) TermsOf(signal int) (terms []string) {
	names := g.TermNames()
	for owner := -1; owner < g.Nu+g.Nw; owner++ {
		b := g.Critic
		if owner >= 0 {
			b = g.PolicyBasis(owner)
		}
		count, factors := len(b.Terms()), Monomials(b)
		for k, name := range names[:count] {
			if signal == g.Nx+owner && owner >= 0 || signal < g.Nx && (factors == nil || slices.Contains(factors[k], signal)) {
				terms = append(terms, name)
			}
		}
		names = names[count:]
	}
	return terms
}

// PolicyOf returns the weights of player 0, the controls, or 1, the disturbances.
func PolicyOf(w Weights, player int) [][]float64 {
	if player == 0 {
		return w.Actor
	}
	return w.Disturbance
}
