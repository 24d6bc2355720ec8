package unmodelled

import (
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"

	"alphapi/internal/fit/freeorder"
	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/lti"
)

const (
	// ringing is the damping ratio below which a mode is a resonance.
	ringing = 0.3
	// prominence is how far a resonance must rise above the fitted model, and above
	// the response half an octave to each side. Noise gives lesser ripples.
	prominence = 1.5
	// mostOf is the share of the difference that a lag or a delay must account for.
	mostOf = 0.7
)

// comparison holds two models' responses in each band. They are weighted so that
// the squared difference between them is a loss of likelihood.
type comparison struct {
	arx          *freeorder.ARX
	fitted       *lti.Response
	controls     int
	angles       []float64
	free, simple [][]complex128
}

// compare weighs a model of free order against the fitted one, on the former's data.
func compare(arx *freeorder.ARX, fitted lti.System, d lagged.Data) *comparison {
	_, controls, _ := fitted.Dims()
	c := &comparison{arx: arx, fitted: lti.NewResponse(fitted), controls: controls}
	b := lagged.NewBands(d)
	var energy [][]float64
	for j := range controls {
		energy = append(energy, b.Energy(d, arx.Outputs+j))
	}
	for k, angle := range b.Centres {
		a, free := arx.Polynomials(angle, controls)
		simple := a.Mul(c.fitted.At(angle))
		for at := range free.Data {
			weight := complex(math.Sqrt(energy[at%controls][k]), 0)
			free.Data[at] *= weight
			simple.Data[at] *= weight
		}
		c.angles, c.free, c.simple = append(c.angles, angle), append(c.free, free.Data), append(c.simple, simple.Data)
	}
	return c
}

// name says what the model of free order adds, or nothing if that has no simple form.
func (c *comparison) name(step float64) string {
	if pole := c.resonance(); pole != 0 {
		frequency := cmplx.Abs(pole) / step
		return fmt.Sprintf("a resonance at %.3g rad/s (%.3g Hz)", frequency, frequency/(2*math.Pi))
	}
	name, least := "", (1-mostOf)*c.loss(func(float64) complex128 { return 1 })
	for rows := 0.2; rows < 2*freeorder.MaxLags; rows *= 1.04 {
		if loss := c.loss(func(angle float64) complex128 { return 1 / complex(1, angle*rows) }); loss < least {
			name, least = fmt.Sprintf("a lag of about %.2g s", rows*step), loss
		}
		if loss := c.loss(func(angle float64) complex128 { return cmplx.Rect(1, -angle*rows) }); loss < least {
			name, least = fmt.Sprintf("a delay of about %.2g s", rows*step), loss
		}
	}
	return name
}

// loss returns the difference that is left once the fitted model is multiplied by a
// factor, and by the gain that suits it best.
func (c *comparison) loss(factor func(angle float64) complex128) float64 {
	var free, cross, simple float64
	for k, angle := range c.angles {
		h := factor(angle)
		free += real(cmplxs.Dot(c.free[k], c.free[k]))
		cross += real(h * cmplxs.Dot(c.free[k], c.simple[k]))
		simple += real(h*cmplx.Conj(h)) * real(cmplxs.Dot(c.simple[k], c.simple[k]))
	}
	return free - max(cross, 0)*cross/simple
}

// resonance returns the logarithm of the ringing pole that the log shows most
// clearly and the fitted model lacks, or zero.
func (c *comparison) resonance() (found complex128) {
	excess := func(angle float64) float64 {
		a, b := c.arx.Polynomials(angle, c.controls)
		free, simple := a.Inverse().Mul(b), c.fitted.At(angle)
		for at := range free.Data {
			noise := complex(c.arx.Noise[at/c.controls], 0)
			free.Data[at] /= noise
			simple.Data[at] /= noise
		}
		return free.Frobenius() / simple.Frobenius()
	}
	clearest := float64(lagged.Detectable)
	for _, pole := range c.arx.System(c.controls).Poles() {
		s := cmplx.Log(pole)
		angle := imag(s)
		if !(angle > 0 && angle < math.Pi && math.Abs(real(s)) < ringing*cmplx.Abs(s)) {
			continue
		}
		if excess(angle) < prominence*max(1, excess(angle/math.Sqrt2), excess(min(angle*math.Sqrt2, math.Pi))) {
			continue
		}
		var loss float64
		for k, near := range c.angles {
			if math.Abs(math.Log(near/angle)) < math.Ln2/4 {
				loss += math.Pow(cmplxs.Distance(c.free[k], c.simple[k], 2), 2)
			}
		}
		if loss*excess(angle) > clearest && loss > lagged.Detectable {
			found, clearest = s, loss*excess(angle)
		}
	}
	return found
}
