package feedback

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/linalg"
)

const (
	// beyondTypical is how many times its median a change must be, to be a jump. For Gaussian
	// noise that is over five standard deviations, which chance does not give.
	beyondTypical = 8
	// fewLevels is the most that a multilevel test signal has. Feedback that is rounded as
	// coarsely carries a test signal of its own.
	fewLevels = 5
	// generated is the share of a control's changes that its own past may leave unexplained,
	// for it to be a sum of sines or the like. A disturbance leaves several times as much.
	generated = 0.05
	// clearLag is the evidence of a lag, in twice the log likelihood, that is beyond chance. It
	// is for one weight at lagged.FalseAlarm.
	clearLag = 15
	// blendedLag takes its place if there are jumps. Ones that are too weak to show a response
	// still blend the plant into the fit, which gives it some lag, but not this much.
	blendedLag = 20 * lagged.Detectable
	// phaseAllowance is a degree. A model of low order errs by that much, however exact the log.
	phaseAllowance = math.Pi / 180
	// highestAngle is half the Nyquist frequency. Above it a model's form sets its phase, which
	// must reach a whole number of half turns.
	highestAngle = math.Pi / 2
)

// Path is what a log and its model say of one control's effect on one output.
type Path struct {
	// Rows has the output and then the control.
	Rows lagged.Data
	// At each of the rising Angles, in radians per row, the model has a Response, and the log
	// has Information about a relative change in it.
	Angles, Information []float64
	Response            []complex128
}

// Cause weighs the evidence that the control moves the output, and does not merely follow it.
// Above 1, that is shown.
//
// Feedback through a sensor that is not in the log escapes Find. The controller's inverse then
// passes for a plant, and predicts well. But such feedback makes neither jumps nor a generated
// signal, and its inverse has little lag.
func (p Path) Cause() float64 {
	var sizes []float64
	for _, run := range p.Rows {
		for i, u := range run[1][1:] {
			sizes = append(sizes, math.Abs(u-run[1][i]))
		}
	}
	slices.Sort(sizes)
	least, energy := beyondTypical*stat.Quantile(0.5, stat.Empirical, sizes, nil), floats.Dot(sizes, sizes)
	if least == 0 || p.levels() <= fewLevels || p.surprise() < generated*generated*energy/float64(len(sizes)) {
		return math.Inf(1)
	}
	if sizes[len(sizes)-1] <= least {
		return p.lag() / clearLag
	}
	return max(lagged.Depends(p.jumps(least), 1).Excess/lagged.Detectable, p.lag()/blendedLag)
}

// levels returns how many values the control takes.
func (p Path) levels() int {
	var values []float64
	for _, run := range p.Rows {
		values = append(values, run[1]...)
	}
	slices.Sort(values)
	return len(slices.Compact(values))
}

// surprise returns the variance of the control that its own past does not predict.
func (p Path) surprise() float64 {
	lags := max(1, p.Rows.Afford(lagged.TestLags, 1))
	r := lagged.NewSums(p.Rows, lags).Regress(lagged.Terms(1, 2, 1, lags), lagged.Terms(1, 2, 0, 0))
	return r.Covariance(lags).At(0, 0)
}

// jumps returns the rows with only those changes in the control that are above a size.
func (p Path) jumps(least float64) (d lagged.Data) {
	for _, run := range p.Rows {
		part := make([]float64, len(run[1]))
		for i, u := range run[1][1:] {
			part[i+1] = part[i]
			if change := u - run[1][i]; math.Abs(change) > least {
				part[i+1] += change
			}
		}
		d = append(d, linalg.Columns{run[0], part})
	}
	return d
}

// lag returns the evidence that the response is not the inverse of a PID controller, of
// either sign. Such an inverse never lags by more than a quarter of a turn, and does not lead
// where its gain falls.
func (p Path) lag() float64 {
	return min(p.lagWithSign(1), p.lagWithSign(-1))
}

func (p Path) lagWithSign(sign float64) (evidence float64) {
	for k := 0; k+1 < len(p.Angles) && p.Angles[k] < highestAngle; k++ {
		g, size := p.Response[k], cmplx.Abs(p.Response[k])
		fall := math.Log(size/cmplx.Abs(p.Response[k+1])) / math.Log(p.Angles[k+1]/p.Angles[k])
		// A hold adds half a row of lag. Half of that is left for errors in the model's form.
		behind := -sign*real(g)/size - p.Angles[k]/4
		ahead := min(sign*imag(g)/size, fall)
		if beyond := max(behind, ahead) - phaseAllowance; beyond > 0 {
			evidence += p.Information[k] * beyond * beyond
		}
	}
	return evidence
}
