package tune

import (
	"cmp"
	"context"
	"math"
	"slices"

	"alphapi/filter"
	"alphapi/goal"
	"alphapi/internal/decide/judge"
	"alphapi/internal/decide/require"
	"alphapi/internal/decide/transient"
	"alphapi/internal/design/outputs/pid"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/verdict"
)

// Structure is a kind of controller that may be asked for. Each allows the simpler ones too.
type Structure string

// The structures. The zero value stands for Free.
const (
	Free         Structure = "free"
	PIDStructure Structure = "pid"
	PIStructure  Structure = "pi"
)

// Valid reports whether s is one of the structures.
func (s Structure) Valid() bool { return s == "" || s == Free || s.Fixed() }

// Fixed reports whether it is a PID or a PI.
func (s Structure) Fixed() bool { return s == PIDStructure || s == PIStructure }

// structure is a kind of controller, as it is searched and delivered.
type structure struct {
	kind judge.Kind
	// search is nil for one that is solved for.
	search shape.Structure
	// realise returns the records of an attempt's candidate, in the order in which they are to be judged.
	realise func(context.Context, *attempt, shape.Limits) []*judge.Record
	// worth is the factor on the cost that it must save, against a simpler one.
	worth float64
	// apart has further starts that each need a search of their own, as how they look at first says little of where they lead.
	apart []shape.Structure
}

// hInfinity returns that structure. Without integral action the load error is not what was sought, and it always wins.
func (d *designer) hInfinity() structure {
	s := structure{kind: judge.HInfinity, search: shape.Free, realise: d.synthesise, worth: 1}
	if !d.Wanted.Integral {
		s.worth = 0
	}
	return s
}

// structures returns those that are tried, the richest first. Unless it is asked for, a PI is tried only for one loop with
// integral action.
func (d *designer) structures() (all []structure) {
	if d.Weights.Any() {
		return []structure{d.mixedSensitivity()}
	}
	worth := worthTerm
	if d.ForGains() {
		worth = asGood
	} else if !d.Structure.Fixed() {
		all = append(all, d.hInfinity())
	}
	for _, filters := range d.filterStarts() {
		for _, terms := range d.trials.Terms() {
			s := structure{kind: judge.PID, search: d.trials.Structure(terms, filters[0]...), realise: d.settle, worth: worth}
			for _, own := range filters[1:] {
				s.apart = append(s.apart, d.trials.Structure(terms, own...))
			}
			if terms > pid.TwoTerms {
				if d.Structure != PIStructure || d.Blocks.Plans != nil {
					all = append(all, s)
				}
			} else if s.kind = judge.PI; d.Structure == PIStructure || d.ForGains() || d.Wanted.Integral && len(d.Controls) == 1 {
				all = append(all, s)
			}
		}
	}
	return all
}

// inTurn returns the structures in the order in which they are tried. For a gentle goal the simplest will do, so it is first.
func (d *designer) inTurn() []structure {
	all := d.structures()
	if d.Aim.Gentle() {
		slices.Reverse(all)
	}
	return all
}

// filterStarts returns where the search sets out for each set of filters that is tried, the largest first. The last has none.
func (d *designer) filterStarts() (all [][][]filter.Filter) {
	path := d.Model.Paths[len(d.Model.Paths)-1]
	for notches := d.Filters.Notches; notches >= 0; notches-- {
		if starts := d.trials.FilterStarts(path, notches, true); starts != nil && d.Filters.LowPass {
			all = append(all, starts)
		}
		if starts := d.trials.FilterStarts(path, notches, false); starts != nil && notches > 0 {
			all = append(all, starts)
		}
	}
	return append(all, [][]filter.Filter{nil})
}

// requirements lists all that a controller is held to.
func (d *designer) requirements() []judge.Requirement {
	all := require.Linear()
	if d.Box != nil {
		all = append(all, d.Box.Requirement())
	}
	if d.table != nil {
		all = append(all, require.OnPoints(d.table))
	}
	if w := d.Weights; w.Any() {
		all = append(all, require.Weighted(w.S, w.KS, w.T))
	}
	all = append(all, require.Figures(d.Model, cmp.Or(d.Steepest, 1)))
	if d.Points != nil {
		all = append(all, require.Along(d.Points))
	}
	all = append(all, require.Variants(d.Model.Noise()), require.Manual, require.Useful(d.Slowest, d.Result.NextTest))
	if d.Actuators != nil {
		all = append(all, require.NoCycle(d.Actuators, d.trials.Blocks))
	}
	return append(all, d.trials.Requirements()...)
}

// newTask returns the search's, on the family as it now is.
func (d *designer) newTask() *shape.Task {
	var bounds []shape.Bound
	for _, q := range d.Requirements {
		if q.Bound != nil {
			bounds = append(bounds, q.Bound)
		}
	}
	return shape.NewTask(d.Family, d.trials.Objective(d.Objective), bounds)
}

// contest returns the best controller of each structure that passes, up to so many unless that is zero. If there is none, it gives the result its refusal.
func (d *designer) contest(ctx context.Context, most int) (passed []attempt) {
	if !d.prepare(ctx) {
		return nil
	}
	var failed []attempt
	if d.Aim.Gentle() {
		most = 1
	}
	for _, f := range d.inTurn() {
		d.stage("searching for the best " + string(f.kind) + " controller")
		a := d.design(ctx, f, d.Wanted)
		if a.failure != "" && d.Insistent {
			const advice = "raise solver.max_iterations, or leave alpha and tolerance at their defaults"
			Conclude(&d.Result, verdict.Check{Name: "converged", Detail: a.failure, Advice: advice})
			d.Result.Status = verdict.NotConverged
			return nil
		}
		if !a.Passed {
			failed = append(failed, a)
		} else if passed = append(passed, a); len(passed) == most {
			break
		}
	}
	if d.Aim.Gentle() {
		slices.Reverse(failed)
	}
	if passed == nil && !d.refuseGoal(ctx, failed) {
		d.refuse(ctx, failed)
	}
	return passed
}

// prepare makes the task. It reports false, with the refusal, if no controller can pass.
func (d *designer) prepare(ctx context.Context) bool {
	r := &d.Result
	r.Model, d.Family.DeadTime = d.Model, math.Inf(1)
	for _, path := range d.Model.Paths {
		d.Family.DeadTime = min(d.Family.DeadTime, path.DeadTime+d.Family.Late*d.Family.Period)
	}
	rate := append(slices.Clip(d.Actuators), require.Actuator{})[0].Rate
	d.Blocks.Family = d.Family
	d.trials = transient.New(d.Aim, &d.Blocks, d.Model, r.OperatingPoint, rate)
	if check, nearest := d.trials.Impossible(); check != nil {
		r.NearestGoal = nearest
		return Conclude(r, *check)
	}
	d.Requirements = d.requirements()
	if d.task = d.newTask(); d.task == nil {
		const detail = "the plant rings at just half the sampling rate, or grows too fast for the period"
		return Conclude(r, verdict.Check{Name: "sampled", Detail: detail, Advice: "shorten loop.period"})
	}
	r.RelativeGains = require.RelativeGains(d.Family)
	if check := require.Pairing(r.RelativeGains, d.Outputs, d.Controls, d.Layout.Pairs); check != nil && d.Wanted.Integral &&
		d.task.Stable {
		return Conclude(r, *check)
	}
	floor := d.task.NoiseFloor()
	if d.Lenient && d.Wanted.Noise < usefulNoise*floor {
		d.Wanted.Noise = usefulNoise * floor
		r.Notes = append(r.Notes, "the test moved the controls little against the sensor noise, so the default limit on the noise "+
			"gain was "+
			"raised to what a useful loop needs; set loop.noise_gain for a quieter or a faster one")
	}
	if floor > d.Wanted.Noise {
		d.refuseNoise(ctx, floor)
		return false
	}
	return true
}

// best returns the attempt to deliver: the simplest that no other is worth more than.
func (d *designer) best(passed []attempt) attempt {
	cost := func(a attempt) float64 {
		if d.Aim.Goal.Kind() == goal.LoadError {
			return a.LoadError()
		}
		return a.candidate.Cost
	}
	best := passed[len(passed)-1]
	for _, a := range slices.Backward(passed) {
		worth := a.worth
		if len(a.Filters) > len(best.Filters) {
			worth = worthFilter
		}
		if worth == 0 || worth*cost(a) <= cost(best) {
			best = a
		}
	}
	for _, a := range passed {
		if ratio := a.LoadError() / best.LoadError(); best.Filters != nil && a.Filters == nil {
			best.Unfiltered = lower(best.Unfiltered, ratio)
		}
	}
	return best
}
