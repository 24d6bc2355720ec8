// Package unmodelled gives a second opinion on a log, where a model with the user's
// states leaves part of the response unexplained. It also says at which
// frequencies the log could have shown such a part.
package unmodelled

import (
	"math"

	"github.com/sourcegraph/conc"

	"alphapi/internal/clean/record"
	"alphapi/internal/fit/excitation"
	"alphapi/internal/fit/feedback"
	"alphapi/internal/fit/freeorder"
	"alphapi/internal/fit/identify"
	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/lti"
)

// sampleValues bounds the rows, times the square of the signals, that are used.
const sampleValues = 1_000_000

// Opinion is what a log shows apart from the fitted model.
type Opinion struct {
	Feedback feedback.Finding
	// Free is nil unless the model's errors depend on the inputs.
	Free *Free
	// Coverage is nil for a log with no noise.
	Coverage *excitation.Coverage
}

// Free is a model of free order.
type Free struct {
	// System goes from the controls to the logged states, in steps of Step seconds,
	// after a delay of so many seconds.
	System      lti.System
	Step, Delay float64
	// Duration is the length of the log behind it. A slower mode is not to be trusted.
	Duration float64
	// Misfit is as in an identify.Score.
	Misfit float64
	// Shows names what it has and the fitted model lacks, or is empty.
	Shows string
}

// At returns the model for another period.
func (f *Free) At(period float64) lti.System {
	return f.System.Resampled(period / f.Step).Delayed(int(math.Round(f.Delay / period)))
}

// quietLevel is the noise, against the states' movement, below which a log has
// none that matters to a loop. It passes a log that is rounded to six digits.
const quietLevel = 1e-4

// Form examines a log as it was recorded, beside the model fitted to it. Logged
// lists the log's states among the model's.
func Form(l *record.Log, fit *identify.Fit, logged []int, controls int) *Opinion {
	o, signals := &Opinion{}, l.Width-1
	// A model of smooth inputs can be exact and yet be a controller's inverse.
	if fit.Error < quietLevel && !l.Ramp {
		return o
	}
	l = l.Sample(max(4000, sampleValues/(signals*signals)))
	var search conc.WaitGroup
	defer search.Wait()
	search.Go(func() {
		o.Feedback = feedback.InLog(l, controls)
		// A high gain on sensor noise can drown a test signal that is there. To the
		// controller's inverse that would not be noise, and it would miss more.
		if fit.NoiseLevel >= quietLevel && fit.Misfit <= fit.Floor && !fit.Unexplained.Found() {
			o.Feedback.Pure = false
		}
	})
	if fit.NoiseLevel >= quietLevel {
		o.Coverage = coverageOf(fit, l.States, controls)
	}
	if fit.Unexplained.Found() {
		o.Free = fitFree(l, fit, logged, controls)
	}
	return o
}

// fitFree returns nil if the log is too short.
func fitFree(l *record.Log, fit *identify.Fit, logged []int, controls int) *Free {
	l = l.Even()
	stride := fit.Unexplained.Stride
	// The lags are kept for what follows a long delay, and for an error in it.
	skipped := max(0, int(fit.Log.Delay/l.Step)-stride*lagged.TestLags/2)
	if later := l.Delayed(controls, float64(skipped)); skipped > 0 && later != nil {
		l = later
	}
	// Each mean of the states is centred on the start of a block of inputs.
	d := l.Series(lti.Span(0, l.Width-1)).Averaged(stride, l.States, stride/2)
	arx := freeorder.FitARX(d, l.States)
	if arx == nil {
		return nil
	}
	f := &Free{System: arx.System(controls), Step: l.Step * float64(stride), Delay: l.Delay, Duration: l.Step * float64(l.Rows)}
	f.Misfit = max(fit.Floor, arx.Misfit(d, max(4, int(fit.Horizon/f.Step))))
	a, inputs := fit.LinearPart()
	n, _ := a.Dims()
	fitted := lti.Hold(a, lti.Block(inputs, 0, 0, n, controls), lti.Selection(logged, n), f.Step, max(0, fit.Log.Delay-l.Delay))
	f.Shows = compare(arx, fitted, d).name(f.Step)
	return f
}
