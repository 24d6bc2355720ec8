package require

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/design/outputs/family"
	"alphapi/internal/verdict"
)

// RelativeGains returns Bristol's relative gain array (RGA) at rest, with a row for each output. It is nil unless the plant has
// several outputs, as many controls, and a gain that can be inverted.
func RelativeGains(f *family.Family) (rows [][]float64) {
	g := f.Nominal.Sweep([]float64{max(1e-9, f.Slow/100)})[0]
	if g.Rows < 2 || g.Rows != g.Columns {
		return nil
	}
	inverse := g.Inverse()
	if !(inverse.Frobenius()*g.Frobenius() < 1e12) {
		return nil
	}
	for i := range g.Rows {
		rows = append(rows, make([]float64, g.Columns))
		for j := range g.Columns {
			rows[i][j] = real(g.At(i, j) * inverse.At(j, i))
		}
	}
	return rows
}

// Pairing returns the check that a stated pairing fails whatever its gains, or nil. With integral action on a plant that settles,
// a relative gain that is not positive makes the loops unstable with all closed or with one in manual (Grosdidier and others, 1985).
func Pairing(relative [][]float64, outputs, controls []string, pairs map[string]string) *verdict.Check {
	for i, row := range relative {
		j := slices.Index(controls, pairs[outputs[i]])
		if j < 0 || row[j] > 1e-6 {
			continue
		}
		c := &verdict.Check{Name: "pairing", Value: row[j]}
		c.Detail = fmt.Sprintf(
			"%s cannot hold %s safely: their relative gain (RGA) is %.2g, so its effect vanishes or reverses as the "+
				"other loops are put in manual",
			controls[j],
			outputs[i],
			row[j],
		)
		c.Advice = fmt.Sprintf("pair %s with %s, whose relative gain is %.2g; or leave out loop.pairs", outputs[i],
			controls[floats.MaxIdx(row)], slices.Max(row))
		return c
	}
	return nil
}
