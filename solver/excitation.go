package solver

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"alphapi/internal/linalg"

	"gonum.org/v1/gonum/floats"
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

// checkExcitation returns an *ExcitationError if the log, of which kept is a
// sample, leaves some weights undetermined.
func (op *offPolicy) checkExcitation(kept [][]float64, region Region) error {
	g, names := op.game, op.game.termNames()
	signals := linalg.NewColumns(len(kept), g.n+g.m+g.q)
	states := make([][]float64, len(kept))
	for i, row := range kept {
		signals.SetRow(i, row)
		states[i] = row[:g.n]
	}

	var causes, terms []string
	for i, size := range region.scale() {
		if size < 1/maxValue {
			causes = append(causes, g.States[i]+" is zero throughout")
		}
	}
	flatState := len(causes) > 0
	for j, name := range slices.Concat(g.Controls, g.Disturbances) {
		if cause := op.inputFault(signals, states, j); cause != "" {
			first, count := g.nc+j*g.na, g.na
			if j >= g.m {
				first, count = g.nc+g.m*g.na+(j-g.m)*g.nd, g.nd
			}
			causes, terms = append(causes, name+" "+cause), append(terms, names[first:first+count]...)
		}
	}
	if len(causes) == 0 || flatState {
		// A plant with an integrator or an undamped mode makes the rows
		// dependent at zero weights on any log. Only dependence that remains
		// under other policies is the log's fault.
		dependent := op.dependentAt(make([]float64, g.unknowns()))
		if flatState || (len(dependent) > 0 && len(op.dependentAt(op.arbitraryPolicies(signals, states))) > 0) {
			terms = nil
			for _, k := range dependent {
				terms = append(terms, names[k])
			}
			if !flatState {
				causes = []string{"the signals in the log do not vary independently"}
			}
		}
	}
	if len(causes) == 0 {
		return nil
	}
	return &ExcitationError{terms, shortList(causes, 6)}
}

// inputFault says why input j tells nothing about its own effect, or returns "".
func (op *offPolicy) inputFault(signals linalg.Columns, states [][]float64, j int) string {
	g, input := op.game, signals[op.game.n+j]
	if linalg.Norm(op.fit[op.regressors[g.n+j].column]) == 0 && linalg.Norm(input) == 0 {
		return "is zero throughout"
	}
	others := slices.Concat(signals[:g.n+j], signals[g.n+j+1:])
	if !hasDegree(g.Actor, 1) && 4*(len(others)+g.na) < len(states) {
		others = append(others, tabulate(g.Actor, states)...)
	}
	if 2*len(others) > len(states) {
		return ""
	}
	explained := others.Times(linalg.Solve(others, input).Solutions[0])
	if floats.Distance(explained, input, 2) < 1e-5*linalg.Norm(input) {
		return "follows from the states and the other inputs"
	}
	return ""
}

func (op *offPolicy) dependentAt(z []float64) []int {
	ls := linalg.Solve(op.linearise(op.game, z).jacobian)
	if ls.ReciprocalCondition() > rankThreshold*float64(len(z)) {
		return nil
	}
	return ls.DependentColumns(rankThreshold)
}

// arbitraryPolicies returns weights whose policies are as large as the logged
// inputs and have no special relation to the plant.
func (op *offPolicy) arbitraryPolicies(signals linalg.Columns, states [][]float64) []float64 {
	g, rng := op.game, rand.New(rand.NewPCG(3, 4))
	z := make([]float64, g.unknowns())
	terms := []linalg.Columns{tabulate(g.Actor, states), tabulate(g.Disturbance, states)}
	for i, p := range op.players {
		for j, row := range g.unstack(z).policy(i) {
			for k := range row {
				if size := linalg.Norm(terms[i][k]); size > 0 {
					row[k] = rng.NormFloat64() * linalg.Norm(signals[g.n+p.first+j]) / size
				}
			}
		}
	}
	return z
}
