package basis

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Limits on a polynomial basis.
const (
	MaxTerms  = 1000
	MaxDegree = 16
	// MaxQuadraticTerms takes the place of MaxTerms if no degree is above 2.
	// It is the number of quadratic terms in 128 states.
	MaxQuadraticTerms = 128 * 129 / 2
)

// Monomial lists the indices of its factors in increasing order, so that
// x₀²x₂ is {0, 0, 2}. Its length is its degree.
type Monomial []int

// Name returns the monomial as text, such as "x1^2*x3".
func (m Monomial) Name(states []string) string {
	var factors []string
	for i := 0; i < len(m); {
		j := i
		for j < len(m) && m[j] == m[i] {
			j++
		}
		factor := states[m[i]]
		if j-i > 1 {
			factor += "^" + strconv.Itoa(j-i)
		}
		factors = append(factors, factor)
		i = j
	}
	return strings.Join(factors, "*")
}

// ParseMonomial reads a product of states with optional whole powers, such as
// "x2*x1^2". The factors may come in any order.
func ParseMonomial(states []string, term string) (Monomial, error) {
	var m Monomial
	for factor := range strings.SplitSeq(strings.ReplaceAll(term, "**", "^"), "*") {
		name, exponent, raised := strings.Cut(factor, "^")
		name = strings.TrimSpace(name)
		i := slices.Index(states, name)
		if i < 0 {
			return nil, fmt.Errorf("term %.60q: %.60q is not a state; a term is a product of states, such as x1^2*x2", term, name)
		}
		power := 1
		if raised {
			var err error
			power, err = strconv.Atoi(strings.TrimSpace(exponent))
			if err != nil || power < 1 {
				return nil, fmt.Errorf("term %.60q: a power must be a whole number from 1 to %d", term, MaxDegree)
			}
		}
		if power > MaxDegree-len(m) {
			return nil, fmt.Errorf("term %.60q: the degree is over the limit of %d", term, MaxDegree)
		}
		m = append(m, slices.Repeat([]int{i}, power)...)
	}
	slices.Sort(m)
	return m, nil
}

// Polynomial is a Basis of monomials. It is safe for concurrent use.
type Polynomial struct {
	states    int
	monomials []Monomial
	names     []string
}

// Degrees returns the basis of all monomials of the given degrees. Within a
// degree the order is x1^2, x1*x2, x2^2.
func Degrees(states []string, degrees ...int) (*Polynomial, error) {
	var all []Monomial
	var extend func(m Monomial, from, degree int)
	extend = func(m Monomial, from, degree int) {
		if len(m) == degree {
			all = append(all, slices.Clone(m))
			return
		}
		for i := from; i < len(states) && len(all) <= MaxQuadraticTerms; i++ {
			extend(append(m, i), i, degree)
		}
	}
	for _, d := range degrees {
		if d < 1 || d > MaxDegree {
			return nil, fmt.Errorf("degree %d is outside the limits, 1 to %d", d, MaxDegree)
		}
		extend(nil, 0, d)
	}
	return newPolynomial(states, all)
}

// Terms returns the basis of the listed monomials, in the order given.
// See ParseMonomial for their form.
func Terms(states []string, terms ...string) (*Polynomial, error) {
	all := make([]Monomial, len(terms))
	for k, term := range terms {
		var err error
		all[k], err = ParseMonomial(states, term)
		if err != nil {
			return nil, err
		}
	}
	return newPolynomial(states, all)
}

func newPolynomial(states []string, monomials []Monomial) (*Polynomial, error) {
	if len(monomials) == 0 {
		return nil, errors.New("the basis has no terms")
	}
	p := &Polynomial{states: len(states), monomials: monomials}
	limit := MaxTerms
	if _, highest := p.DegreeRange(); highest <= 2 {
		limit = MaxQuadraticTerms
	}
	if len(monomials) > limit {
		return nil, fmt.Errorf("the basis has more terms than the limit of %d; use lower degrees or list the terms", limit)
	}
	seen := map[string]bool{}
	for _, m := range monomials {
		name := m.Name(states)
		if seen[name] {
			return nil, fmt.Errorf("term %s appears twice", name)
		}
		p.names, seen[name] = append(p.names, name), true
	}
	return p, nil
}

// States returns the number of states that the basis was built for.
func (p *Polynomial) States() int { return p.states }

// Monomials returns the terms in order. The caller must not modify them.
func (p *Polynomial) Monomials() []Monomial { return p.monomials }

// DegreeRange returns the lowest and highest degree among the terms.
func (p *Polynomial) DegreeRange() (lowest, highest int) {
	lowest = MaxDegree
	for _, m := range p.monomials {
		lowest, highest = min(lowest, len(m)), max(highest, len(m))
	}
	return lowest, highest
}

// Terms implements Basis.
func (p *Polynomial) Terms() []string { return slices.Clone(p.names) }

// Eval implements Basis.
func (p *Polynomial) Eval(dst, x []float64) {
	for k, m := range p.monomials {
		v := 1.0
		for _, i := range m {
			v *= x[i]
		}
		dst[k] = v
	}
}

// Grad implements Basis.
func (p *Polynomial) Grad(dst, x []float64) {
	n := len(x)
	clear(dst[:len(p.monomials)*n])
	var before [MaxDegree]float64
	for k, m := range p.monomials {
		product := 1.0
		for position, i := range m {
			before[position], product = product, product*x[i]
		}
		row, after := dst[k*n:(k+1)*n], 1.0
		for position := len(m) - 1; position >= 0; position-- {
			row[m[position]] += before[position] * after
			after *= x[m[position]]
		}
	}
}
