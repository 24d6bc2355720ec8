// Package process holds linear plants with dead time, as a process engineer writes
// them, and samples them.
package process

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/poly"
)

// The limits on a plant.
const (
	// MaxSignals is for the outputs, and again for the controls.
	MaxSignals = 8
	// longestDelay is the most periods of dead time in a model.
	longestDelay = 1e6
	// MaxDegree is for one transfer function, and MaxStates for the whole plant.
	MaxDegree, MaxStates = 20, 128
)

// Transfer is the function Numerator/Denominator·exp(−Delay·s). The coefficients run
// from the highest power of s down. The zero Transfer is no path at all.
type Transfer struct {
	Numerator, Denominator []float64
	Delay                  float64
}

// Plant is a continuous linear plant. Set Transfer, or else A, B and C.
type Plant struct {
	// Transfer has a row for each output, with an element for each control.
	Transfer [][]Transfer
	// A, B and C are those of ẋ = Ax + Bu, y = Cx.
	A, B, C *mat.Dense
	// Delay is a dead time in seconds on every control, beside any in Transfer.
	Delay float64
}

func (t Transfer) absent() bool {
	return !slices.ContainsFunc(t.Numerator, func(v float64) bool { return v != 0 })
}

// Validate returns an error unless t is causal and of a size that can be used.
func (t Transfer) Validate() error {
	numerator, denominator := poly.Poly(t.Numerator).Trimmed(), poly.Poly(t.Denominator).Trimmed()
	switch {
	case !linalg.Finite(slices.Concat(numerator, denominator, []float64{t.Delay})):
		return errors.New("its numbers must be finite")
	case t.absent():
	case len(denominator) == 0 || denominator[0] == 0:
		return errors.New("it divides by zero")
	case len(denominator) > MaxDegree+1:
		return fmt.Errorf("its degree is over the limit of %d", MaxDegree)
	case len(numerator) > len(denominator):
		return errors.New("its numerator has a higher degree than its denominator, as no real plant's has")
	case t.Delay < 0:
		return errors.New("it acts before its input: a dead time is exp(-T*s), with T from 0 up")
	}
	return nil
}

// Validate returns an error unless the plant is whole, and has so many signals.
func (p *Plant) Validate(outputs, controls int) error {
	if p == nil || (p.Transfer == nil) == (p.A == nil || p.B == nil || p.C == nil) {
		return errors.New("needs either transfer functions or the matrices A, B and C")
	}
	if !(p.Delay >= 0 && p.Delay < 1e100) {
		return fmt.Errorf("the delay must be finite and not negative, not %g", p.Delay)
	}
	var states int
	if p.Transfer == nil {
		n, columns := p.A.Dims()
		rows, m := p.B.Dims()
		height, width := p.C.Dims()
		states = n
		if columns != n || rows != n || width != n || m != controls || height != outputs {
			return fmt.Errorf("the matrices A, B and C must be n×n, n×%d and %d×n", controls, outputs)
		}
		if !linalg.InRange(p.A) || !linalg.InRange(p.B) || !linalg.InRange(p.C) {
			return errors.New("the matrices A, B and C must be finite")
		}
	} else if len(p.Transfer) != outputs || slices.ContainsFunc(p.Transfer, func(row []Transfer) bool {
		return len(row) != controls
	}) {
		return fmt.Errorf("needs %d×%d transfer functions, a row for each output", outputs, controls)
	}
	for k, t := range slices.Concat(p.Transfer...) {
		if err := t.Validate(); err != nil {
			return fmt.Errorf("row %d, column %d: %w", k/controls+1, k%controls+1, err)
		}
		states += max(0, len(t.Denominator)-1)
	}
	if states > MaxStates {
		return fmt.Errorf("has %d states; the limit is %d", states, MaxStates)
	}
	return nil
}

// realise returns a transfer function without its delay, in continuous time.
func (t Transfer) realise() lti.System {
	numerator, denominator := poly.Poly(t.Numerator).Trimmed(), poly.Poly(t.Denominator).Trimmed()
	if t.absent() {
		numerator, denominator = poly.Poly{0}, poly.Poly{1}
	}
	// An integrator that a zero cancels is not there.
	for len(numerator) > 1 && numerator[len(numerator)-1] == 0 && denominator[len(denominator)-1] == 0 {
		numerator, denominator = numerator[:len(numerator)-1], denominator[:len(denominator)-1]
	}
	if len(denominator) == 1 {
		s := lti.Static(mat.NewDense(1, 1, []float64{numerator[0] / denominator[0]}))
		s.A.Set(0, 0, math.Inf(-1))
		return s
	}
	return poly.Realise(denominator, numerator)
}

// hold samples a path whose input is late by less than a period. A direct term reaches
// the output in time for the next reading.
func hold(s lti.System, period, delay float64) lti.System {
	direct := lti.Zero(1, 1, 1)
	direct.B.Set(0, 0, 1)
	direct.C.Set(0, 0, s.D.At(0, 0))
	if math.IsInf(s.A.At(0, 0), -1) {
		return direct
	}
	held := lti.Hold(s.A, s.B, s.C, period, delay)
	if direct.C.At(0, 0) == 0 {
		return held
	}
	return lti.Parallel(held, direct)
}

// Sample returns a valid plant under controls that are held for a period. It is exact.
func (p *Plant) Sample(period float64) lti.Ported {
	if p.Transfer == nil {
		_, m := p.B.Dims()
		unit := lti.Balancing(p.A)
		whole, rest := lti.SplitDelay(p.Delay, period)
		out := lti.Ported{Inputs: m}
		out.Core = lti.Hold(lti.Rescaled(p.A, unit, unit), lti.Rescaled(p.B, unit, nil), lti.Rescaled(p.C, nil, unit), period, rest)
		for j := range m {
			out.Ports = append(out.Ports, lti.Port{Input: j, Delay: float64(whole)})
		}
		return out
	}
	out := lti.Ported{Inputs: len(p.Transfer[0])}
	var paths []lti.System
	var rows []int
	for i, row := range p.Transfer {
		for j, t := range row {
			whole, rest := lti.SplitDelay(p.Delay+t.Delay, period)
			paths, rows = append(paths, hold(t.realise(), period, rest)), append(rows, i)
			out.Ports = append(out.Ports, lti.Port{Input: j, Delay: float64(whole)})
		}
	}
	out.Core = lti.Diagonal(paths...).Between(nil, lti.Selection(rows, len(p.Transfer)).T()).Pruned()
	return out
}

// Poles returns those of a valid plant, in continuous time.
func (p *Plant) Poles() (poles []complex128) {
	if p.Transfer == nil {
		return lti.System{A: p.A}.Poles()
	}
	for _, t := range slices.Concat(p.Transfer...) {
		if !t.absent() {
			poles = append(poles, poly.Poly(t.Denominator).Roots()...)
		}
	}
	return poles
}

// LongestDelay returns the longest dead time of a valid plant.
func (p *Plant) LongestDelay() (longest float64) {
	for _, t := range slices.Concat(p.Transfer...) {
		longest = max(longest, t.Delay)
	}
	return longest + p.Delay
}

// Workable reports whether a plant was sampled at a period in proportion to its modes and its dead time.
func Workable(held lti.Ported) bool {
	return held.Core.Finite() && held.LongestDelay() <= longestDelay
}

// Plant returns the plant that has this path alone.
func (t Transfer) Plant() *Plant { return &Plant{Transfer: [][]Transfer{{t}}} }

// Changed returns a plant of transfer functions with a change to each.
func (p *Plant) Changed(change func(Transfer) Transfer) *Plant {
	out := &Plant{Delay: p.Delay, Transfer: make([][]Transfer, len(p.Transfer))}
	for i, row := range p.Transfer {
		for _, t := range row {
			out.Transfer[i] = append(out.Transfer[i], change(t))
		}
	}
	return out
}

// Sharpened returns the path with more gain near the sampling rate of a log, and about the same phase. Rows a
// step apart do not show how smooth a plant is between them. A path with one more pole than zeros is as sharp
// as a plant can be, unless a sensor that holds its readings has blurred it.
func (t Transfer) Sharpened(step float64, blurred bool) Transfer {
	if excess := len(t.Denominator) - len(t.Numerator); excess > 1 || blurred && excess > 0 {
		t.Numerator, t.Delay = poly.Poly(t.Numerator).Times(poly.Poly{step / 2, 1}), t.Delay+step/2
	}
	return t
}
