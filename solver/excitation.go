package solver

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"alphapi/internal/fit/identify"
	"alphapi/internal/fit/record"
	"alphapi/internal/kernel/linalg"
)

// ExcitationError reports logs that cannot determine some of the weights.
type ExcitationError struct {
	// Terms names the weights, as in "critic[x1^2]" and "actor.u1[x2]".
	Terms []string
	// Cause says what is wrong with the logs.
	Cause string
}

func (e *ExcitationError) Error() string {
	return fmt.Sprintf("poor excitation: %s, so these terms cannot be identified: %s; drive every input with its own varying signal, add runs from other initial states, or remove the terms",
		e.Cause, shortList(e.Terms, 24))
}

func shortList(items []string, most int) string {
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
	}
	return strings.Join(items, ", ")
}

// rankThreshold is the singular value, with unit columns, that counts as zero.
const rankThreshold = 1e-11

// checkExcitation returns an *ExcitationError if a logged signal tells nothing
// about its own effect. Logged lists the log's signals among the game's.
func checkExcitation(g *game, log *record.Log, logged []int) error {
	points := log.Points(1024)
	signals := linalg.NewColumns(len(points), len(logged))
	for i, row := range points {
		signals.SetRow(i, row)
	}
	var policyTerms linalg.Columns
	if log.States == g.n && !hasDegree(g.Actor, 1) && 4*(len(logged)+g.na) < len(points) {
		for i := range points {
			points[i] = points[i][:g.n]
		}
		policyTerms = tabulate(g.Actor, points)
	}
	lower, upper := log.Range()
	var causes, terms []string
	for k, signal := range logged {
		others, cause := slices.Concat(signals[:k], signals[k+1:], policyTerms), "follows from the states and the other inputs"
		tolerance := 1e-5
		if signal < g.n {
			others, cause, tolerance = slices.Concat(signals[:k], signals[k+1:log.States]), "follows from the other states", 1e-11
		}
		switch flat := upper[k]-lower[k] < 1/record.MaxValue; {
		case flat && math.Abs(upper[k]+log.Origin[k]) < 1/record.MaxValue:
			cause = "is zero throughout"
		case flat && (signal < g.n || math.Abs(upper[k]) < 1/record.MaxValue):
			cause = "never changes"
		case 2*len(others) > len(points) || !others.Explain(signals[k], tolerance):
			continue
		}
		causes = append(causes, g.signals()[signal]+" "+cause)
		for _, term := range g.termsOf(signal) {
			if !slices.Contains(terms, term) {
				terms = append(terms, term)
			}
		}
	}
	if causes == nil {
		return checkInputs(g, log, logged)
	}
	return &ExcitationError{terms, shortList(causes, 6)}
}

// checkInputs returns an *ExcitationError if the inputs change only together.
func checkInputs(g *game, log *record.Log, logged []int) error {
	var names, terms []string
	for _, j := range identify.Confounded(log, g.AutoOperatingPoint) {
		signal := logged[log.States+j]
		names, terms = append(names, g.signals()[signal]), append(terms, g.termsOf(signal)...)
	}
	if names == nil {
		return nil
	}
	return &ExcitationError{terms, "the steps of " + shortList(names, 6) + " come together with those of other inputs, and are too few to tell their effects apart"}
}

// termsOf names the weights of an input's policy, or those of a state's monomials.
func (g *game) termsOf(signal int) (terms []string) {
	names := g.termNames()
	for owner := -1; owner < g.m+g.q; owner++ {
		b := g.Critic
		if owner >= 0 {
			b = g.policyBasis(owner)
		}
		count, factors := len(b.Terms()), monomials(b)
		for k, name := range names[:count] {
			if signal == g.n+owner && owner >= 0 || signal < g.n && (factors == nil || slices.Contains(factors[k], signal)) {
				terms = append(terms, name)
			}
		}
		names = names[count:]
	}
	return terms
}

// checkRank returns an *ExcitationError if the rows leave some weights open.
func (op *offPolicy) checkRank(log *record.Log) error {
	// A plant with an integrator or an undamped mode makes the rows dependent
	// at zero weights on any log. Only dependence that remains under other
	// policies is the log's fault.
	dependent := op.dependentAt(make([]float64, op.game.weightCount()))
	if len(dependent) == 0 || len(op.dependentAt(op.arbitraryPolicies(log))) == 0 {
		return nil
	}
	poor, names := &ExcitationError{Cause: "the signals in the log do not vary independently"}, op.game.termNames()
	for _, k := range dependent {
		poor.Terms = append(poor.Terms, names[k])
	}
	return poor
}

func (op *offPolicy) dependentAt(z []float64) []int {
	ls := linalg.Solve(op.rowsOf(op.fit.Columns, op.game, z).jacobian)
	if ls.ReciprocalCondition() > rankThreshold*float64(len(z)) {
		return nil
	}
	return ls.DependentColumns(rankThreshold)
}

// arbitraryPolicies returns weights whose policies are as large as the logged
// inputs and have no special relation to the plant.
func (op *offPolicy) arbitraryPolicies(log *record.Log) []float64 {
	g, rng := op.game, rand.New(rand.NewPCG(3, 4))
	w := g.complete(Weights{})
	for j, row := range slices.Concat(w.Actor, w.Disturbance) {
		input := math.Hypot(log.Deviation[g.n+j], log.Mean[g.n+j]-log.Origin[g.n+j]) * math.Sqrt(float64(len(op.points)))
		for k, term := range tabulate(g.policyBasis(j), op.points) {
			if size := linalg.Norm(term); size > 0 {
				row[k] = rng.NormFloat64() * input / size
			}
		}
	}
	return w.stack()
}
