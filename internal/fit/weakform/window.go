package weakform

import (
	"context"
	"fmt"
	"math"

	"alphapi/internal/clean/record"
)

// Cells is the number of cells under a smooth window. One window starts at each
// cell, so neighbours overlap by three quarters.
const Cells = 4

// Window describes the windows of a reduction.
type Window struct {
	// Smooth chooses cubic B-splines over plain intervals.
	Smooth bool
	// A plain interval, or a cell, lasts Seconds or, if that is zero, Steps.
	Steps   int
	Seconds float64
}

// Stats describes a reduction.
type Stats struct {
	Windows int
	// Duration totals the cells. The other two total the part that
	// had to be integrated one step at a time.
	TrapezoidSteps              int
	Duration, TrapezoidDuration float64
	// Length is the mean length of a window in seconds.
	Length float64
}

// Scan calls emit with each window's row, which is reused, and the numbers of
// the first and last row of the log under it.
func Scan(ctx context.Context, l *record.Log, t *Terms, w Window, emit func(row []float64, first, last int)) (Stats, error) {
	in := &integrator{Terms: t, log: l, powers: 1, seconds: w.Seconds, stride: w.Steps,
		signals: make([]float64, l.Width-1), values: make([]float64, t.slots), held: make([]float64, l.Inputs())}
	span := 1
	if w.Smooth {
		in.powers, span = powers, Cells
	}
	cells := make([]cell, span)
	for p := range in.powers {
		in.sums[p] = make([]float64, t.slots)
		for k := range cells {
			cells[k].moments[p] = make([]float64, len(t.integrands))
		}
	}
	row, before := make([]float64, t.Width()), make([]float64, t.slots)
	for _, s := range l.Segments {
		in.load(s, 0)
		for i, count := 0, 1; i < s.Len()-1; count++ {
			oldest := cells[0]
			copy(cells, cells[1:])
			cells[span-1] = oldest
			copy(before, in.values)
			i = in.fill(&cells[span-1], s, i)
			if count < span {
				continue
			}
			start, end := cells[0].start, cells[span-1].end
			if !w.Smooth {
				t.plainRow(row, &cells[0], before, in.values)
			} else if 2*(end-cells[span-1].start) >= cells[0].end-start || i < s.Len()-1 {
				t.smoothRow(row, cells)
			} else {
				continue // a sliver at the end would make the window steep
			}
			for _, v := range row {
				if !(math.Abs(v) < 1e140) {
					return in.stats, fmt.Errorf("between t = %.9g and %.9g, Q or a basis term overflows or is not defined", start, end)
				}
			}
			emit(row, cells[0].first, cells[span-1].last)
			in.stats.Windows++
			in.stats.Length += (end - start - in.stats.Length) / float64(in.stats.Windows)
			if in.stats.Windows%256 == 0 && ctx.Err() != nil {
				return in.stats, ctx.Err()
			}
		}
	}
	return in.stats, ctx.Err()
}

func (t *Terms) plainRow(row []float64, c *cell, before, after []float64) {
	for k, column := range t.columns {
		row[k] = c.moments[0][column.integrand]
		if column.order == 1 {
			slot := t.integrands[column.integrand].slot
			row[k] = after[slot] - before[slot]
		}
	}
}

func (t *Terms) smoothRow(row []float64, cells []cell) {
	clear(row)
	var knots [Cells + 1]float64
	for j := range cells {
		knots[j], knots[j+1] = cells[j].start, cells[j].end
	}
	for j := range cells {
		// shapes[d] is (−1)ᵈη⁽ᵈ⁾ on this cell.
		shapes := [powers]cubic{splinePiece(knots, j)}
		for d := 1; d < powers; d++ {
			shapes[d] = cubic{-shapes[d-1][1], -2 * shapes[d-1][2], -3 * shapes[d-1][3]}
		}
		m := &cells[j].moments
		for k, column := range t.columns {
			s, i := &shapes[column.order], column.integrand
			row[k] += s[0]*m[0][i] + s[1]*m[1][i] + s[2]*m[2][i] + s[3]*m[3][i]
		}
	}
}

// cubic holds coefficients from the constant up.
type cubic [powers]float64

// splinePiece returns the B-spline on the knots, between knots j and j+1, as a
// cubic in the time from knot j. It uses the recursion of Cox and de Boor.
func splinePiece(knots [Cells + 1]float64, j int) cubic {
	var b [Cells]cubic
	b[j][0] = 1
	for degree := 1; degree < Cells; degree++ {
		for i := range Cells - degree {
			var next cubic
			for side, zero := range [2]float64{knots[i], knots[i+degree+1]} {
				slope := 1 / (knots[i+degree*(1-side)+side] - zero)
				for p, v := range b[i+side][:degree] {
					next[p] += v * slope * (knots[j] - zero)
					next[p+1] += v * slope
				}
			}
			b[i] = next
		}
	}
	return b[0]
}
