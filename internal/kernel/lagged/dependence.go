package lagged

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

const (
	// TestLags is the past that a test looks at, in rows or blocks of them.
	TestLags = 32
	// FalseAlarm is the chance that signals with no link are found to have one. A
	// lower one would let a larger link go unseen.
	FalseAlarm = 1e-4
	// Detectable is the Excess at which a link is nearly always found: twice what
	// FalseAlarm asks of one input.
	Detectable = 80
)

// strides are the lengths of the blocks over which a test is repeated, so that it
// also sees links that are slow against the rows.
var strides = []int{1, 4, 16, 64}

// Link is the outcome of a likelihood-ratio test of whether some signals improve
// the prediction of others.
type Link struct {
	// P is the probability of so large an improvement by chance.
	P float64
	// Excess is twice the gain in log likelihood, less what chance gives.
	Excess float64
	// Stride is the shortest block of rows that shows at least half of it.
	Stride int
}

// Found reports whether the link is beyond chance.
func (l Link) Found() bool { return l.P < FalseAlarm }

// Test compares the target's errors with so many regressors and with all.
func (r *Regression) Test(fewer int) Link {
	added, spare := float64(r.regressors-fewer), float64(r.sums.Rows-r.regressors-1)
	ratio := r.Covariance(fewer).At(0, 0) / r.Covariance(r.regressors).At(0, 0)
	if !(ratio > 1 && ratio < math.Inf(1)) {
		return Link{P: 1, Stride: 1}
	}
	// This is the tail of the F distribution, in a form that keeps small values.
	p := distuv.Beta{Alpha: spare / 2, Beta: added / 2}.CDF(1 / ratio)
	return Link{P: p, Excess: (spare+added/2)*math.Log(ratio) - added, Stride: 1}
}

// Depends tests whether the past of the other signals helps to predict any of the
// first few, beyond what that one's own past does.
func Depends(d Data, first int) Link {
	link, tests := Link{P: 1, Stride: 1}, 0.0
	excess := make([]float64, len(strides))
	for s, stride := range strides {
		blocks := d.Averaged(stride, 0, 0)
		if len(blocks) == 0 {
			break
		}
		signals := len(blocks[0])
		lags := blocks.Afford(TestLags, 1+signals-first)
		if lags == 0 || (stride > 1 && lags < TestLags/4) {
			break
		}
		sums := NewSums(blocks, lags)
		for k := range first {
			regressors := append(Terms(k, k+1, 1, lags), Terms(first, signals, 1, lags)...)
			one := sums.Regress(regressors, []Term{{k, 0}}).Test(lags)
			link.P = min(link.P, one.P)
			excess[s] += one.Excess
			tests++
		}
	}
	link.P, link.Excess = min(1, link.P*max(tests, 1)), slices.Max(excess)
	link.Stride = strides[slices.IndexFunc(excess, func(v float64) bool { return v >= min(link.Excess, link.Excess/2) })]
	return link
}
