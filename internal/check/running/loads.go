package running

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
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

// loudness returns the size of a signal's Fourier sum about a mean, at a frequency in radians per row.
func loudness(signal []float64, mean, turn float64) float64 {
	sum, step := complex(0, 0), cmplx.Rect(1, turn)
	for _, v := range signal {
		sum = sum*step + complex(v-mean, 0)
	}
	return cmplx.Abs(sum)
}

// loudest returns the frequency, in radians per row, at which a signal is loudest within a tenth of a period.
func loudest(signal []float64, period float64) (turn float64) {
	mean, most := stat.Mean(signal, nil), 0.0
	// These steps keep the phase over the whole signal.
	for w := 0.9 * 2 * math.Pi / period; period > 2 && w < 1.1*2*math.Pi/period; w += 0.2 / float64(len(signal)) {
		if size := loudness(signal, mean, w); size > most {
			turn, most = w, size
		}
	}
	return turn
}

// mostHarmonics is the most that a load which repeats is given.
const mostHarmonics = 32

// repeating returns the gain in log likelihood, less Akaike's penalty, of a load of any shape that repeats with the swing.
// Such a load keeps its phase through the whole window. A valve's cycle has no clock, so noise and drift shift its slips for good.
func (d record) repeating() (evidence float64) {
	blocks := window{history.Span{To: len(d.u)}, d.each}.blocks
	dy, readings := past(blocks(d.y))
	_, controls := past(blocks(d.u))
	rows, turn := len(dy), d.turn*float64(d.each)
	linear := slices.Concat(readings, controls, linalg.Columns{slices.Repeat([]float64{1}, rows)})
	errors, _ := linalg.NewProjection(linear).Remainder(dy)
	for harmonics := 2; harmonics <= min(mostHarmonics, rows/8); harmonics *= 4 {
		// The higher harmonics fix the period more finely than the swing does.
		best, most := turn, 0.0
		for off := -1.0; off <= 1; off += 0.5 / float64(harmonics) {
			own, power := turn+off/float64(rows), 0.0
			for h := range harmonics {
				power += math.Pow(loudness(errors, 0, float64(h+1)*own), 2)
			}
			if power > most {
				best, most = own, power
			}
		}
		columns := slices.Clip(linear)
		for h := range harmonics {
			columns = append(columns, sines(rows, float64(h+1)*best)...)
		}
		left, _ := linalg.NewProjection(columns).Remainder(dy)
		evidence = max(evidence, float64(rows)*math.Log(floats.Norm(errors, 2)/floats.Norm(left, 2))-float64(2*harmonics))
	}
	return evidence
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
