// Package judge judges every controller in one way, over all that is known of its plant: the plausible models,
// the ranges of parameters and the points along a curve. It makes no difference where the controller came from.
package judge

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"alphapi/internal/check/outputs/assess"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/phrase"
	"alphapi/internal/verdict"
)

// unstablePeak is beyond any peak of a stable loop. linalg.Bounded leaves an infinite one above it.
const unstablePeak = 1e100

// Bench is what controllers are judged on, and against.
type Bench struct {
	Family *family.Family
	Wanted assess.Wanted
	// Model describes the family's nominal one.
	Model *family.Model
	// Box and Points are nil unless the plant has ranges of parameters, or of operation.
	Box    *Box
	Points []Point
	// Steepest is the most by which undoing a curve magnifies the noise. Zero stands for 1.
	Steepest float64
	// Slowest is the longest settling time of a useful loop, in seconds, or zero for any.
	Slowest float64
	// Actuators has an element for each control, or is nil if all are linear.
	Actuators []Actuator
	// Tests are further checks, of a loop that is stable on the nominal model. Each may add figures and warnings.
	Tests []func(context.Context, *Record)
}

// Point is one along a curved plant's range.
type Point struct {
	// Model is the linear one there, as the feedback sees it, in the rig's units. A load there counts Load times as much.
	Model lti.Ported
	Load  float64
}

// Judge fills in the verdict, checks, figures and warnings of a record's Controller. It stops at the first check that fails,
// except for the present tuning, whose figures are wanted anyway. Once ctx ends, it fails.
func (b *Bench) Judge(ctx context.Context, r *Record) {
	wanted := b.Wanted
	// A present tuning runs in its user's block, and not as exported code.
	wanted.Thorough, wanted.Bare = r.Kind == Present, r.Kind == Present
	o := assess.Check(ctx, b.Family, r.Controller, wanted)
	r.Passed, r.Checks, r.Loop, r.Peak = o.Passed(), o.Checks, o.Loop, new(0.0)
	r.Warnings, r.Steps, r.Box, r.Along = nil, nil, nil, nil
	r.raise(o.Peak)
	verdict.Conclude(r.Checks, verdict.Rejected)
	if r.Loop == nil {
		return
	}
	steps := []func(context.Context, *Record){
		func(ctx context.Context, r *Record) { b.Box.judge(ctx, b, o.Nominal, r) },
		func(_ context.Context, r *Record) { b.measure(o.Nominal, r) },
		func(_ context.Context, r *Record) { b.alongRange(o.Nominal, r) },
		func(ctx context.Context, r *Record) { b.variants(ctx, wanted, r) },
		func(ctx context.Context, r *Record) { b.inManual(ctx, o.Nominal, r) },
		b.useful,
		b.cycles,
	}
	for _, step := range slices.Concat(steps, b.Tests) {
		if r.Passed || wanted.Thorough {
			step(ctx, r)
		}
	}
}

// measure adds the figures of the nominal loop.
func (b *Bench) measure(loop closedloop.Loop, r *Record) {
	steepest := cmp.Or(b.Steepest, 1)
	r.Steps, r.Loop.NoiseGain = closedloop.Measure(loop), steepest*r.Loop.NoiseGain
	if c := r.Check("integral"); c != nil && !c.Passed && r.Steps != nil {
		r.Steps.LoadError = linalg.Bounded(math.Inf(1))
	}
	r.Loop.ControlNoise = loop.ControlNoise(r.Controller.Controls, b.Model.Noise())
	for name := range r.Loop.ControlNoise {
		r.Loop.ControlNoise[name] *= steepest
	}
	for _, path := range b.Model.Paths {
		r.Loop.Delay = max(r.Loop.Delay, path.DeadTime)
	}
	if math.IsInf(b.Wanted.Noise, 1) {
		r.Warnings = append(r.Warnings,
			fmt.Sprintf("nothing is known of the sensors' noise, and the loop amplifies it up to %.3g times; "+
				"set loop.noise_gain to what the controls can bear", r.Loop.NoiseGain))
	}
}

// alongRange tests the peak at each point of a curved plant.
func (b *Bench) alongRange(loop closedloop.Loop, r *Record) {
	if b.Points == nil {
		return
	}
	f := b.Family
	c := verdict.Check{Name: "range", Limit: b.Wanted.Peak, Advice: "log a narrower range, about the points that you want to hold"}
	for _, p := range b.Points {
		local, at := Local{math.Inf(1), math.Inf(1)}, loop.On(f.Exact(p.Model.Later(f.Latest).InUnits(f.Inputs, f.Outputs)))
		if steps := closedloop.Measure(at); steps != nil {
			local = Local{assess.Peak(at), p.Load * steps.LoadError}
		}
		r.Along = append(r.Along, Local{linalg.Bounded(local.Peak), linalg.Bounded(local.LoadError)})
		c.Value = max(c.Value, linalg.Bounded(local.Peak))
	}
	c.Passed = c.Value <= c.Limit
	c.Detail = fmt.Sprintf("at %d points along the range, S and T peak at %.3f at most; the limit is %.4g", len(b.Points), c.Value,
		c.Limit)
	if c.Value > unstablePeak {
		c.Detail = "the loop is unstable in a part of the logged range"
	}
	r.raise(c.Value)
	r.Add(c)
}

// variants checks each feedback that the block may have, and makes the peak and the noise the worst of all.
func (b *Bench) variants(ctx context.Context, wanted assess.Wanted, r *Record) {
	if r.Variants == nil {
		return
	}
	c := verdict.Check{Name: "block", Passed: true, Limit: wanted.Peak}
	c.Detail = "the loop keeps its limits with each form and filter that the block may have"
	wanted.Bare = true
	clear(r.Loop.ControlNoise)
	for _, m := range r.Variants {
		other := *r.Controller
		other.Matrices, other.AntiWindup = m, nil
		o := assess.Check(ctx, b.Family, &other, wanted)
		if failed := verdict.Failed(o.Checks); failed != nil && c.Passed {
			c = *failed
			c.Detail = "with another form or filter that the block may have, " + c.Detail
		}
		if o.Loop == nil && !wanted.Thorough {
			break
		}
		r.raise(o.Peak)
		if c.Passed {
			c.Value = max(c.Value, o.Peak)
		}
		if o.Loop != nil {
			r.Loop.NoiseGain = max(r.Loop.NoiseGain, o.Loop.NoiseGain)
			for name, noise := range o.Nominal.ControlNoise(other.Controls, b.Model.Noise()) {
				r.Loop.ControlNoise[name] = max(r.Loop.ControlNoise[name], noise)
			}
		}
	}
	r.Add(c)
}

// useful refuses a loop that passed only by being too slow to be of any use.
func (b *Bench) useful(_ context.Context, r *Record) {
	if b.Slowest > 0 && r.Steps != nil && r.Steps.LoadSettling > b.Slowest {
		r.Add(verdict.Check{Name: "useful", Value: r.Steps.LoadSettling, Limit: b.Slowest,
			Detail: "the log leaves so much open that a loop which suits it all would take " + phrase.Duration(r.Steps.LoadSettling) +
				" to settle"})
	}
}
