package mishap

import (
	"fmt"
	"math"
	"slices"
)

const (
	// heldVariance is that of a held reading, which is anywhere within its band, against the noise that such a band hides.
	heldVariance = 8
	// heldFloor is the band over that noise. A band is set well above the noise, or it would save no rows.
	heldFloor = 6
	// onLattice is the share of a step within which a change is a whole number of them.
	onLattice = 0.02
)

// Held mends a reading that is stored only once it has moved by some band.
//
// It joins the renewals by lines, and keeps only those and two loose points in each long hold. It leaves alone a
// reading that is rounded, whose changes are multiples of one step, or that a slow sensor renews at a steady pace.
func Held(r *Raw) (f Finding, found bool) {
	y, rows := r.Output, renewals(r.Output)
	if len(rows) < fewestHeld || 2*len(rows) > len(y) {
		return f, false
	}
	var changes []float64
	for _, k := range rows {
		changes = append(changes, math.Abs(y[k]-y[k-1]))
	}
	slices.Sort(changes)
	band := changes[len(changes)/10]
	rounded := !slices.ContainsFunc(changes, func(c float64) bool { return math.Abs(math.Remainder(c/changes[0], 1)) > onLattice })
	// A rounded reading also comes back to the same values.
	rounded = rounded || 4*len(slices.Compact(slices.Sorted(slices.Values(y)))) < 3*len(rows)
	// A band leaves no small changes, and a slow sensor leaves many.
	if rounded || changes[len(changes)/2] > 2*band {
		return f, false
	}
	from := 0
	for _, to := range append(rows, len(y)) {
		held := y[from]
		for k := from + 1; k < to; k++ {
			r.Variance[k] = math.Inf(1)
			// Averaging into blocks needs values beside a renewal, which lie along the line to it.
			if to < len(y) {
				y[k] = held + (y[to]-held)*float64(k-from)/float64(to-from)
			}
		}
		if to-from > fewestHeld {
			r.Variance[(from+to)/2] = heldVariance
		}
		if to == len(y) && to-from > 1 {
			r.Variance[to-1] = heldVariance
		}
		from = to
	}
	r.Floor = band / heldFloor
	text := fmt.Sprintf("%s is stored only once it has moved by about %s, so its renewals were fitted", r.OutputName, amount(band))
	return Finding{Kind: "held", Size: band, Text: text}, true
}
