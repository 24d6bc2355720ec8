// Package feedback finds out whether a log's controls were computed from its
// measured signals.
package feedback

import (
	"math"
	"math/cmplx"
	"slices"

	"alphapi/internal/clean/record"
	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/poly"
)

const (
	// mostRegressors bounds the work for a wide log.
	mostRegressors = 200
	// pureRatio is the Ratio below which a control has nothing new in it but
	// rounding. A test signal at a few per cent of the feedback lifts it above this.
	pureRatio = 0.05
	// A law with a pair of complex poles beyond ringing, or of real ones beyond
	// summing, is taken to generate a signal. A controller has one integrator at
	// most, and seldom a filter slower than 200 rows.
	ringing, summing = 0.95, 0.995
	// nearlyAsWell is a factor on the error's variance. Extra lags can gain that much
	// on rounding error alone.
	nearlyAsWell = 10
)

// Finding describes the control that depends most on the measured signals.
type Finding struct {
	Control int
	// Ratio is the error in predicting it from its own past and from the measured
	// signals, over the error from its own past alone.
	Ratio float64
	// Present is set if that gain is beyond chance, and Pure if the control has no
	// test signal in it.
	Present, Pure bool
}

// Limit is the Ratio below which a control may be Pure.
func (Finding) Limit() float64 { return pureRatio }

// Traced reports whether control j follows wholly from the measured signals and a generated
// setpoint. No other sensor can then be in its loop.
func (f Finding) Traced(j int) bool { return f.Control == j && f.Ratio < pureRatio && !f.Pure }

// Find examines a log whose first signals are measured, and the rest controls.
func Find(d lagged.Data, measured int) Finding {
	found := Finding{Ratio: 1}
	lags := d.Afford(min(lagged.TestLags, max(2, mostRegressors/(measured+1))), measured+1)
	if lags == 0 {
		return found
	}
	sums := lagged.NewSums(d, lags)
	for k := measured; k < len(d[0]); k++ {
		terms := append(lagged.Terms(k, k+1, 1, lags), lagged.Terms(0, measured, 0, lags)...)
		r := sums.Regress(terms, []lagged.Term{{Signal: k}})
		ratio := math.Sqrt(r.Covariance(len(terms)).At(0, 0) / r.Covariance(lags).At(0, 0))
		one := Finding{Control: k - measured, Ratio: ratio, Present: r.Test(lags).Found()}
		one.Pure = ratio < pureRatio && !generates(shortestLaw(sums, k, measured, lags))
		if one.Pure || (!found.Pure && ratio < found.Ratio) {
			found = one
		}
	}
	return found
}

// shortestLaw finds the control law with the fewest lags that predicts control k
// nearly as well as the longest, as spare lags would add modes of their own. It
// returns that law's denominator.
func shortestLaw(sums *lagged.Sums, k, measured, lags int) (own poly.Poly) {
	terms := lagged.Terms(0, measured, 0, 0)
	for lag := 1; lag <= lags; lag++ {
		terms = append(append(terms, lagged.Term{Signal: k, Lag: lag}), lagged.Terms(0, measured, lag, lag)...)
	}
	r, count := sums.Regress(terms, []lagged.Term{{Signal: k}}), measured
	for r.Covariance(count).At(0, 0) > nearlyAsWell*r.Covariance(len(terms)).At(0, 0) {
		count += 1 + measured
	}
	weights, _ := r.Weights(count, 0)
	own = poly.Poly{1}
	for at := measured; at < count; at += 1 + measured {
		own = append(own, -weights[at])
	}
	return own
}

// generates reports whether a law with this denominator has the modes
// of a smooth signal, such as a sum of sines or a chirp. Such a setpoint is a test
// signal, although its own past predicts it.
func generates(own poly.Poly) bool {
	var sums int
	for _, pole := range own.RootsNearOne() {
		if imag(pole) != 0 && cmplx.Abs(pole) > ringing {
			return true
		}
		if real(pole) > summing {
			sums++
		}
	}
	return sums > 1
}

// Exogenous takes out of each signal of effect what the past of a model's errors explains,
// which are the first so many signals of errors. That part is the old controller's answer to
// noise, and says nothing of the plant.
func Exogenous(effect, errors lagged.Data, outputs int) {
	lags := errors.Afford(min(lagged.TestLags, mostRegressors/outputs), outputs)
	if lags == 0 {
		return
	}
	var d lagged.Data
	for r, run := range errors {
		d = append(d, slices.Concat(run[:outputs], effect[r]))
	}
	terms := lagged.Terms(0, outputs, 1, lags)
	regression := lagged.NewSums(d, lags).Regress(terms, lagged.Terms(outputs, 2*outputs, 0, 0))
	for i := range outputs {
		weights, _ := regression.Weights(len(terms), i)
		for r, run := range errors {
			for k, term := range terms {
				poly.Poly{weights[k]}.Apply(effect[r][i], -1, run[term.Signal], term.Lag)
			}
		}
	}
}

// InLog is Find for a log's controls as they were logged, whatever they did between rows.
func InLog(log *record.Log, controls int) Finding {
	held := *log
	held.Ramp = false
	return Find(held.Series(lti.Span(0, log.States+controls)), log.States)
}
