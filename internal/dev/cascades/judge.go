package cascades

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"
)

// PI is a loop's gains. Its integral has the present error.
type PI struct{ Kp, Ki float64 }

// control runs the loops from one inwards, for a period. It sets the setpoints of the others, and returns the control.
func (p Plant) control(loops []PI, from int, setpoints, readings, integrals []float64) (u float64) {
	u = setpoints[from]
	for i := from; i < len(loops); i++ {
		setpoints[i] = u
		integrals[i] += loops[i].Ki * p.Period * (u - readings[i])
		u = loops[i].Kp*(u-readings[i]) + integrals[i]
	}
	return u
}

// Peak returns the highest of S and T at every place: for each loop with those inside it closed and those outside in manual, and
// at the control each time. It does not show whether the loops are stable.
func (p Plant) Peak(loops []PI) (most float64) {
	height := func(l complex128) float64 { return max(1, cmplx.Abs(l)) / cmplx.Abs(1+l) }
	for angle := 1e-4; angle < 2; angle *= 1.02 {
		back := 1 - cmplx.Rect(1, -angle)
		// The loop at the control is the sum of those through each sensor.
		through, around := back/complex(0, angle), complex128(0)
		for i, l := range slices.Backward(loops) {
			through *= p.Parts[i].at(angle/p.Period) * (complex(l.Kp, 0) + complex(l.Ki*p.Period, 0)/back)
			most = max(most, height(through/(1+around)), height(around+through))
			around += through
		}
	}
	return most
}

// horizon returns the periods in which a useful tuning settles.
func (p Plant) horizon() int {
	var sum float64
	for _, part := range p.Parts {
		sum += part.time()
	}
	return int(max(400, 30*sum/p.Period))
}

// loadError returns the integral of the absolute error of loop from, with those outside it in manual, after a load of 1 at the input
// of a part. It is infinite if that does not die away.
func (p Plant) loadError(loops []PI, from, part int) (sum float64) {
	rig, setpoints, integrals := p.Start(), make([]float64, len(loops)), make([]float64, len(loops))
	rig.Loads[part] = 1
	for range 40 {
		before := sum
		for range p.horizon() / 8 {
			rig.Advance(p.control(loops, from, setpoints, rig.Y, integrals))
			sum += math.Abs(rig.Y[from]) * p.Period
		}
		if sum-before < 1e-3*sum {
			return sum
		}
	}
	return math.Inf(1)
}

// LoadErrors returns those of the output after a load at each part's input. They are infinite unless the cascade is stable, with
// its outer loops in manual too.
func (p Plant) LoadErrors(loops []PI) (all []float64) {
	for i := range loops {
		if i > 0 && math.IsInf(p.loadError(loops, i, i), 1) {
			return slices.Repeat([]float64{math.Inf(1)}, len(loops))
		}
		all = append(all, p.loadError(loops, 0, i))
	}
	return all
}

// Skogestad returns the tuning of his SIMC rules with the half rule, from the inside out (Skogestad, 2003). Each closed loop's time
// constant is slowness times its effective dead time, and both then count in the loop outside it.
func (p Plant) Skogestad(slowness float64) []PI {
	loops, inside := make([]PI, len(p.Parts)), []float64(nil)
	delay := p.Period / 2
	for i, part := range slices.Backward(p.Parts) {
		gain, lags := part.Gain, slices.Concat(part.Lags, inside, []float64{0, 0})
		if delay += part.Delay + max(0, -part.Lead); part.Lead > 0 {
			// The lead cancels the slowest lag, and their ratio goes to the gain.
			gain, lags = gain*part.Lead/lags[0], lags[1:]
		}
		slices.Sort(lags)
		slices.Reverse(lags)
		lag := math.Inf(1)
		if !part.Integrates {
			lag, lags = lags[0]+lags[1]/2, lags[1:]
			gain /= lag
		}
		delay += floats.Sum(lags) - lags[0]/2
		loops[i].Kp = 1 / (gain * (1 + slowness) * delay)
		loops[i].Ki, inside = loops[i].Kp/min(lag, 4*(1+slowness)*delay), []float64{slowness * delay}
	}
	return loops
}

// Search returns the PIs with the least product of the load errors within a peak. It is Nelder and Mead's method with a penalty,
// from Skogestad's rules at two speeds, and is started again until it gains no more.
func (p Plant) Search(peak float64) (best []PI) {
	least := math.Inf(1)
	for _, slowness := range []float64{1.5, 3} {
		start := p.Skogestad(slowness)
		at := func(x []float64) (loops []PI) {
			for i, l := range start {
				loops = append(loops, PI{l.Kp * math.Exp(x[2*i]), l.Ki * math.Exp(x[2*i+1])})
			}
			return loops
		}
		cost := func(x []float64) float64 {
			loops := at(x)
			excess := max(0, p.Peak(loops)/peak-1)
			if excess > 0.5 {
				return 1e3 + excess
			}
			return min(math.Log(stat.GeometricMean(p.LoadErrors(loops), nil))+20*excess, 2e3)
		}
		x := make([]float64, 2*len(start))
		for last := math.Inf(1); ; {
			// The limit on the evaluations is the only end, and is no error.
			found, _ := optimize.Minimize(optimize.Problem{Func: cost}, x, &optimize.Settings{FuncEvaluations: 80 * len(x)},
				&optimize.NelderMead{SimplexSize: 0.15})
			if x = found.X; found.F < least {
				best, least = at(x), found.F
			}
			if !(found.F < last-0.003) {
				break
			}
			last = found.F
		}
	}
	return best
}
