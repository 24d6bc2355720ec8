// Package schedule designs for a plant whose gain or lag changes along its range. It gives a controller
// that undoes the plant's curves, and beside it a fixed one that is safe over the whole range.
package schedule

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"alphapi/internal/decide/judge"
	"alphapi/internal/decide/require"
	"alphapi/internal/decide/tune"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/simulate"
	"alphapi/internal/design/outputs/steer"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/fit/curved"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/verdict"
	"alphapi/sampled"
)

const (
	// mostOvershoot is the share of a large move that the output may pass its setpoint by. It is about what a peak of 1.6
	// gives a loop with no setpoint path.
	mostOvershoot = 0.35
	// settlings is the number of the loop's settling times, beyond the plant's own, in which a large move must settle.
	settlings = 20
)

// Job returns the design for a curved plant. Prepare returns that for one of its estimates.
func Job(plant *curved.Plant, prepare func(*process.Estimate) tune.Job) tune.Job {
	fixed, straight := prepare(plant.Local), &tune.Curved{Job: prepare(plant.Straight)}
	straight.Path.Curves, straight.Path.Trials = plant.Curves, trials(plant, straight.Job)
	// Undoing a curve magnifies the noise. The ends of the range are left out, unless the limit is the user's own.
	for k, p := range plant.Points {
		if !straight.Defaulted || k > 0 && k+1 < len(plant.Points) {
			straight.Steepest = max(straight.Steepest, p.Reading/p.Effect)
		}
		period := fixed.Family.Period
		straight.Points = append(straight.Points, require.Point{Model: p.Straight.Plant().Sample(period), Load: p.Effect / p.Reading})
		fixed.Points = append(fixed.Points, require.Point{Model: p.Local().Plant().Sample(period), Load: 1})
		straight.Places = append(straight.Places, place(p))
	}
	straight.Family.NoiseIn[0] *= straight.Steepest
	straight.Moves = func(r *judge.Record, p *sampled.Program, moves *steer.Figures) verdict.Check {
		return checkMoves(moves, r.Steps, p, plant)
	}
	straight.Lenient, fixed.Lenient = straight.Defaulted, fixed.Defaulted
	fixed.Family.Spanned, fixed.Curved = true, straight
	if fixed.ForGains() {
		fixed.Curved, fixed.Aim.Curved = nil, models(plant, fixed.Family)
		fixed.Result.Notes = append(fixed.Result.Notes,
			"the plant changes along its range, so these gains are safe over all that was logged; "+
				"without [block] and [goal], the exported controller follows that change")
	}
	return fixed
}

// models returns those of withGainErrors, at rest at any output.
func models(plant *curved.Plant, f *family.Family) (all []simulate.Model) {
	points := slices.SortedFunc(slices.Values(plant.Points), func(a, b curved.Point) int { return cmp.Compare(a.Output, b.Output) })
	holding := &sampled.Table{}
	for _, p := range slices.CompactFunc(points, func(a, b curved.Point) bool { return a.Output == b.Output }) {
		holding.X, holding.Y = append(holding.X, p.Output), append(holding.Y, p.Control)
	}
	for _, model := range withGainErrors(plant, f) {
		all = append(all, func(output float64) simulate.Plant { return model(output, holding.At(output)) })
	}
	return all
}

// withGainErrors returns the curved model at any rest, and then it with its gain too high and too low,
// and with the lags of any other side.
func withGainErrors(plant *curved.Plant, f *family.Family) (all []func(y0, u0 float64) simulate.Plant) {
	var models []lti.Ported
	for _, factor := range []float64{1, math.Exp(plant.GainError), math.Exp(-plant.GainError)} {
		models = append(models, plant.Straight.Nominal(f.Period).InUnits([]float64{factor}, []float64{1}))
	}
	if plant.Lower != nil {
		models = append(models, plant.Lower.Plant().Sample(f.Period))
	}
	for _, model := range models {
		held := model.Later(f.Latest).Whole()
		all = append(all, func(y0, u0 float64) simulate.Plant {
			return simulate.Plant{Runner: process.NewCurved(held, plant.Curves, u0, y0), Y0: []float64{y0}, U0: []float64{u0}}
		})
	}
	return all
}

// place describes the plant at a point.
func place(p curved.Point) tune.Point {
	path := p.Local().Plant().Paths()[0]
	for _, pair := range path.Resonances {
		path.TimeConstants = append(path.TimeConstants, 1/pair.Frequency)
	}
	return tune.Point{Control: p.Control, Output: p.Output, Gain: path.Gain, Lag: append(path.TimeConstants, 0)[0]}
}

// checkMoves tests that large moves on the curved model settle.
func checkMoves(moves *steer.Figures, steps *closedloop.Steps, p *sampled.Program, plant *curved.Plant) verdict.Check {
	c := verdict.Check{Name: "moves", Limit: mostOvershoot, Value: linalg.Bounded(math.Inf(1))}
	c.Detail, c.Advice = "large moves take too many periods to be tried on the curved model", "lengthen loop.period"
	if moves == nil || steps == nil {
		return c
	}
	logged := plant.Straight.Step * float64(plant.Straight.Rows)
	c.Value, c.Advice = moves.Overshoot, "log a narrower range, or lower loop.peak"
	c.Passed = c.Value <= c.Limit && (moves.Settling < settlings*steps.LoadSettling+logged || p.Copy == nil)
	c.Detail = fmt.Sprintf("on the curved model, moves across the range settle within %.4g s and overshoot by %.1f%%",
		moves.Settling, 100*c.Value)
	return c
}

// trials lists moves between points along the range: on the curved model, and with its gain in error.
func trials(plant *curved.Plant, job tune.Job) (all []steer.Trial) {
	limit, limited := job.Limits[job.Controls[0]]
	points := slices.DeleteFunc(slices.Clone(plant.Points[1:len(plant.Points)-1]), func(p curved.Point) bool {
		return limited && !(p.Control > limit.Low && p.Control < limit.High)
	})
	if len(points) < 2 {
		points = plant.Points
	}
	low, middle, high := points[0], points[len(points)/2], points[len(points)-1]
	for m, model := range withGainErrors(plant, job.Family) {
		for k, ends := range [][2]curved.Point{{middle, high}, {high, low}, {low, high}, {low, middle}} {
			from, size := ends[0], ends[1].Output-ends[0].Output
			for _, share := range []float64{1, 0.05}[:1+k%2] {
				all = append(all, steer.Trial{Size: share * cmp.Or(size, 1), Nominal: m == 0,
					Plant: func() simulate.Plant { return model(from.Output, from.Control) }})
			}
		}
	}
	return all
}
