// Package tune takes a family of models to a verdict. It searches each kind of controller, has package judge judge
// them all, and delivers the best that passes with its setpoint path.
package tune

import (
	"cmp"
	"context"
	"fmt"
	"sync"

	"alphapi/filter"
	"alphapi/internal/decide/judge"
	"alphapi/internal/decide/require"
	"alphapi/internal/decide/transient"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/mixsyn"
	"alphapi/internal/design/outputs/pid"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/outputs/steer"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/design/shared/newton"
	"alphapi/internal/fit/rational"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/verdict"
	"alphapi/multiloop"
	"alphapi/sampled"
)

// Job is a family of models, with what is asked of its controller.
type Job struct {
	Outputs, Controls []string
	Limits            map[string]sampled.Limit
	// Bench gets its requirements from the rest.
	judge.Bench
	// Model describes the family's nominal one.
	Model     *family.Model
	Objective shape.Objective
	// Box and Points are nil unless the plant has ranges of parameters, or of operation.
	Box    *require.Box
	Points []require.Point
	// Steepest is the most by which undoing a curve magnifies the noise, and Slowest the longest settling time of a useful loop,
	// in seconds. Zero stands for none of each.
	Steepest, Slowest float64
	// Actuators has an element for each control, or is nil if all are linear.
	Actuators []require.Actuator
	// Defaulted is set if the limit on the noise gain is not the user's, and Lenient if it may then give way.
	Defaulted, Lenient bool
	Structure          Structure
	// Current is the present tuning of a single loop, or nil. CurrentB is its setpoint weight, if that was stated.
	Current  *pid.Tuning
	CurrentB *float64
	// Layout is that of several loops, and Filters says which may follow a PID.
	Layout  multiloop.Layout
	Filters filter.Options
	// Weights, if there are any, ask for a mixed-sensitivity design in place of the search.
	Weights mixsyn.Weights
	// Blocks has each loop's block and what is fixed of it, and Aim a single loop's goal.
	Blocks pid.Blocks
	Aim    transient.Aim
	// Path has the disturbances that are read, and any trials of its own.
	Path steer.Job
	// DisturbanceNoise has the standard deviation of a reading of each of those.
	DisturbanceNoise map[string]float64
	// Curved is set if the plant has curves. The job's own family is then its linear models along the range.
	Curved *Curved
	// Newton is for the Riccati equations. Insistent is set if the user chose it, so that no PID stands in when it fails.
	Newton    newton.Settings
	Insistent bool
	// Progress is told what is being done.
	Progress func(stage string)
	// Result starts with what was found of the log.
	Result Result

	// table is nil unless the plant is one.
	table *rational.Result
}

// Curved is the design of a controller that follows a plant's curves.
type Curved struct {
	// Job is for the plant between them.
	Job
	// Places has what is known of each of its Points before any design.
	Places []Point
	// Moves is the check of the scheduled controller's large moves.
	Moves func(*judge.Record, *sampled.Program, *steer.Figures) verdict.Check
}

// designer is a job under way.
type designer struct {
	Job
	task   *shape.Task
	trials *transient.Trials
	// err is set once a member of the box cannot be used.
	err error
}

// Conclude appends checks, and gives the result their verdict so far.
func Conclude(r *Result, checks ...verdict.Check) (passed bool) {
	r.Checks = append(r.Checks, checks...)
	r.Status, r.Reason, r.Advice = verdict.Conclude(r.Checks, verdict.Rejected)
	return r.Status == verdict.Accepted
}

// stage reports the start of some work, and counts the controllers that it tries.
func (d *designer) stage(name string) {
	var mu sync.Mutex
	var count int
	d.Progress(name)
	d.task.Progress = func() {
		mu.Lock()
		defer mu.Unlock()
		count++
		if count%10 == 0 {
			d.Progress(fmt.Sprintf("%s: %d controllers tried", name, count))
		}
	}
}

// Run returns the verdict. The only error is the context's.
func (j Job) Run(ctx context.Context) (*Result, error) { return (&designer{Job: j}).run(ctx) }

func (d *designer) run(ctx context.Context) (*Result, error) {
	d.Result.Model = d.Model
	d.decide(ctx)
	if d.Result.Status != verdict.Accepted && d.task != nil {
		d.Result.Standing = d.present(ctx)
	}
	if err := cmp.Or(ctx.Err(), d.err); err != nil {
		return nil, err
	}
	return &d.Result, nil
}

// decide gives the result its controllers and names the one that is delivered, or else gives it a refusal.
func (d *designer) decide(ctx context.Context) {
	r := &d.Result
	passed := d.contest(ctx, 0)
	if passed == nil {
		return
	}
	best, maker := d.best(passed), d
	best.Warnings = append(best.Warnings, d.trials.Cost(ctx, d.task, best.candidate, d.Wanted.Limits())...)
	for _, a := range passed {
		if a.Record == best.Record || a.Kind != best.Kind && r.Details.Controller(a.Kind) == nil {
			r.Controllers = append(r.Controllers, a.Record)
		}
	}
	if d.Structure == PIDStructure && best.Form == judge.PI && !d.Aim.Gentle() && d.Blocks.Plans == nil {
		r.Notes = append(r.Notes, "no derivative was found that clearly helps, so these gains have none")
	}
	var gains []pid.Loop
	if d.Curved != nil {
		maker = &designer{Job: d.Curved.Job}
		straight := maker.contest(ctx, 0)
		if straight == nil {
			*r, r.Model = maker.Result, d.Model
			return
		}
		if pid := maker.pidOf(straight); pid != nil {
			gains = pid.Gains
		}
		best.Kind, best = judge.Fixed, maker.best(straight)
		best.Kind = judge.Scheduled
		r.Controllers, r.Notes = append(r.Controllers, best.Record), maker.Result.Notes
	}
	if best.search != nil {
		maker.stage("finding what limits the speed")
		best.LimitedBy = maker.task.Obstacle(ctx, best.candidate, maker.Wanted.Limits())
	}
	d.describeLoops(ctx, best.Record)
	if d.Curved == nil {
		d.feedForward(ctx, cmp.Or(d.pidOf(passed), best.Record))
	}
	program, moves := maker.steer(ctx, best.Record)
	if d.Curved != nil {
		best.Add(d.Curved.Moves(best.Record, program, moves))
	}
	if !Conclude(r, best.Checks...) {
		r.Controllers = nil
		return
	}
	if present := d.present(ctx); present != nil {
		r.Controllers = append(r.Controllers, present)
	}
	r.Delivered, r.Program, r.Setpoint = best.Kind, program, moves
	d.describe(ctx)
	d.view(gains)
}

// describe gives the best PID and a present tuning their trials in time, and sets each controller beside the linear one.
func (d *designer) describe(ctx context.Context) {
	r := &d.Result
	if best := r.BestPID(); best != nil {
		all := []*judge.Record{best}
		if present := r.Details.Controller(judge.Present); present != nil && present.Steps != nil {
			all = append(all, present)
		}
		d.trials.Describe(ctx, all...)
	}
	for _, c := range r.Controllers {
		if c.Peak != nil && c.Steps != nil && c.Kind != judge.Scheduled {
			c.LoadErrorRatio = new(linalg.Ratio(c.LoadError(), r.Linear().LoadError()))
			c.AsGood = c.Passed && d.trials.Ratio(c, r.Linear()) <= asGood
			if c.Weighted != nil {
				c.AsGood = c.Passed && c.Weighted.Gamma <= asGood*r.Linear().Weighted.Gamma
			}
		}
	}
}

// steer gives the delivered controller its setpoint path.
func (d *designer) steer(ctx context.Context, r *judge.Record) (*sampled.Program, *steer.Figures) {
	path := d.Path
	d.Progress("choosing the setpoint path")
	path.Family, path.Noise, path.Loop, path.Steps = d.Family, d.Model.Noise(), r.Loop, cmp.Or(r.Steps, &closedloop.Steps{})
	path.Program = sampled.Plain(r.Controller, d.Limits, d.Result.OperatingPoint, steer.Ramp(path.Steps, d.Family.Period))
	path.Program.Rates, path.Program.Inner = d.rates(), len(d.Outputs)-d.Family.Held()
	path.NoiseGain = r.Loop.NoiseGain / cmp.Or(d.Steepest, 1)
	program, moves := d.steerFor(ctx, path, r)
	if program.Copy == nil && path.Feedforward != nil {
		r.Warnings = append(r.Warnings, "feedforward is left out, as no steered copy of this model suits the loop's period and goal")
	}
	return d.limitInner(program, r), moves
}
