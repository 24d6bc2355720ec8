package loopshape

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"alphapi/internal/check/outputs/assess"
	"alphapi/internal/clean/record"
	"alphapi/internal/decide/tune"
	"alphapi/internal/fit/choose"
	"alphapi/internal/fit/feedback"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/lagged"
	"alphapi/internal/verdict"
	"alphapi/sampled"
	"alphapi/sim"
)

// newParts returns a dataset for each part of a cascade, from the outside in.
func newParts(p Problem, s Settings) (parts []*Dataset, err error) {
	chain := slices.Concat(p.Outputs, p.Controls)
	for i, name := range p.Outputs {
		part := Problem{Outputs: chain[i : i+1], Controls: chain[i+1 : i+2], Disturbances: p.Disturbances}
		// A cascade's design follows no curve.
		own := Settings{LinearInputs: true, MaxStep: s.MaxStep, OpenLoop: s.OpenLoop, Excerpts: true, Progress: s.Progress}
		if i+1 == len(p.Outputs) {
			own.LinearInputs, own.Initial, own.Known = s.LinearInputs, s.Initial, s.Known
		}
		if slices.Contains(s.Setpoints, name) {
			own.Setpoints = part.Outputs
		}
		d, err := NewDataset(part, &own)
		if err != nil {
			return nil, err
		}
		d.inner, d.outer, parts = i+1 == len(p.Outputs), i+1 < len(p.Outputs), append(parts, d)
	}
	return parts, nil
}

// wholeLoop reports whether a log may be fitted together with its controller. That fit's ranges are wide, and in a cascade each
// part's doubt slows every loop outside it. So an inner loop is fitted that way only if its rows are snapshots.
func (d *Dataset) wholeLoop(log *record.Log) bool {
	return !d.outer && (!d.inner || !choose.EveryPeriod(log))
}

// addParts gives each part its signals of a sample.
func (d *Dataset) addParts(s sim.Sample) error {
	chain, disturbances := slices.Concat(s.X, s.U), len(d.problem.Disturbances)
	for i, part := range d.parts {
		own := sim.Sample{T: s.T, X: chain[i : i+1], U: chain[i+1 : i+2], W: s.W[:disturbances:disturbances]}
		if k := slices.Index(d.settings.Setpoints, d.problem.Outputs[i]); k >= 0 {
			own.W = append(own.W, s.W[disturbances+k])
		}
		if err := part.Add(own); err != nil {
			return err
		}
	}
	return nil
}

// fitParts fits a cascade part by part, from the inside out. The first whose log is refused gives its verdict to the whole.
func (d *Dataset) fitParts(ctx context.Context) (*Fitted, error) {
	whole := &Fitted{problem: d.problem, means: map[string]float64{}, spans: map[string]sampled.Limit{}}
	estimates := make([]*process.Estimate, len(d.parts))
	var manual bool
	for i, part := range slices.Backward(d.parts) {
		// An inner signal has no steps of its own, so only the control can show that every loop was open.
		if manual {
			part = new(*part)
			part.settings.OpenLoop = true
		}
		between := "from " + part.problem.Controls[0] + " to " + part.problem.Outputs[0]
		f, err := part.Fit(ctx)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", between, err)
		}
		if part.inner && d.settings.Setpoints == nil && f.estimate != nil {
			manual = byHand(f.estimate.Series, f.closed)
		}
		maps.Copy(whole.means, f.means)
		maps.Copy(whole.spans, f.spans)
		r, checks := &whole.start, f.start.Checks
		if r.Data == nil {
			r.Data, r.NextTest, whole.placed = f.start.Data, f.start.NextTest, f.placed
		}
		for _, note := range f.start.Notes {
			if !slices.Contains(r.Notes, note) {
				r.Notes = append(r.Notes, note)
			}
		}
		for k := range checks {
			if checks[k].Detail == string(assess.Stated) && !d.settings.OpenLoop {
				checks[k].Detail = "the control was moved by hand or by a script, so every loop was open"
			}
			if checks[k].Detail = between + ", " + checks[k].Detail; part.outer {
				checks[k].Advice = fmt.Sprintf(outerAdvice, part.problem.Controls[0], part.problem.Outputs[0])
			}
		}
		if !tune.Conclude(r, checks...) {
			return whole, nil
		}
		r.Mishaps, estimates[i] = append(r.Mishaps, f.start.Mishaps...), f.estimate
	}
	whole.estimate = process.Chain(estimates)
	return whole, nil
}

// byHand reports whether the control of a part's series mostly stands still, or follows from its own past as a chirp does.
// Steps alone do not show that, as a closed loop passes on those of its setpoint. If the log seemed to be closed, it takes a
// mere few moves: no linear controller makes those, and the test for feedback is misled by them.
func byHand(series lagged.Data, closed bool) bool {
	const fewMoves = 20
	var rows, levels int
	for _, run := range series {
		rows, levels = rows+len(run[1]), levels+len(slices.Compact(slices.Clone(run[1])))
	}
	scripted, steps := feedback.Scripted(series, 1, 1)
	if closed {
		return levels <= fewMoves
	}
	return scripted && (!steps || 4*levels < 3*rows)
}

// chained returns a model as a cascade's, with its parts described.
func chained(p Problem, plant *Plant) (nominal, loaded process.Sampler, paths []Path, _ error) {
	parts, err := plant.Parts(p.Outputs)
	if err != nil {
		return nil, nil, nil, verdict.Invalid("Inner", "%v", err)
	}
	var samplers []process.Sampler
	for _, part := range parts {
		samplers, paths = append(samplers, part.Sample), append(paths, part.Paths()[0])
	}
	return process.Join(samplers, false), process.Join(samplers, true), paths, nil
}

// outerAdvice is for a log that does not show an outer part. Its arguments are that part's input and output.
const outerAdvice = "check that %[1]s is what moves %[2]s, and that loop.inner runs from the outside in; " +
	"or, if the loops were closed, name every logged setpoint in log.setpoints; " +
	"or, with the loop of %[2]s in manual, step the setpoint of %[1]s up and down, and wait each time until %[2]s has clearly answered"
