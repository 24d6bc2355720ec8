package feedback

import (
	"math"
	"math/cmplx"

	"alphapi/internal/kernel/lagged"
)

const (
	// clearLag is the evidence of a lag, in twice the log likelihood, that is beyond chance. It
	// is for one weight at lagged.FalseAlarm.
	clearLag = 15
	// blendedLag takes its place if the control has steps that are too weak to show a response. They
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
	// Blended is set if the control has some steps.
	Blended bool
	// At each of the rising Angles, in radians per row, the model has a Response, and the log
	// has Information about a relative change in it.
	Angles, Information []float64
	Response            []complex128
}

// Cause tests whether the output's past could have driven the control, through a sensor that is not in the
// log. The controller's inverse would then pass for a plant, and predict well. But the inverse of a PID of either
// sign never lags by more than a quarter of a turn, and does not lead where its gain falls. Cause returns
// the likelihood ratio against such a response, over what chance gives. Above 1, the control is shown to move the output.
func (p Path) Cause() float64 {
	chance := float64(clearLag)
	if p.Blended {
		chance = blendedLag
	}
	return min(p.lagWithSign(1), p.lagWithSign(-1)) / chance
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
