package running

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/stat"

	"alphapi/internal/clean/history"
	"alphapi/internal/kernel/linalg"
)

// suddenErrors is how many times their usual size the errors of prediction are where a load comes suddenly. The share
// aftermath of their square lasts from one row to the next.
const suddenErrors, aftermath = 3, 0.6

// calm returns a weight for each row of a regression of a reading's changes, which is small in the aftermath of a sudden load.
// A valve's past would predict that better than a linear model does, though the valve had no part in it.
func calm(columns linalg.Columns, changes []float64) (weights []float64) {
	errors, _ := linalg.NewProjection(columns).Remainder(changes)
	sudden := suddenErrors * 1.5 * history.Quantile(0.5, 0, len(errors), func(k int) float64 { return math.Abs(errors[k]) })
	var stirred float64
	for _, e := range errors {
		weights = append(weights, 1/math.Sqrt(1+stirred))
		stirred = aftermath*stirred + linalg.Ratio(e*e, sudden*sudden+1e-300)
	}
	return weights
}

// sines returns the sine and the cosine of a frequency over some rows. It is nil for zero.
func sines(rows int, turn float64) linalg.Columns {
	if turn == 0 {
		return nil
	}
	pair := linalg.NewColumns(rows, 2)
	for k := range rows {
		pair[0][k], pair[1][k] = math.Sincos(float64(k) * turn)
	}
	return pair
}

// loudest returns the frequency, in radians per row, at which a signal is loudest within a tenth of a period.
func loudest(signal []float64, period float64) (turn float64) {
	mean, most := stat.Mean(signal, nil), 0.0
	// These steps keep the phase over the whole signal.
	for w := 0.9 * 2 * math.Pi / period; period > 2 && w < 1.1*2*math.Pi/period; w += 0.2 / float64(len(signal)) {
		sum, step := complex(0, 0), cmplx.Rect(1, w)
		for _, v := range signal {
			sum = sum*step + complex(v-mean, 0)
		}
		if size := cmplx.Abs(sum); size > most {
			turn, most = w, size
		}
	}
	return turn
}

// takeoverShare is the last part of a span in control that may hold the upset for which an operator took it into manual.
const takeoverShare = 0.15

// beforeTakeovers returns some spans, with each that ends in manual cut short. That end is not a fair sample of the loop's loads.
func beforeTakeovers(r *history.Record, spans []history.Span) (all []history.Span) {
	taken := map[int]bool{}
	for _, s := range r.In(history.InManual) {
		taken[s.From] = true
	}
	for _, s := range spans {
		if taken[s.To] {
			s.To -= int(takeoverShare * float64(s.Rows()))
		}
		all = append(all, s)
	}
	return all
}
