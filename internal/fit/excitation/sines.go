package excitation

import (
	"math"
	"slices"

	"alphapi/internal/kernel/linalg"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	// fewLines is the most sines that cannot determine a model. Each gives two numbers, and a
	// gain, two lags and a dead time would use those of two with none to spare.
	fewLines = 2
	// lineShare is the part of a signal's energy that they must hold. The rest allows for
	// noise that feedback adds.
	lineShare = 0.99
	// lineWidth is the number of bins on each side of a line that a Hann window spreads it to.
	lineWidth = 3
	// fewestTurns is the fewest periods of a sine in the log. A slower line is not clear of the mean.
	fewestTurns = lineWidth + 1
	// abrupt is how many times its mean change a signal moves in one row, if it has a step.
	// A sum of sines reaches about 3, and Gaussian noise 5.
	abrupt = 10
)

// FewSines reports whether a signal is just one or two sines.
func FewSines(u []float64) bool {
	// A step test has its energy in the lowest bins, and yet excites every frequency.
	after, before := u[1:], u[:len(u)-1]
	if floats.Distance(after, before, math.Inf(1)) > abrupt*floats.Distance(after, before, 1)/float64(len(after)) {
		return false
	}
	x := slices.Clone(u)
	floats.AddConst(-stat.Mean(x, nil), x)
	var energy []float64
	for _, v := range fourier.NewFFT(len(x)).Coefficients(nil, window.Hann(x)) {
		energy = append(energy, real(v)*real(v)+imag(v)*imag(v))
	}
	// Near the mean, lines are not told from a smooth wander or a transient, so one sine must fit the signal itself.
	if floats.MaxIdx(energy) < fewestTurns {
		return slowSine(u)
	}
	total := floats.Sum(energy)
	for range fewLines {
		line := floats.MaxIdx(energy)
		clear(energy[max(0, line-lineWidth):min(len(energy), line+lineWidth+1)])
	}
	return floats.Sum(energy) < (1-lineShare)*total
}

// slowSine reports whether a signal is one sine, of one turn up to fewestTurns and a little more.
func slowSine(u []float64) bool {
	const rows = 200
	var thinned []float64
	for k := range min(rows, len(u)) {
		thinned = append(thinned, u[k*len(u)/min(rows, len(u))])
	}
	floats.AddConst(-stat.Mean(thinned, nil), thinned)
	columns := linalg.NewColumns(len(thinned), 3)
	for turns := 1.0; turns < fewestTurns+1; turns += 0.02 {
		for k := range thinned {
			sin, cos := math.Sincos(2 * math.Pi * turns * float64(k) / float64(len(thinned)))
			columns.SetRow(k, []float64{1, sin, cos})
		}
		if columns.Explain(thinned, math.Sqrt(1-lineShare)) {
			return true
		}
	}
	return false
}
