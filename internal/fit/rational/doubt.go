package rational

import (
	"math"
	"math/cmplx"
	"slices"
)

const (
	// scatterReach is the number of points, each way, whose scatter gives a point's doubt. That is then good to about a sixth.
	scatterReach = 15
	// leastDoubt is the finest detail that is modelled. It moves a peak of 2 by 1%.
	leastDoubt = 0.005
	// clearDoubt is the most doubt at which an error is still about normal in the logarithm. Pure noise has about 1.
	clearDoubt = 0.3
	// strayDoubts is a distance that noise does not reach, even where its doubt came out a third too low.
	strayDoubts = 6.0
	// mostAverages is the most that a coherence is taken to come from.
	mostAverages = 100
	// mergedPoints is about how many a dense table keeps, beside those that its sharp features need.
	mergedPoints = 300
	// mergedChange is the most change in the logarithm among points that are averaged, beside their noise.
	// The mean is then off by a tenth of leastDoubt.
	mergedChange = 0.1
)

// doubt returns each value's, from the scatter about it or from its coherence, whichever gives more.
// By Bendat and Piersol, a coherence c from n averages gives √((1 − c)/(c·n)). The scatter tells n. Leakage, or noise in the
// stimulus's reading, also lowers the gain by a factor of up to c, which no averaging removes. That is taken as two doubts.
func (t Table) doubt() []float64 {
	doubt := t.scatter()
	if t.Coherence == nil {
		return doubt
	}
	var single, ratios []float64
	for k, c := range t.Coherence {
		c = max(1e-6, min(c, 1-1e-12))
		single = append(single, math.Sqrt((1-c)/c))
		ratios = append(ratios, doubt[k]/single[k])
	}
	scale := max(1/math.Sqrt(mostAverages), min(median(ratios), 1))
	for k := range doubt {
		doubt[k] = max(doubt[k], scale*single[k], math.Log1p(single[k]*single[k])/2)
	}
	return doubt
}

// miss returns how far a point's logarithm is from the cubic through four others, which rise, and the variance of that in
// units of one point's.
func (t Table) miss(k int, others [4]int) (miss complex128, variance float64) {
	var sum, own complex128
	variance = 1
	for place, i := range others {
		if place > 0 {
			own += cmplx.Log(t.Values[i] / t.Values[others[place-1]])
		}
		if i < k && others[min(place+1, 3)] > k {
			miss = own + cmplx.Log(t.Values[k]/t.Values[i])
		}
		weight := 1.0
		for _, j := range others {
			if j != i {
				weight *= math.Log(t.Frequencies[k]/t.Frequencies[j]) / math.Log(t.Frequencies[i]/t.Frequencies[j])
			}
		}
		sum, variance = sum+complex(weight, 0)*own, variance+weight*weight
	}
	return miss - sum, variance
}

// stray reports whether a point alone is far off its neighbours' curve. A mode would move them too.
func (t Table) stray(k int, doubt float64) bool {
	off := func(k int, others [4]int) float64 {
		miss, variance := t.miss(k, others)
		return cmplx.Abs(miss) / math.Sqrt(variance) / max(doubt, leastDoubt)
	}
	return k >= 3 && k+3 < len(t.Values) && off(k, [4]int{k - 2, k - 1, k + 1, k + 2}) >= strayDoubts &&
		max(off(k-1, [4]int{k - 3, k - 2, k + 1, k + 2}), off(k+1, [4]int{k - 2, k - 1, k + 2, k + 3})) <= strayDoubts/2
}

// scatter compares each point with the cubic through its four neighbours. A running median passes over sharp modes.
func (t Table) scatter() []float64 {
	n := len(t.Values)
	var squares []float64
	for k := 2; k < n-2; k++ {
		miss, variance := t.miss(k, [4]int{k - 2, k - 1, k + 1, k + 2})
		squares = append(squares, squared(miss)/variance)
	}
	doubt := make([]float64, n)
	for k := range doubt {
		first := max(0, min(k-2-scatterReach, len(squares)-2*scatterReach-1))
		// The square of a complex normal error has a median of ln 2 times its mean.
		doubt[k] = math.Sqrt(median(squares[first:min(first+2*scatterReach+1, len(squares))]) / math.Ln2)
	}
	return doubt
}

func squared(v complex128) float64 { return real(v)*real(v) + imag(v)*imag(v) }

func median(values []float64) float64 {
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	return sorted[len(sorted)/2]
}

// clear returns the points that stand clear of the noise.
func (p Points) clear() Points {
	out := Points{Period: p.Period}
	for k, doubt := range p.Doubt {
		if doubt < clearDoubt {
			out.add(p.Frequencies[k], p.Values[k], doubt)
		}
	}
	return out
}

// merged averages the logarithms of clear neighbours that are close in both frequency and value.
func (p Points) merged() Points {
	clear, out := p.clear().Frequencies, Points{Period: p.Period}
	width := math.Pow(clear[len(clear)-1]/clear[0], 1.0/mergedPoints)
	for first, end := 0, 0; first < len(p.Values); first = end {
		var sum complex128
		var place, variance float64
		for ; end < len(p.Values); end++ {
			change := cmplx.Log(p.Values[end] / p.Values[first])
			if end > first && (p.Frequencies[end] >= width*p.Frequencies[first] || max(p.Doubt[first], p.Doubt[end]) >= clearDoubt ||
				cmplx.Abs(change) > mergedChange+3*math.Sqrt2*p.Doubt[first]) {
				break
			}
			sum, variance = sum+change, variance+p.Doubt[end]*p.Doubt[end]
			place += math.Log(p.Frequencies[end] / p.Frequencies[first])
		}
		count := float64(end - first)
		out.add(p.Frequencies[first]*math.Exp(place/count), p.Values[first]*cmplx.Exp(sum/complex(count, 0)), math.Sqrt(variance)/count)
	}
	return out
}
