package wholeloop

import (
	"math"
	"slices"

	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/linalg"
)

// lawMemory is the number of past rows that a PID needs, with a filter on its derivative and one on its reading.
const lawMemory = 3

// EveryPeriod reports whether each control follows from the logged readings and setpoints by one linear law, to within rounding.
// The log then has all that the loop did, so the plant can be fitted to the control directly.
//
// The usual row decides. A faster controller's answer to the noise between rows would be lost beside its answer to a step.
func EveryPeriod(runs lagged.Data) bool {
	var rows [][]float64
	var changes []float64
	for _, run := range runs {
		y, u, r := run[0], run[1], run[2]
		for k := lawMemory + 1; k < len(u) && len(rows) < 4*mostRows; k++ {
			// A control that stands still is in manual or at a limit.
			if recent := u[k-lawMemory-1 : min(k+2, len(u))]; len(slices.Compact(slices.Clone(recent))) < len(recent) {
				continue
			}
			row := []float64{r[k] - y[k]}
			for at := k; at > k-lawMemory; at-- {
				row = append(row, y[at]-y[at-1], r[at]-r[at-1], u[at-1]-u[at-2])
			}
			rows, changes = append(rows, row), append(changes, u[k]-u[k-1])
		}
	}
	if len(rows) < fewestFree {
		return false
	}
	columns := linalg.NewColumns(len(rows), len(rows[0]))
	for k, row := range rows {
		columns.SetRow(k, row)
	}
	left, _ := linalg.NewProjection(columns).Remainder(changes)
	usual := func(values []float64) float64 {
		for k, v := range values {
			values[k] = math.Abs(v)
		}
		slices.Sort(values)
		return values[len(values)/2]
	}
	return usual(left) < exactLaw*usual(changes)
}
