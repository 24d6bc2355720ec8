package mishap

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/phrase"
)

// Clipped mends a reading that stays at an end of its sensor's range.
//
// It sets aside the rows at an extreme that a lively reading keeps exactly. A rounded or a noiseless one may rest there.
func Clipped(r *Raw) (f Finding, found bool) {
	y := r.Output
	for _, end := range []float64{floats.Min(y), floats.Max(y)} {
		var at, longest, run, repeats, turns int
		for k, v := range y {
			switch run++; {
			case v == end:
				at, longest = at+1, max(longest, run)
				continue
			case k > 0 && v == y[k-1]:
				repeats++
			case k > 1 && (v-y[k-1])*(y[k-1]-y[k-2]) < 0:
				turns++
			}
			run = 0
		}
		// Were repeats as likely at the end as elsewhere, so long a run would still be beyond chance.
		rest := float64(len(y) - at)
		chance := float64(len(y)) * math.Pow(math.Sqrt(float64(repeats+1)/(rest+1)), float64(longest-1))
		if longest < fewestHeld || chance > lagged.FalseAlarm || 2*repeats > len(y)-at || turns < fewestHeld/2 || 20*turns < len(y)-at {
			continue
		}
		first := slices.Index(y, end)
		for k, v := range y {
			if v == end {
				r.Variance[k], f.To = math.Inf(1), r.Step*float64(k)
			}
		}
		f.Kind, f.Size, f.From, found = ClippedKind, end, r.Step*float64(first), true
		f.Text = fmt.Sprintf("%s is clipped at %.6g for %s, and those rows were left out", r.OutputName, end,
			phrase.Duration(r.Step*float64(at)))
	}
	return f, found
}
