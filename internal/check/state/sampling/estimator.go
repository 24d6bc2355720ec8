package sampling

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
)

// estimator returns the system that gives every state from the measured ones. A
// rate is the difference between two periods, through two equal low-pass stages
// that together lag by so many seconds. It uses no model, so neither a load nor a
// saturated control can bias it.
func (d *Design) estimator(period, filter float64) lti.System {
	n := d.game.Nx
	s := lti.Zero(max(1, 2*(n-len(d.measured))), len(d.measured), n)
	for o, i := range d.measured {
		s.D.Set(i, o, 1)
	}
	pole, next := filter/(filter+2*period), 0
	// differentiate makes state i the rate of another, whose rows are complete.
	differentiate := func(i, of int) {
		smooth, rate := next, next+1
		next += 2
		toRate := (1 - pole) * (1 - pole) * d.states[of] / d.states[i] / period
		for _, rows := range [][2]*mat.Dense{{s.A, s.C}, {s.B, s.D}} {
			source := rows[1].RawRowView(of)
			floats.ScaleTo(rows[0].RawRowView(smooth), 1-pole, source)
			floats.ScaleTo(rows[0].RawRowView(rate), toRate, source)
		}
		s.A.Set(smooth, smooth, pole)
		s.A.Set(rate, smooth, -toRate)
		s.A.Set(rate, rate, pole)
		copy(s.C.RawRowView(i), s.A.RawRowView(rate))
		copy(s.D.RawRowView(i), s.B.RawRowView(rate))
	}
	for _, state := range d.measured {
		for of, i := state, slices.Index(d.rateOf, state); i >= 0; of, i = i, slices.Index(d.rateOf, i) {
			differentiate(i, of)
		}
	}
	return s
}

// filters lists the lags worth trying, the quietest first: those that cost the loop
// little against plain differences, and then none.
func (d *Design) filters(period float64) (lags []float64) {
	if len(d.measured) == d.game.Nx {
		return []float64{0}
	}
	plain := d.loop(period, 0)
	if !(plain.Growth() < 0) {
		return []float64{0}
	}
	s := d.continuous(d.model, plain)
	fastest := linalg.SpectrumOf(lti.Sum(s.A, 1, lti.Product(s.B, d.gain))).Radius
	peak, _ := plain.Sweep().Sensitivity()
	figure := d.figure(d.model, plain)
	for lag := longestFilter / fastest; lag > period/4 && len(lags) < filtersTried; lag /= 2 {
		loop := d.loop(period, lag)
		if !(loop.Growth() < 0) || (d.game.Nw > 0 && d.figure(d.model, loop) > filterLevel*figure) {
			continue
		}
		if with, _ := loop.Sweep().Sensitivity(); with <= max(filterPeak*peak, amplePeak) {
			lags = append(lags, lag)
		}
	}
	return append(lags, 0)
}
