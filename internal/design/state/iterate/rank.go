package iterate

import (
	"math"
	"math/rand/v2"
	"slices"

	"alphapi/internal/clean/record"
	"alphapi/internal/design/state/game"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/verdict"
)

// checkRank returns an *ExcitationError if the rows leave some weights open.
func (op *OffPolicy) checkRank(log *record.Log) error {
	// A plant with an integrator or an undamped mode makes the rows dependent
	// at zero weights on any log. Only dependence that remains under other
	// policies is the log's fault.
	dependent := op.dependentAt(make([]float64, op.game.WeightCount()))
	if len(dependent) == 0 || len(op.dependentAt(op.arbitraryPolicies(log))) == 0 {
		return nil
	}
	poor := &verdict.ExcitationError{Cause: "the signals in the log do not vary independently"}
	names := op.game.TermNames()
	for _, k := range dependent {
		poor.Terms = append(poor.Terms, names[k])
	}
	return poor
}

func (op *OffPolicy) dependentAt(z []float64) []int {
	ls := linalg.Solve(op.rowsOf(op.fit.Columns, op.game, z).jacobian)
	if ls.ReciprocalCondition() > rankThreshold*float64(len(z)) {
		return nil
	}
	return ls.DependentColumns(rankThreshold)
}

// arbitraryPolicies returns weights whose policies are as large as the logged
// inputs and have no special relation to the plant.
func (op *OffPolicy) arbitraryPolicies(log *record.Log) []float64 {
	g, rng := op.game, rand.New(rand.NewPCG(3, 4))
	w := g.Complete(game.Weights{})
	for j, row := range slices.Concat(w.Actor, w.Disturbance) {
		input := math.Hypot(log.Deviation[g.Nx+j], log.Mean[g.Nx+j]-log.Origin[g.Nx+j]) * math.Sqrt(float64(len(op.points)))
		for k, term := range game.Tabulate(g.PolicyBasis(j), op.points) {
			if size := linalg.Norm(term); size > 0 {
				row[k] = rng.NormFloat64() * input / size
			}
		}
	}
	return game.Stack(w)
}
