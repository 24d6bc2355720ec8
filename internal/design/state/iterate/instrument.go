package iterate

import (
	"slices"

	"alphapi/internal/kernel/linalg"
)

// instrument removes most of the bias that sensor noise gives a fit with
// linear bases.
//
// Noise enters Δρ in full, while the integrals average it away. Least squares
// on a noisy regressor shrinks V, however long the log. For a linear plant the
// true Δρ is a combination of the policies' integrals, so it is replaced by its
// projection on them, as in two-stage least squares. That leaves an exact
// solution where it is.
func (op *OffPolicy) instrument() {
	g := op.game
	if op.fit.Count == 0 || !g.LinearBases() || g.Na < g.Nx || (g.Nw > 0 && g.Nd < g.Nx) {
		return
	}
	var used []int
	for _, p := range op.players {
		used = slices.Concat(used, slices.Concat(p.withInput...), slices.Concat(p.withTerm...))
	}
	slices.Sort(used)
	var instruments linalg.Columns
	for _, column := range slices.Compact(used) {
		instruments = append(instruments, op.fit.Columns[column])
	}
	op.solved, op.instruments = slices.Clone(op.fit.Columns), len(instruments)
	for k, solution := range linalg.Solve(instruments, op.change(op.fit.Columns)...).Solutions {
		op.solved[op.critic[k]] = instruments.Times(solution)
	}
}
