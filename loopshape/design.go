package loopshape

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/check/outputs/assess"
	"alphapi/internal/design/outputs/coprime"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/design/state/iterate"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/riccati"
	"alphapi/sampled"
)

// designer takes a family of models to a verdict.
type designer struct {
	problem  Problem
	settings Settings
	family   *process.Family
	wanted   assess.Wanted
	// noise is that of each sensor, or nil.
	noise []float64

	task   *shape.Task
	result Result
}

func newDesigner(p Problem, s Settings, f *process.Family) *designer {
	f.NoiseIn, f.NoiseOut = lti.Reciprocals(f.Outputs), f.Inputs
	wanted := assess.Wanted{
		Peak:         s.Peak,
		Noise:        cmp.Or(s.NoiseGain, math.Inf(1)),
		NoiseInWords: "the noise gain",
		Integral:     !s.NoIntegral,
	}
	return &designer{problem: p, settings: s, family: f, wanted: wanted, result: Result{Status: Rejected}}
}

// add appends checks, and takes the reason and the advice from one that failed.
func (r *Result) add(checks ...Check) (passed bool) {
	for _, c := range checks {
		if c.Passed {
			c.Advice = ""
		} else {
			r.Reason, r.Advice = c.Detail, c.Advice
		}
		r.Checks = append(r.Checks, c)
	}
	return r.Reason == ""
}

func byDeadTime(a, b Path) int { return cmp.Compare(a.DeadTime, b.DeadTime) }

func limitsOf(w assess.Wanted) shape.Limits { return shape.Limits{Peak: w.Peak, Noise: w.Noise} }

// stage reports the start of some work, and counts the controllers that it tries.
func (d *designer) stage(name string) {
	var mu sync.Mutex
	var count int
	d.settings.Progress(name)
	d.task.Progress = func() {
		mu.Lock()
		defer mu.Unlock()
		count++
		if count%10 == 0 {
			d.settings.Progress(fmt.Sprintf("%s: %d controllers tried", name, count))
		}
	}
}

func (d *designer) run(ctx context.Context) (*Result, error) {
	r := &d.result
	d.family.DeadTime = slices.MinFunc(r.Model.Paths, byDeadTime).DeadTime
	d.task = shape.NewTask(d.family, d.wanted.Integral)
	if d.task == nil {
		r.add(Check{Name: "sampled", Detail: "the plant rings at just half the sampling rate, or grows too fast for the period",
			Advice: "shorten loop.period"})
		return r, nil
	}
	if floor := d.task.NoiseFloor(); floor > d.wanted.Noise {
		d.refuseNoise(ctx, floor)
	} else {
		d.design(ctx)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return r, nil
}

func (d *designer) design(ctx context.Context) {
	r := &d.result
	d.stage("choosing the weights")
	found := d.task.Search(ctx, limitsOf(d.wanted))
	a := d.attempt(ctx, found, d.wanted)
	switch {
	case a.Passed():
		d.accept(ctx, a)
	case a.failure != "":
		r.Status = NotConverged
		r.add(
			Check{
				Name:   "converged",
				Detail: a.failure,
				Advice: "raise solver.max_iterations, or leave alpha and tolerance at their defaults",
			},
		)
	default:
		d.refuse(ctx, found, a)
	}
}

// attempt is a weight's controller, with the verdict on it.
type attempt struct {
	assess.Outcome
	candidate  shape.Candidate
	controller *sampled.Controller
	gamma      float64
	// order is that of the controller before it was reduced.
	order, iterations int
	// failure says why α-policy iteration did not converge, or is empty.
	failure string
}

// attempt checks a candidate's controller, in its smallest forms first. While none passes,
// it searches again within tighter limits.
func (d *designer) attempt(ctx context.Context, c shape.Candidate, wanted assess.Wanted) (a attempt) {
	limits := limitsOf(wanted)
	for round := 0; c.Within(limits) && ctx.Err() == nil; round++ {
		a = attempt{candidate: c}
		full, ok := d.synthesise(ctx, &a)
		if !ok {
			return a
		}
		d.stage("checking the controller")
		for _, form := range append(d.task.Reduced(full, limits, formsChecked), full) {
			a.controller = d.deliver(form, c.Crossover())
			a.Outcome = assess.Check(ctx, d.family, a.controller, wanted)
			if a.Passed() {
				return a
			}
		}
		if round == retreats {
			break
		}
		factor := math.Pow(retreat, math.Exp2(float64(round)))
		limits.Peak, limits.Noise = 1+math.Sqrt(factor)*(limits.Peak-1), factor*c.Noise
		c = d.task.Resume(ctx, c.Weight, limits)
	}
	return a
}

// synthesise returns an attempt's full controller, by α-policy iteration.
func (d *designer) synthesise(ctx context.Context, a *attempt) (k lti.System, ok bool) {
	s := iterate.Settings{Alpha: d.settings.Alpha, Tolerance: d.settings.Tolerance, MaxIterations: d.settings.MaxIterations}
	k, a.gamma, ok = d.task.Synthesise(a.candidate.Weight, func(p riccati.Problem) *mat.Dense {
		// The only error is the context's, which run looks at.
		solution, t, _ := iterate.SolveRiccati(ctx, p, riccati.Guess(p), s)
		a.iterations, a.failure = a.iterations+len(t.History), t.Failure
		return solution
	})
	if ok {
		a.order, _, _ = k.Dims()
	}
	return k, ok
}

// deliver returns a controller as the rig will run it. It is given in the bilinear plane,
// with a frequency there that is near its bandwidth.
func (d *designer) deliver(k lti.System, crossover float64) *sampled.Controller {
	f, held := d.family, k.FromBilinear()
	c := &sampled.Controller{Period: f.Period, Measured: d.problem.Outputs, Controls: d.problem.Controls}
	c.Matrices = closedloop.Export(held.InUnits(lti.Reciprocals(f.Outputs), lti.Reciprocals(f.Inputs)))
	gain := lti.NewResponse(held).At(2 * math.Atan(crossover)).Norm()
	if correction := coprime.AntiWindup(k, windupFloor*gain); correction != nil && correction.RawMatrix().Rows == len(c.A) {
		c.AntiWindup = closedloop.Rows(lti.Rescaled(correction, nil, lti.Reciprocals(f.Inputs)))
	}
	return c
}

// accept fills in the result of an attempt that passed.
func (d *designer) accept(ctx context.Context, a attempt) {
	r, period := &d.result, d.family.Period
	r.Status, r.Gamma, r.Iterations = Accepted, a.gamma, a.iterations
	r.Design = &Design{FullOrder: a.order}
	if steps := closedloop.Measure(a.Nominal); steps != nil {
		r.Design.Steps = *steps
	}
	for _, f := range d.task.Factors(a.candidate.Weight) {
		r.Design.Weights = append(r.Design.Weights, Weight{
			Gain: f.K, Integral: 2 * f.A / period,
			Lead: 2 * f.B / period, LeadDamping: f.LeadDamping, Lag: 2 * f.C / period, LagDamping: f.LagDamping,
		})
	}
	d.stage("finding what limits the speed")
	r.Design.LimitedBy = d.task.Obstacle(ctx, a.candidate, limitsOf(d.wanted))
	if d.wanted.Integral && len(d.problem.Controls) == 1 {
		d.comparePI(ctx, &a)
	}
	r.Controller, r.Loop = a.controller, a.Loop
	r.Loop.Delay = slices.MaxFunc(r.Model.Paths, byDeadTime).DeadTime
	r.add(a.Checks...)
	if d.noise != nil {
		r.Loop.ControlNoise = map[string]float64{}
		for j, deviation := range a.Nominal.Noise(d.noise) {
			r.Loop.ControlNoise[d.problem.Controls[j]] = deviation
		}
	}
	if d.settings.NoiseGain == 0 && (d.noise == nil || d.wanted.Coverage == nil) {
		r.Warnings = append(
			r.Warnings,
			fmt.Sprintf("nothing is known of the sensors' noise, and the loop amplifies it up to %.3g times; "+
				"set loop.noise_gain to what the controls can bear", r.Loop.NoiseGain),
		)
	}
}

// comparePI adds the best PI that passes the same checks. If that has the lower load
// error, it takes the attempt's place.
func (d *designer) comparePI(ctx context.Context, a *attempt) {
	d.stage("tuning a PI controller")
	best, ok := d.task.BestPI(ctx, limitsOf(d.wanted))
	if !ok {
		return
	}
	r, f := &d.result, d.family
	controller := d.deliver(best.System(), 1)
	outcome := assess.Check(ctx, f, controller, d.wanted)
	steps := closedloop.Measure(outcome.Nominal)
	if !outcome.Passed() || steps == nil {
		return
	}
	r.PI = &PI{Gain: -best.K * f.Inputs[0] / f.Outputs[0], IntegralTime: f.Period / (2 * best.A), Steps: *steps}
	r.PI.AsGood, r.PI.Delivered = steps.LoadError <= asGood*r.Design.LoadError, steps.LoadError < r.Design.LoadError
	if r.PI.Delivered {
		a.controller, a.Outcome, r.Design.Steps = controller, outcome, *steps
	}
}
