// Package weakform turns a log into rows of integrals, one row for each window.
//
// A window η is either a plain interval, on which it is 1, or a smooth bump.
// The column of order d for a function F of the signals is ∫η·F⁽ᵈ⁾, which
// integration by parts turns into (−1)ᵈ∫η⁽ᵈ⁾F. So no signal is differentiated,
// and a smooth window averages noise away. On a plain interval, order 1 is the
// change in F.
package weakform

import (
	"slices"

	"alphapi/basis"
)

// NoInput marks an integrand that is not multiplied by an input.
const NoInput = -1

// Terms lists the columns of a row.
//
// Each integrand is a slot, a function of the state, alone or times an input.
// The slots are 1, the states, the caller's functions, and products of two
// earlier slots. Equal monomials share a slot.
type Terms struct {
	states, slots int
	functions     []functions
	products      []product
	integrands    []integrand
	columns       []column

	productAt   map[[2]int]int
	integrandAt map[integrand]int
	columnAt    map[column]int
}

type functions struct {
	first, last int
	eval        func(dst, x []float64)
}

type product struct{ slot, a, b int }

type integrand struct{ slot, input int }

type column struct{ integrand, order int }

// NewTerms returns an empty list for so many states.
func NewTerms(states int) *Terms {
	return &Terms{states: states, slots: 1 + states,
		productAt: map[[2]int]int{}, integrandAt: map[integrand]int{}, columnAt: map[column]int{}}
}

// Width returns the number of columns.
func (t *Terms) Width() int { return len(t.columns) }

// Functions adds count slots that eval fills, and returns the first.
func (t *Terms) Functions(count int, eval func(dst, x []float64)) int {
	t.functions = append(t.functions, functions{t.slots, t.slots + count, eval})
	t.slots += count
	return t.slots - count
}

// Product returns the slot of the product of two others.
func (t *Terms) Product(a, b int) int {
	key := [2]int{min(a, b), max(a, b)}
	if _, ok := t.productAt[key]; !ok {
		t.productAt[key] = t.slots
		t.products = append(t.products, product{t.slots, a, b})
		t.slots++
	}
	return t.productAt[key]
}

// Monomial returns the slot of the product of the monomials.
func (t *Terms) Monomial(factors ...basis.Monomial) (slot int) {
	states := slices.Concat(factors...)
	slices.Sort(states)
	for _, i := range states {
		if slot == 0 {
			slot = 1 + i
		} else {
			slot = t.Product(slot, 1+i)
		}
	}
	return slot
}

// Column returns the column of the given order, 0 to 3, for a slot times an
// input or NoInput. Plain intervals have order 1 only with NoInput, and no
// higher order.
func (t *Terms) Column(slot, input, order int) int {
	in := integrand{slot, input}
	if _, ok := t.integrandAt[in]; !ok {
		t.integrandAt[in] = len(t.integrands)
		t.integrands = append(t.integrands, in)
	}
	c := column{t.integrandAt[in], order}
	if _, ok := t.columnAt[c]; !ok {
		t.columnAt[c] = len(t.columns)
		t.columns = append(t.columns, c)
	}
	return t.columnAt[c]
}

// eval stores every slot's value at x.
func (t *Terms) eval(slots, x []float64) {
	slots[0] = 1
	copy(slots[1:], x)
	for _, f := range t.functions {
		f.eval(slots[f.first:f.last], x)
	}
	for _, p := range t.products {
		slots[p.slot] = slots[p.a] * slots[p.b]
	}
}
