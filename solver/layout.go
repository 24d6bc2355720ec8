package solver

import (
	"fmt"

	"gonum.org/v1/gonum/stat/combin"

	"alphapi/basis"
)

// MaxIntegrals is the limit on the quantities kept for each interval of a
// log: the products of policy terms with each other and with the inputs.
const MaxIntegrals = 3000

// noInput marks an integral that is not multiplied by an input.
const noInput = -1

// layout lists the quantities kept for each interval, none of which depends
// on the weights. A row is Δρ, then Δx, then the integrals.
//
// Each integrand is a slot, a function of the state, alone or times an input.
// The slots are 1, the states, Q, any non-polynomial terms, and products of
// two earlier slots. Equal monomials share a slot.
type layout struct {
	game *game

	primitives int // slots that are not products
	products   [][2]int
	custom     []customTerms
	monomialAt map[string]int
	productAt  map[[2]int]int

	integrals  []integral
	integralAt map[integral]int

	// cost is the column of ∫Q.
	cost int
	// players are the controls and, if there are any, the disturbances.
	players    []player
	regressors []regressor
}

type integral struct{ slot, input int }

type customTerms struct {
	basis       basis.Basis
	first, last int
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

// regressor is one term of the polynomial model that is fitted to the log.
type regressor struct {
	column int
	// degree counts an input as one factor.
	degree int
}

func newLayout(g *game) (*layout, error) {
	l := &layout{game: g, primitives: g.n + 2, monomialAt: map[string]int{}, productAt: map[[2]int]int{}, integralAt: map[integral]int{}}
	bases, inputs := []basis.Basis{g.Actor, g.Disturbance}[:1+min(g.q, 1)], []int{g.m, g.q}
	firstSlots := make([]int, len(bases))
	for i, b := range bases {
		if _, ok := b.(*basis.Polynomial); !ok {
			firstSlots[i] = l.primitives
			l.primitives += len(b.Terms())
			l.custom = append(l.custom, customTerms{b, firstSlots[i], l.primitives})
		}
	}
	l.cost = l.column(g.n+1, noInput)
	l.addRegressors()
	for i, b := range bases {
		l.addPlayer(b, firstSlots[i], i*g.m, inputs[i])
	}
	if l.width() > MaxIntegrals {
		return nil, &FieldError{"Actor", fmt.Sprintf("the bases need more than the limit of %d integrals per interval; use lower degrees or list the terms", MaxIntegrals)}
	}
	return l, nil
}

func (l *layout) firstIntegral() int { return l.game.nc + l.game.n }
func (l *layout) width() int         { return l.firstIntegral() + len(l.integrals) }
func (l *layout) slots() int         { return l.primitives + len(l.products) }

func (l *layout) column(slot, input int) int {
	key := integral{slot, input}
	if _, ok := l.integralAt[key]; !ok {
		l.integralAt[key] = l.width()
		l.integrals = append(l.integrals, key)
	}
	return l.integralAt[key]
}

func (l *layout) product(a, b int) int {
	key := [2]int{min(a, b), max(a, b)}
	if _, ok := l.productAt[key]; !ok {
		l.productAt[key] = l.slots()
		l.products = append(l.products, key)
	}
	return l.productAt[key]
}

// monomial returns the slot of the product of the monomials.
func (l *layout) monomial(factors ...basis.Monomial) int {
	powers := make([]byte, l.game.n)
	for _, m := range factors {
		for _, i := range m {
			powers[i]++
		}
	}
	slot, ok := l.monomialAt[string(powers)]
	if ok {
		return slot
	}
	for i, power := range powers {
		for range power {
			if slot == 0 {
				slot = 1 + i
			} else {
				slot = l.product(slot, 1+i)
			}
		}
	}
	l.monomialAt[string(powers)] = slot
	return slot
}

// addPlayer gives up once the layout is over the limit.
func (l *layout) addPlayer(b basis.Basis, firstSlot, firstInput, inputs int) {
	term := func(k int) int { return firstSlot + k }
	pair := func(k, j int) int { return l.product(term(k), term(j)) }
	if p, ok := b.(*basis.Polynomial); ok {
		m := p.Monomials()
		term = func(k int) int { return l.monomial(m[k]) }
		pair = func(k, j int) int { return l.monomial(m[k], m[j]) }
	}
	terms := len(b.Terms())
	p := player{first: firstInput, withInput: make([][]int, inputs), withTerm: make([][]int, terms)}
	for k := 0; k < terms && l.width() <= MaxIntegrals; k++ {
		for j := range inputs {
			p.withInput[j] = append(p.withInput[j], l.column(term(k), firstInput+j))
		}
		for j := range terms {
			p.withTerm[k] = append(p.withTerm[k], l.column(pair(k, j), noInput))
		}
	}
	l.players = append(l.players, p)
}

// addRegressors lists the model's terms by degree, starting with the states
// and then the inputs. It goes up to degree five while their number is within
// a budget, which is small when the bases suggest a linear plant.
func (l *layout) addRegressors() {
	g, budget := l.game, 150
	if g.linearBases() {
		budget = 40
	}
	lower := []basis.Monomial{{}}
	for degree := 1; degree <= 5; degree++ {
		count := len(l.regressors) + combin.Binomial(g.n+degree-1, degree) + len(lower)*(g.m+g.q)
		terms, err := basis.Degrees(g.States, degree)
		if err != nil || (degree > 1 && count > budget) {
			return
		}
		for _, m := range terms.Monomials() {
			l.regressors = append(l.regressors, regressor{l.column(l.monomial(m), noInput), degree})
		}
		for _, m := range lower {
			for j := range g.m + g.q {
				l.regressors = append(l.regressors, regressor{l.column(l.monomial(m), j), degree})
			}
		}
		lower = terms.Monomials()
	}
}

// eval stores every slot's value at x.
func (l *layout) eval(slots, x []float64) {
	slots[0] = 1
	copy(slots[1:], x)
	slots[len(x)+1] = l.game.cost(x)
	for _, c := range l.custom {
		c.basis.Eval(slots[c.first:c.last], x)
	}
	products := slots[l.primitives:]
	for k, p := range l.products {
		products[k] = slots[p[0]] * slots[p[1]]
	}
}
