// Package assess checks a log as evidence for a design of outputs, and says what to record next.
package assess

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"alphapi/internal/check/shared/logged"
	"alphapi/internal/clean/record"
	"alphapi/internal/fit/excitation"
	"alphapi/internal/fit/feedback"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/verdict"
)

// Log is a fitted log, with what was found of feedback in it.
type Log struct {
	*process.Estimate
	Coverage          *excitation.Coverage
	Feedback          feedback.Finding
	Outputs, Controls []string
	// Outside has, for each control, what moved it apart from feedback, if that is known.
	Outside []Outside
	Told
}

// Told is what the problem already says of a log. No advice repeats it.
type Told struct{ Setpoints, Initial bool }

// NewLog returns that of an estimate. Under feedback, it takes the controller's answer to noise out of the estimate's Effects.
func NewLog(e *process.Estimate, found feedback.Finding, outputs, controls []string, outside []Outside, told Told) Log {
	for j := 0; found.Present && j < len(e.Effects); j++ {
		feedback.Exogenous(e.Effects[j], e.Errors, len(outputs))
	}
	l := Log{Estimate: e, Feedback: found, Outputs: outputs, Controls: controls, Outside: outside, Told: told}
	if e.Errors != nil {
		l.Coverage = excitation.NewCoverage(e.Errors, e.Effects, len(outputs), e.Step)
	}
	return l
}

// Outside is a signal that moved a control and did not come from the outputs, in words.
type Outside string

// The outside signals.
const (
	Stated   Outside = "log.open_loop states that no feedback moved the controls"
	Setpoint Outside = "the setpoint moved the loop, beyond what its disturbances did"
	Held     Outside = "the controls were held while the outputs moved, which leaves the loop open"
)

// FindOutside returns that of each control. The log's last signals are the setpoints of the listed outputs.
// Rested says that the controls before the log were stated.
func FindOutside(log *record.Log, controls int, steered []int, openLoop, rested bool) []Outside {
	d, found := log.Series(lti.Span(0, log.Width-1)), make([]Outside, controls)
	for j := range found {
		switch {
		case openLoop:
			found[j] = Stated
		case feedback.Steered(d, log.States+j, steered, rested):
			found[j] = Setpoint
		case feedback.Saturated(d, log.States+j, log.States):
			found[j] = Held
		}
	}
	return found
}

// Check tests what the log can vouch for, whatever the controller.
func (l Log) Check() (checks []verdict.Check, passed bool) {
	if l.Errors == nil {
		return nil, true
	}
	return verdict.Run(l, responds, causes, signed, reproduces, rings)
}

// responds tests that the log shows an effect of every control, at more than a few frequencies.
func responds(l Log) *verdict.Check {
	c := &verdict.Check{Name: "excited", Passed: true, Value: linalg.Bounded(math.Inf(1)), Limit: lagged.Detectable}
	c.Detail = "the log shows the effect of every control above the noise"
	for j, name := range l.Controls {
		c.Value = min(c.Value, linalg.Bounded(l.Coverage.Information(j, 0)))
		if c.Passed && !(c.Value > c.Limit) {
			c.Passed, c.Detail = false, fmt.Sprintf("the log shows no clear effect of %s above the noise", name)
			c.Advice = fmt.Sprintf("check that %s is the right column, and record for longer with larger steps in it", name)
		}
		if c.Passed && len(l.Series) == 1 && excitation.FewSines(l.Series[0][len(l.Fits)+j]) {
			c.Passed, c.Detail = false, fmt.Sprintf(
				"%s is just one or two sines, so the log shows nothing at the loop's other frequencies",
				name,
			)
			c.Value, c.Advice = 0, fmt.Sprintf("record again with random steps in %s, both long and short", name)
		}
	}
	return c
}

// rings fails a model that lacks a resonance which the log shows. A loop that is tuned without it may excite it.
func rings(l Log) *verdict.Check {
	if l.Ring == 0 {
		return nil
	}
	const detail = "%s rings at about %.3g Hz, but the log does not show how strongly %s drives that, so no gain is known to be safe"
	const advice = "check that %s has all that drove the plant, with any test signal that was added to it; " +
		"or record a chirp or random steps in it that reach %.3g Hz"
	return &verdict.Check{Name: "rings", Value: 1 / l.Ring, Detail: fmt.Sprintf(detail, l.Outputs[0], 1/l.Ring, l.Controls[0]),
		Advice: fmt.Sprintf(advice, l.Controls[0], 2/l.Ring)}
}

// causes tests that each control moves some output, and does not merely follow it.
func causes(l Log) *verdict.Check {
	c := &verdict.Check{Name: "cause", Passed: true, Value: linalg.Bounded(math.Inf(1)), Limit: 1}
	c.Detail = "the log shows that the controls move the outputs, and do not merely follow them"
	bands := lagged.NewBands(l.Errors)
	angles := bands.Centres
	values := l.Nominal(l.Step).Sweep(angles)
	for j, name := range l.Controls {
		if l.Outside[j] != "" && len(l.Controls) == 1 {
			c.Detail = string(l.Outside[j])
		}
		if l.Outside[j] != "" || l.Feedback.Traced(j) {
			continue
		}
		scripted, steps := feedback.Scripted(l.Series, len(l.Fits)+j, len(l.Fits))
		if scripted {
			continue
		}
		var evidence float64
		for i := 0; i < len(l.Fits) && evidence <= c.Limit; i++ {
			path := feedback.Path{Blended: steps, Angles: angles, Information: bands.Information(l.Errors, l.Effects[j], i)}
			for _, g := range values {
				path.Response = append(path.Response, g.At(i, j))
			}
			evidence = max(evidence, path.Cause())
		}
		c.Value = min(c.Value, linalg.Bounded(evidence))
		if c.Passed && !(c.Value > c.Limit) {
			lacks := "it has no clear steps"
			c.Passed, c.Advice = false, verdict.Either("if no controller moved "+name+", add open_loop = true under [log]",
				"if one did, name its logged setpoint in log.setpoints", logged.TestSignalAdvice(name))
			if l.Setpoints {
				lacks, c.Advice = "the setpoint moved too little against the disturbances", largerSteps
			}
			c.Detail = fmt.Sprintf("the log does not show whether %s moves the outputs or follows them: %s, "+
				"and the model could be the inverse of a controller that read another sensor", name, lacks)
		}
	}
	return c
}

// reproduces tests that a model from a few moves follows the log in a free run. Its fit does not show
// that, as the drift may take any part.
func reproduces(l Log) *verdict.Check {
	if !l.FewMoves {
		return nil
	}
	c := &verdict.Check{
		Name:   "reproduces",
		Limit:  1,
		Advice: "let the plant settle, keep it from disturbances, and then " + l.NextTest(),
	}
	for _, fit := range l.Fits {
		var logged, predicted, times []float64
		for _, s := range fit.Stretches {
			logged, predicted, times = append(logged, s.Logged...), append(predicted, s.Predicted...), append(times, s.Time...)
		}
		// A steady drift is no fault of the model.
		miss := floats.SubTo(predicted, predicted, logged)
		level, slope := stat.LinearRegression(times, miss, nil, false)
		floats.AddScaled(miss, -slope, times)
		floats.AddConst(-level, miss)
		c.Value = max(c.Value, linalg.Ratio(stat.StdDev(miss, nil), stat.StdDev(logged, nil)))
	}
	c.Passed, c.Detail = c.Value < c.Limit, "the model's own free run follows the log"
	if !c.Passed {
		c.Detail = "the model's own free run contradicts the log: it is further from it than a straight line is"
	}
	return c
}

// largerSteps is the advice for a log whose setpoints are named, and did not move enough.
const largerSteps = "record again with steps in the setpoint that are several times the output's usual wander, or with a bump " +
	"in manual"

// Feedback is the check on a log that was taken under feedback.
func Feedback(found feedback.Finding, controls []string, told Told) verdict.Check {
	c := logged.Feedback(found, controls)
	advice := []string{"if the setpoint moved, name its column in log.setpoints", c.Advice}
	switchedOn := fmt.Sprintf("if the loop was switched on from rest, %%sadd initial = { %s = 0 } under [log], with the value "+
		"before for 0",
		controls[found.Control])
	switch {
	case told.Setpoints && told.Initial:
		advice = []string{largerSteps}
	case told.Setpoints:
		advice = []string{fmt.Sprintf(switchedOn, ""), largerSteps}
	case !told.Initial:
		advice = slices.Insert(advice, 1, fmt.Sprintf(switchedOn, "do that and "))
	}
	c.Advice = verdict.Either(advice...)
	return c
}

// signed fails if the log leaves open which way an output goes in the end, or contradicts what was stated.
func signed(l Log) *verdict.Check {
	c := &verdict.Check{Name: "direction", Value: 1}
	switch l.Sign {
	case process.SignShown:
		return nil
	case process.SignContradicted:
		c.Detail = "the log shows a gain of the other sign than known.sign states"
		c.Advice = "check known.sign, and that the columns are the right ones"
		return c
	}
	c.Detail = "the log does not show which way the output goes in the end: plants of either sign explain it, with what else may " +
		"have happened"
	c.Advice = l.Retest()
	if len(l.Paths) == 1 {
		c.Advice = verdict.Either(c.Advice,
			fmt.Sprintf("state it: under [known], sign = 1 if more %s raises %s, and -1 if it lowers it",
				l.Controls[0], l.Outputs[0]))
	}
	return c
}
