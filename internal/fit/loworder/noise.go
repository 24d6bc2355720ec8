package loworder

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/kernel/linalg"
)

// Noise is what a model leaves: a level that drifts as a random walk and perhaps with a slope, plus noise with one lag.
// It turns such a signal into its innovations, by Kalman's filter from an unknown level.
type Noise struct {
	// variance has each reading's own, against that of the noise. It is nil if none has any.
	variance []float64
	x        [2]float64
	memory   float64
	slope
	// A row's surprise moves the level by its gain, the signal by its share and the slope by its turn. It counts by its scale.
	gains, shares, turns, scales []float64
	// first is the first row that says anything, and logSize what the scales add to the negative log likelihood.
	first   int
	logSize float64
}

// slope is that of a Noise's level: the standard deviation of its change in a row, and the share of it that lasts to the next.
type slope struct{ change, lasting float64 }

// NoiseBounds returns the range of a Noise's two numbers, for runs of so many rows. They are the
// lag's pole under atanh, and the logarithm of the drift in one row over the noise.
func NoiseBounds(rows int) (lower, upper []float64) {
	return []float64{-0.5, math.Log(0.1 / float64(rows))}, []float64{2.3, 3}
}

// Set makes the filter ready for two numbers, and runs of up to so many rows.
func (n *Noise) Set(x []float64, rows int) { n.set(x, slope{}, rows) }

// plain reports whether the level is the filter's only state.
func (n *Noise) plain() bool { return n.variance == nil && n.change == 0 }

func (n *Noise) set(x []float64, s slope, rows int) {
	if n.x == [2]float64(x) && n.slope == s && len(n.gains) == rows {
		return
	}
	if len(n.gains) != rows {
		columns := linalg.NewColumns(rows, 4)
		n.gains, n.shares, n.turns, n.scales = columns[0], columns[1], columns[2], columns[3]
	}
	n.x, n.slope, n.memory = [2]float64(x), s, math.Tanh(x[0])
	if !n.plain() {
		n.setFull()
		return
	}
	drift, variance, scale := math.Exp(2*x[1]), (1-n.memory)/(1+n.memory), 0.0
	for k := 1; k < rows; k++ {
		// The gain soon settles, unless there is little drift.
		if k < 3 || math.Abs(variance-n.gains[k-2]) > 1e-13 {
			variance = (variance + drift) / (1 + variance + drift)
			scale = math.Sqrt(1 - variance)
		}
		n.gains[k], n.scales[k] = variance, scale
	}
	n.logSize = 0
	for part := range slices.Chunk(n.scales[1:], 50) {
		n.logSize -= math.Log(floats.Prod(part))
	}
}

// setFull runs the covariance of the filter whose states are the signal v, the level l and the slope s.
func (n *Noise) setFull() {
	n.first = max(0, slices.IndexFunc(n.variance, func(v float64) bool { return !math.IsInf(v, 1) }))
	a, b, drift, walk := n.memory, n.lasting, math.Exp(2*n.x[1]), n.change*n.change
	var vv, vl, vs, ls float64
	ll, ss, product := (1-a)/(1+a), walk/max(1-b*b, 1/float64(len(n.gains))), 1.0
	n.logSize = 0
	for k := n.first + 1; k < len(n.gains); k++ {
		ll, ls, ss, vl, vs = ll+2*ls+ss+drift, b*(ls+ss), b*b*ss+walk, vl+vs, b*vs
		vv, vl, vs = a*a*vv+2*a*vl+ll+1, a*vl+ll, a*vs+ls
		size := vv
		if n.variance != nil {
			size += n.variance[k]
		}
		if math.IsInf(size, 1) {
			continue
		}
		weight := 1 / size
		n.gains[k], n.shares[k], n.turns[k], n.scales[k] = vl*weight, vv*weight, vs*weight, math.Sqrt(weight)
		ll, ls, ss = ll-n.gains[k]*vl, ls-n.gains[k]*vs, ss-n.turns[k]*vs
		vv, vl, vs = vv*(1-n.shares[k]), vl*(1-n.shares[k]), vs*(1-n.shares[k])
		if product *= size; product > 1e100 {
			n.logSize, product = n.logSize+math.Log(product)/2, 1
		}
	}
	n.logSize += math.Log(product) / 2
}

// Whiten replaces a run by its innovations, and returns it.
func (n *Noise) Whiten(v []float64) []float64 {
	last := v[n.first]
	level, gains, scales := (1-n.memory)*last, n.gains[:len(v)], n.scales[:len(v)]
	if !n.plain() {
		var slope float64
		for k, now := range v {
			level += slope
			expected := n.memory*last + level
			surprise := now - expected
			v[k], last = surprise*scales[k], expected+n.shares[k]*surprise
			level, slope = level+gains[k]*surprise, n.lasting*slope+n.turns[k]*surprise
		}
		return v
	}
	for k, now := range v {
		change := now - n.memory*last
		v[k], last, level = (change-level)*scales[k], now, (1-gains[k])*level+gains[k]*change
	}
	return v
}

// discounted returns a copy of a run in which each reading is shrunk by its own variance.
func (n *Noise) discounted(v []float64) []float64 {
	v = slices.Clone(v)
	for at, variance := range n.variance {
		v[at] /= math.Sqrt(1 + variance)
	}
	return v
}

// Sensor returns the white noise that is as strong at the highest frequencies, for innovations of size 1.
func (n *Noise) Sensor() float64 {
	return math.Sqrt(1+math.Exp(2*n.x[1])/3.3) / math.Sqrt(1+1.3*n.memory+n.memory*n.memory)
}
