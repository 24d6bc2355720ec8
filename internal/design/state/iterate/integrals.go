package iterate

import (
	"alphapi/basis"
	"alphapi/internal/design/state/game"
	"alphapi/internal/fit/weakform"
	"alphapi/internal/verdict"
)

// MaxIntegrals is the limit on the quantities kept for each interval of a
// log: the products of policy terms with each other and with the inputs.
const MaxIntegrals = 3000

// Integrals says where a window's row has each quantity that off-policy α-PI
// needs. None of them depends on the weights.
type Integrals struct {
	*weakform.Terms
	game *game.Game
	// critic has the columns of Δρ, and cost is that of ∫Q.
	critic []int
	cost   int
	// players are the controls and, if there are any, the disturbances.
	players []player
}

// player holds the columns that involve one policy.
type player struct {
	// first is the index of the player's first input in (u, w).
	first int
	// withInput[j][k] is the column of ∫φₖ times the player's input j.
	withInput [][]int
	// withTerm[k][l] is the column of ∫φₖφₗ.
	withTerm [][]int
}

func NewIntegrals(g *game.Game) (*Integrals, error) {
	in := &Integrals{Terms: weakform.NewTerms(g.Nx), game: g}
	term, _ := in.slots(g.Critic)
	for k := range g.Nc {
		in.critic = append(in.critic, in.Column(term(k), weakform.NoInput, 1))
	}
	in.cost = in.Column(in.Functions(1, func(dst, x []float64) { dst[0] = g.Cost(x) }), weakform.NoInput, 0)
	in.addPlayer(g.Actor, 0, g.Nu)
	if g.Nw > 0 {
		in.addPlayer(g.Disturbance, g.Nu, g.Nw)
	}
	if in.Width() > MaxIntegrals {
		return nil, verdict.Invalid("Actor",
			"the bases need more than the limit of %d integrals per interval; use lower degrees or list the terms", MaxIntegrals)
	}
	return in, nil
}

// slots returns functions that give the slot of one of b's terms, and of the
// product of two.
func (in *Integrals) slots(b basis.Basis) (term func(k int) int, pair func(k, l int) int) {
	if m := game.Monomials(b); m != nil {
		return func(k int) int { return in.Monomial(m[k]) }, func(k, l int) int { return in.Monomial(m[k], m[l]) }
	}
	first := in.Functions(len(b.Terms()), b.Eval)
	return func(k int) int { return first + k }, func(k, l int) int { return in.Product(first+k, first+l) }
}

// addPlayer gives up once the row is over the limit.
func (in *Integrals) addPlayer(b basis.Basis, firstInput, inputs int) {
	term, pair := in.slots(b)
	terms := len(b.Terms())
	p := player{first: firstInput, withInput: make([][]int, inputs), withTerm: make([][]int, terms)}
	for k := 0; k < terms && in.Width() <= MaxIntegrals; k++ {
		for j := range inputs {
			p.withInput[j] = append(p.withInput[j], in.Column(term(k), firstInput+j, 0))
		}
		for l := range terms {
			p.withTerm[k] = append(p.withTerm[k], in.Column(pair(k, l), weakform.NoInput, 0))
		}
	}
	in.players = append(in.players, p)
}
