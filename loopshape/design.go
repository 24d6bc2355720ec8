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
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/design/shared/newton"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/riccati"
	"alphapi/internal/verdict"
	"alphapi/sampled"
)

// designer takes a family of models to a verdict.
type designer struct {
	problem  Problem
	settings Settings
	family   *family.Family
	wanted   assess.Wanted
	// lenient is set if the limit on the noise gain is a default that may give way.
	lenient bool

	task   *shape.Task
	result Result
}

func newDesigner(p Problem, s Settings, f *family.Family) *designer {
	wanted := assess.Wanted{Peak: s.Peak, Noise: cmp.Or(s.NoiseGain, math.Inf(1)), Integral: !s.NoIntegral}
	wanted.NoiseInWords = "the noise gain"
	return &designer{problem: p, settings: s, family: f, wanted: wanted}
}

// add appends checks, and gives the result their verdict so far.
func (r *Result) add(checks ...Check) (passed bool) {
	r.Checks = append(r.Checks, checks...)
	r.Status, r.Reason, r.Advice = verdict.Conclude(r.Checks, Rejected)
	return r.Status == Accepted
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
	floor := d.task.NoiseFloor()
	if d.lenient && d.wanted.Noise < usefulNoise*floor {
		d.wanted.Noise = usefulNoise * floor
		r.Notes = append(r.Notes, "the test moved the controls little against the sensor noise, so the default limit on the noise gain was "+
			"raised to what a useful loop needs; set loop.noise_gain for a quieter or a faster one")
	}
	if floor > d.wanted.Noise {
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
	found := d.task.Search(ctx, shape.Free, limitsOf(d.wanted))
	a := d.attempt(ctx, found, d.wanted)
	switch {
	case a.Passed():
		d.accept(ctx, a)
	case a.failure != "":
		const advice = "raise solver.max_iterations, or leave alpha and tolerance at their defaults"
		r.add(Check{Name: "converged", Detail: a.failure, Advice: advice})
		r.Status = NotConverged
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
		c = d.task.Resume(ctx, c.Point, limits)
	}
	return a
}

// synthesise returns an attempt's full controller, by α-policy iteration.
func (d *designer) synthesise(ctx context.Context, a *attempt) (k lti.System, ok bool) {
	s := newton.Settings{Alpha: d.settings.Alpha, Tolerance: d.settings.Tolerance, MaxIterations: d.settings.MaxIterations}
	k, a.gamma, ok = a.candidate.Controller(a.candidate.X, func(p riccati.Problem) *mat.Dense {
		// The only error is the context's, which run looks at.
		solution, t, _ := newton.SolveRiccati(ctx, p, riccati.Guess(p), s)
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
	if correction := shape.AntiWindup(k, windupFloor*gain); correction != nil && correction.RawMatrix().Rows == len(c.A) {
		c.AntiWindup = closedloop.Rows(lti.Rescaled(correction, nil, lti.Reciprocals(f.Inputs)))
	}
	return c
}
