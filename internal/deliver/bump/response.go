package bump

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/fit/process"
)

const (
	// crossoverLag is the plant's phase lag, in radians, at the highest frequency that a PID's loop leans on.
	crossoverLag = 5 * math.Pi / 6
	// faintMode is the share of the plant's gain at that frequency below which a resonance cannot trouble the loop.
	faintMode = 0.1
	// nudge is the share by which a parameter is changed for a derivative.
	nudge = 1e-3
)

// answer returns a path's output at each row, from rest.
func answer(p process.Path, levels []float64, every float64) []float64 {
	run, y := process.NewRunner(p.Transfer().Plant().Sample(every), len(levels)), make([]float64, len(levels))
	for k := range levels {
		y[k] = run.Outputs()[0]
		run.Advance(levels[k : k+1])
	}
	return y
}

func furthest(p process.Path, levels []float64, every float64) float64 {
	return floats.Norm(answer(p, levels, every), math.Inf(1))
}

// paced returns a path with all its times longer by a factor.
func paced(p process.Path, factor float64) process.Path {
	times := func(v []float64) []float64 { return floats.ScaleTo(make([]float64, len(v)), factor, v) }
	pairs := func(all []process.Resonance) (slower []process.Resonance) {
		for _, pair := range all {
			slower = append(slower, process.Resonance{Frequency: pair.Frequency / factor, Damping: pair.Damping})
		}
		return slower
	}
	p.TimeConstants, p.Leads, p.DeadTime = times(p.TimeConstants), times(p.Leads), factor*p.DeadTime
	p.Resonances, p.Antiresonances = pairs(p.Resonances), pairs(p.Antiresonances)
	return p
}

// logResponse returns the logarithm of a path's response over its gain, at a frequency in rad/s. Its phase is not wrapped.
func logResponse(p process.Path, w float64) complex128 {
	factors := func(times []float64, pairs []process.Resonance) (sum complex128) {
		for _, time := range times {
			sum += cmplx.Log(complex(1, w*time))
		}
		for _, pair := range pairs {
			x := w / pair.Frequency
			sum += cmplx.Log(complex(1-x*x, 2*pair.Damping*x))
		}
		return sum
	}
	return factors(p.Leads, p.Antiresonances) - factors(p.TimeConstants, p.Resonances) - complex(0, w*p.DeadTime) -
		complex(float64(p.Integrators), 0)*cmplx.Log(complex(0, w))
}

// crossover returns the highest frequency that matters to a loop, of those that rows so far apart can show.
func crossover(p process.Path, every float64) float64 {
	limit := max(crossoverLag, float64(p.Integrators)*math.Pi/2+math.Pi/6)
	highest := 1.0 / rowsPerRadian / every
	w := min(highest, 0.1/settling(p))
	for w < highest && -imag(logResponse(p, w)) < limit {
		w *= 1.05
	}
	return w
}

// modes returns the frequencies of the resonances that a loop at a period must allow for, the lowest first. The period may be
// zero.
func modes(p process.Path, period float64) (all []float64) {
	for _, pair := range p.Ringing() {
		w := crossover(p, max(period, 0.1/rowsPerRadian/pair.Frequency))
		if pair.Frequency*period < math.Pi && real(logResponse(p, pair.Frequency)-logResponse(p, w)) > math.Log(faintMode) {
			all = append(all, pair.Frequency)
		}
	}
	return all
}

// nudged returns the path with a small change in each parameter but its gain.
func nudged(p process.Path, every float64) []process.Path {
	var all []process.Path
	add := func() *process.Path {
		all = append(all, paced(p, 1))
		return &all[len(all)-1]
	}
	add().DeadTime += nudge * every
	for k := range p.TimeConstants {
		add().TimeConstants[k] *= 1 + nudge
	}
	for k := range p.Resonances {
		add().Resonances[k].Frequency *= 1 + nudge
		add().Resonances[k].Damping *= 1 + nudge
	}
	for k, pair := range p.Antiresonances {
		if pair.Frequency*every < math.Pi {
			add().Antiresonances[k].Frequency *= 1 + nudge
			add().Antiresonances[k].Damping *= 1 + nudge
		}
	}
	return all
}

// standardError returns the Cramér–Rao bound on a path's response, as a share, for white noise of size 1. It is the largest of
// those at the crossover, a decade below, and the modes that the rows can show. The output's level and a steady drift are
// unknown too.
func standardError(p process.Path, levels []float64, every float64) float64 {
	y, others := answer(p, levels, every), nudged(p, every)
	columns := [][]float64{slices.Repeat([]float64{1}, len(y)), floats.Span(make([]float64, len(y)), -1, 1), y}
	for _, other := range others {
		columns = append(columns, floats.SubTo(make([]float64, len(y)), answer(other, levels, every), y))
	}
	// The information is scaled to a unit diagonal. The ridge is for parameters with one effect, as equal lags are.
	const ridge = 1e-9
	n := len(columns)
	information, sizes := mat.NewSymDense(n, nil), make([]float64, n)
	for a := range n {
		sizes[a] = max(floats.Norm(columns[a], 2), 1e-100)
		for b := range a {
			information.SetSym(a, b, floats.Dot(columns[a], columns[b])/sizes[a]/sizes[b])
		}
		information.SetSym(a, a, 1+ridge)
	}
	var factor mat.Cholesky
	var covariance mat.SymDense
	if !factor.Factorize(information) || factor.InverseTo(&covariance) != nil {
		return math.MaxFloat32
	}
	var most float64
	highest := crossover(p, every)
	for _, w := range append(modes(p, every), highest, highest/10) {
		gain, phase := mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
		gain.SetVec(2, 1/sizes[2])
		for k, other := range others {
			change := logResponse(other, w) - logResponse(p, w)
			gain.SetVec(3+k, real(change)/sizes[3+k])
			phase.SetVec(3+k, imag(change)/sizes[3+k])
		}
		most = max(most, mat.Inner(gain, &covariance, gain)+mat.Inner(phase, &covariance, phase))
	}
	return math.Sqrt(most)
}
