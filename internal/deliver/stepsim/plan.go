// Package stepsim simulates the plant of a problem with outputs: under random steps, or
// in a closed loop after a step in its load or its setpoint.
package stepsim

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"alphapi/internal/design/outputs/family"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/phrase"
	"alphapi/loopshape"
	"alphapi/problem"
	"alphapi/result"
	"alphapi/sampled"
	"alphapi/sim"
)

const (
	// defaultRows is the length of a log under random steps, and holdsPerLog the number
	// of steps in it.
	defaultRows, holdsPerLog = 3000, 100
	// rowsPerResponse is the default number of rows in the plant's response time.
	rowsPerResponse = 50
	// bumpResponses is the default length of a bump test, in response times.
	bumpResponses = 5
	// smoothTicks is the number of held pieces that stand for one row of a smooth input.
	smoothTicks = 16
	// longestGrowth is the logarithm of the most that an open loop may grow by default.
	longestGrowth = 4
	// mostTicks bounds the work of a run, and longestDelay the inputs that it must remember.
	mostTicks, longestDelay = 1e9, 1e6
)

// Options overrides a problem's [simulation] table. Zero fields defer to it, and then to
// defaults that suit the plant.
type Options struct {
	Seed           uint64
	Duration, Step float64
	Noise          *float64
	// Explore adds random steps to a closed loop's controls, in place of the test's step.
	Explore bool
}

// Design is an accepted result, with its responses on the plant that is to be run.
type Design struct {
	*result.File
	Steps *loopshape.Steps
}

// Test is one planned run.
type Test struct {
	// Duration is in seconds.
	Duration float64

	plant process.Sampler
	// curves are those of a fitted plant, or nil. Delay is its longest, in seconds.
	curves *sampled.Curves
	delay  float64
	// The plant advances a tick at a time. A row and a period are so many ticks each.
	tick        float64
	row, period int
	// probe and controller may each be nil. A smooth probe is not held.
	probe      sim.Signal
	smooth     bool
	controller *sampled.Program
	limits     []sampled.Limit
	// The setpoint changes at the start, and the load at loadTime.
	setpoint, load []float64
	loadTime       float64

	problem loopshape.Problem
	// logged names the outputs whose setpoints the log has.
	logged []string
	steady map[string]float64
	noise  []float64
	seed   uint64
}

// New plans a run of a problem with outputs. With no loop, the controls take random steps. With no plant,
// the loop runs on its result's model.
func New(f *problem.File, loop *Design, o Options) (*Test, error) {
	s, p := f.Simulation, f.Shaping.Problem
	if len(p.Disturbances) > 0 && (loop == nil || o.Explore) {
		return nil, fmt.Errorf("%s: a [plant] with outputs has no path from the disturbances; leave them out to simulate it", f.Name)
	}
	t := &Test{problem: p, steady: p.OperatingPoint, noise: s.Noise, seed: o.Seed, logged: f.Shaping.Settings.Setpoints}
	if o.Noise != nil {
		t.noise = slices.Repeat([]float64{*o.Noise}, len(p.Outputs))
	}
	var response, growth float64
	if plant := f.Shaping.Plant; plant != nil {
		t.plant, t.delay = plant.Sample, plant.LongestDelay()
		response, growth = timeScales(plant)
	}
	period, limits := f.Shaping.Settings.Period, p.Limits
	if loop != nil {
		if limits == nil {
			limits = loop.Problem.Problem.Limits
		}
		if err := t.close(loop, limits); err != nil {
			return nil, err
		}
		period = t.controller.Period
	}
	t.limits = sampled.Deviations(limits, p.Controls, t.steady)
	t.setpoint, t.load = make([]float64, len(p.Outputs)), make([]float64, len(p.Controls))
	step := cmp.Or(o.Step, f.Log.SampleTime, s.Step, period, phrase.RoundDown(response/rowsPerResponse))
	if loop == nil || o.Explore {
		length := max(defaultRows*step, min(20*response, 100*defaultRows*step))
		if loop == nil && growth > 0 {
			length = min(length, longestGrowth/growth)
		}
		t.Duration, t.smooth = cmp.Or(o.Duration, s.Duration, length), f.Log.Linear
		random := map[bool]func(uint64, float64, []float64) sim.Signal{false: sim.Noise, true: sim.Wave}[t.smooth]
		t.probe = random(o.Seed, cmp.Or(s.Hold, step*math.Ceil(min(length, t.Duration)/step/holdsPerLog)),
			s.Amplitude[:len(p.Controls)])
		if s.Bump != nil {
			t.Duration, t.smooth = cmp.Or(o.Duration, s.Duration, bumpResponses*response*float64(len(s.Bump))), false
			t.probe = bumps(s.Bump, t.Duration)
		}
	} else {
		t.planSteps(s, loop.Steps, o)
	}
	if err := t.setClock(step, period); err != nil {
		return nil, fmt.Errorf("%s: %w", f.Name, err)
	}
	return t, nil
}

// planSteps sets a closed loop's steps. With both kinds, the load comes half way.
func (t *Test) planSteps(s problem.Simulation, steps *loopshape.Steps, o Options) {
	length := phrase.RoundUp(4 * max(steps.LoadSettling, steps.SetpointSettling, 10*t.controller.Period))
	copy(t.setpoint, s.Setpoint)
	copy(t.load, s.Load)
	if s.Setpoint == nil && s.Load == nil {
		t.load = slices.Repeat([]float64{1}, len(t.load))
	}
	t.Duration = cmp.Or(o.Duration, s.TestDuration, length)
	if s.Setpoint != nil && s.Load != nil {
		t.Duration = cmp.Or(o.Duration, s.TestDuration, 2*length)
		t.loadTime = t.Duration / 2
	}
}

// setClock finds a tick that divides both the rows' step and the controller's period.
func (t *Test) setClock(step, period float64) error {
	if t.controller == nil {
		period = step
	}
	shorter, ratio := min(step, period), max(step, period)/min(step, period)
	parts := 1.0
	for ; math.Abs(parts*ratio-math.Round(parts*ratio)) > 1e-7*parts*ratio; parts++ {
		if parts == 100 {
			return fmt.Errorf("rows every %g s do not fit the controller's period, %.9g s; make one a multiple of the other", step, period)
		}
	}
	if t.smooth {
		parts *= smoothTicks
	}
	t.tick = shorter / parts
	if !(t.Duration >= step && max(t.Duration, period)/t.tick <= mostTicks) {
		return fmt.Errorf("a run takes 1 to %g steps, not %g s in steps of %g s", float64(mostTicks), t.Duration, t.tick)
	}
	if delay := t.delay; delay/t.tick > longestDelay {
		return fmt.Errorf("the dead time, %g s, is over %g steps of %g s", delay, float64(longestDelay), t.tick)
	}
	t.row, t.period = int(math.Round(step/t.tick)), int(math.Round(period/t.tick))
	return nil
}

// timeScales returns about how long a plant takes to respond, and the rate of its
// fastest growth.
func timeScales(p *loopshape.Plant) (response, growth float64) {
	poles := p.Poles()
	var fastest float64
	for _, pole := range poles {
		fastest = max(fastest, cmplx.Abs(pole))
	}
	for _, pole := range poles {
		if speed := cmplx.Abs(pole); speed > 1e-7*fastest {
			response = max(response, 1/speed)
			if real(pole) > 1e-7*speed {
				growth = max(growth, real(pole))
			}
		}
	}
	return cmp.Or(response+p.LongestDelay(), 1), growth
}

// close takes a result's program, within some limits, and its model if there is no other plant.
func (t *Test) close(loop *Design, limits map[string]sampled.Limit) error {
	program, err := loop.Program()
	if err != nil {
		return err
	}
	if t.steady == nil || t.plant == nil {
		t.steady = loop.OperatingPoint
	}
	t.controller = new(*program)
	within := sampled.Plain(&program.Controller, limits, t.steady, 0)
	t.controller.Low, t.controller.High = within.Low, within.High
	if t.plant != nil {
		return nil
	}
	model := loop.ProgramModel()
	f, err := family.Saved(model, program.Measured, program.Controls, model.Period)
	if err != nil {
		return err
	}
	fitted := f.Rig(f.Nominal)
	t.plant = func(period float64) lti.Ported { return fitted.Resampled(period / model.Period).Whole() }
	t.delay, t.curves = fitted.LongestDelay()*model.Period, program.Curves
	return nil
}

// bumps steps each control in turn, a tenth of the way into its part of the run.
func bumps(sizes []float64, duration float64) sim.Signal {
	return func(dst []float64, now float64, _ []float64) {
		for j, size := range sizes {
			if dst[j] = 0; now >= (float64(j)+0.1)*duration/float64(len(sizes)) {
				dst[j] = size
			}
		}
	}
}
