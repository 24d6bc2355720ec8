package loopshape

import (
	"fmt"
	"math"
	"slices"

	"alphapi/internal/check/state/sampling"
	"alphapi/internal/fit/feedback"
	"alphapi/internal/fit/freeorder"
	"alphapi/internal/fit/process"
	"alphapi/internal/fit/unmodelled"
	"alphapi/internal/kernel/jackknife"
	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/phrase"
)

// fromFit prepares a design on a fitted model, whose result starts as given. It reports
// false if the fit fails a check.
func fromFit(p Problem, s Settings, fit *freeorder.Model, found feedback.Finding, r Result) (*designer, bool) {
	outputs, controls := len(p.Outputs), len(p.Controls)
	spread := fit.Deviation[outputs : outputs+controls]
	f := &process.Family{Period: s.Period, Inputs: unitsOf(p.R, spread), Outputs: unitsOf(p.Q, fit.Deviation[:outputs])}
	f.Slow, f.Shared = slowOverLog*s.Period/(fit.Step*float64(fit.Rows)), fittedShared
	held := func(plant lti.Ported) lti.Ported {
		return plant.InUnits(f.Inputs, f.Outputs).Resampled(s.Period / fit.Step)
	}
	models := func(all ...[]freeorder.Transfer) (plants []lti.Ported) {
		for _, model := range all {
			plants = append(plants, held(fit.Plant(model, controls)))
		}
		return plants
	}
	f.Nominal, f.Plausible = models(fit.Outputs)[0], models(fit.Draws(1)...)
	f.Extreme = models(slices.Concat(fit.Draws(extremeDraws), fit.Draws(-extremeDraws))...)
	if fit.Rival != nil {
		f.Plausible = append(f.Plausible, models(fit.Rival)...)
	}

	d := newDesigner(p, s, f)
	d.result, d.noise = r, fit.Noise()
	d.describeFit(fit)
	d.setOperatingPoint(fit.Rest())
	if s.NoiseGain == 0 {
		d.wanted.Noise, d.wanted.NoiseInWords = noiseShare, "the noise gain times the sensor noise, against the control's logged spread,"
		f.NoiseIn, f.NoiseOut = quotients(d.noise, f.Outputs), quotients(f.Inputs, spread)
	}
	var missed []float64
	for i := range outputs {
		missed = append(missed, fit.Missed(i))
	}
	if slices.Max(quotients(missed, fit.Deviation)) < quietLevel {
		return d, true
	}

	errors, effects := fit.Innovations(controls)
	if found.Present {
		for _, effect := range effects {
			feedback.Exogenous(effect, errors, outputs)
		}
	}
	coverage := unmodelled.NewCoverage(errors, effects, outputs, fit.Step)
	d.wanted.Coverage = coverage
	f.MostGain = func(j int, frequency float64) float64 { return sampling.MostGain(coverage, j, frequency) }
	depends := lagged.Depends(errors, outputs).Found()
	unsteady := slices.ContainsFunc(lti.Span(0, outputs), func(i int) bool { return lagged.Unsteady(errors, i) })
	if depends {
		arx, ok := fit.ARX(controls)
		if ok {
			f.Remote = append(f.Remote, held(arx))
		}
	}
	// The free runs of a plant that grows magnify its noise, so they are no measure of the model.
	if (depends || unsteady) && lti.Growth(f.Nominal.Core.Poles()) < f.Slow {
		copy(f.Plausible, models(fit.Draws(jackknife.Confidence)...))
		d.distrust(missed, spread, depends)
	}
	return d, d.result.add(responds(fit, coverage, p.Controls)) && d.result.add(causes(fit, errors, effects, p.Controls, found))
}

// distrust is for a model whose errors are not steady noise, so that its error bars may be
// too narrow. They are widened, and all that its free runs miss, beyond the sensors' noise,
// counts as an error in the model.
func (d *designer) distrust(missed, spread []float64, depends bool) {
	f := d.family
	f.Spread = quotients(spread, f.Inputs)
	for i, miss := range missed {
		f.Unexplained = append(f.Unexplained, math.Sqrt(max(0, miss*miss-d.noise[i]*d.noise[i]))/f.Outputs[i])
	}
	cause := "change their size in the course of the log"
	if depends {
		cause = "still depend on the inputs"
	}
	d.result.Notes = append(d.result.Notes, "the model's errors "+cause+
		", as for a plant that is not quite linear, so the loop allows for all that the model misses")
}

func quotients(a, b []float64) (out []float64) {
	for k, v := range a {
		out = append(out, v/b[k])
	}
	return out
}

// describeFit puts the model into the result, and warns if it predicts poorly.
func (d *designer) describeFit(fit *freeorder.Model) {
	p, r := d.problem, &d.result
	var paths []Path
	for i, t := range fit.Outputs {
		for j := range p.Controls {
			b := slices.Clone(t.B[j])
			for k := range b {
				b[k] *= fit.Deviation[i] / fit.Deviation[len(p.Outputs)+j]
			}
			path := process.SampledPath(t.A, b, t.Delay[j], fit.Step, fit.Step*float64(fit.Rows)/slowOverLog)
			paths = append(paths, path)
		}
	}
	r.Model = d.describe(paths, fit.Plant(fit.Outputs, len(p.Controls)), fit.Step)
	var draws []lti.Ported
	for _, draw := range fit.Draws(1) {
		draws = append(draws, fit.Plant(draw, len(p.Controls)))
	}
	r.Model.addDoubt(fit.Plant(fit.Outputs, len(p.Controls)), draws)
	for i, t := range fit.Outputs {
		prediction := fit.Predict(i)
		r.Model.Fits = append(r.Model.Fits, Fit{Order: t.Order(), Noise: linalg.Bounded(d.noise[i]), Prediction: prediction})
		if prediction.Error > poorPrediction {
			r.Warnings = append(
				r.Warnings,
				fmt.Sprintf("the inputs explain little of %s: the model's free runs miss by %s of its movement; "+
					"noise, drift and disturbances do that harmlessly, but a nonlinear plant may not behave as checked",
					p.Outputs[i], phrase.Percent(prediction.Error)),
			)
		}
	}
	if used := fit.Rows * fit.Stride; 10*used < 9*r.Data.Rows {
		r.Data.Used = used
	}
	if fit.Stride > 1 {
		r.Notes = append(
			r.Notes,
			fmt.Sprintf("the log is long and slow against its rows, so they were averaged in blocks of %d", fit.Stride),
		)
	}
}
