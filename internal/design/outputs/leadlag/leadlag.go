// Package leadlag tunes the feedforward that a PID block takes: a gain, a lead, a lag and a delay from a measured disturbance to
// the control. It lowers the integral of the absolute error (IAE) after a step in that disturbance, with the feedback running.
package leadlag

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/design/outputs/simulate"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/phrase"
	"alphapi/internal/kernel/simplex"
	"alphapi/sampled"
)

const (
	// mostLead is the limit on the lead over the lag, which is the factor on the disturbance's noise and on the control's first move.
	mostLead = 10
	// mostPoints bounds those of a response that the search sums.
	mostPoints = 4000
	// evaluations is the number for each of its simplices.
	evaluations = 250
)

// Feedforward adds Gain·(Lead·s + 1)/(Lag·s + 1)·exp(−Delay·s) times the change in a disturbance to a control. Times are in seconds.
type Feedforward struct {
	Disturbance string  `json:"disturbance"`
	Control     string  `json:"control"`
	Gain        float64 `json:"gain"`
	Lead        float64 `json:"lead"`
	Lag         float64 `json:"lag"`
	Delay       float64 `json:"delay"`
	// BlockGain is the Gain with the control in the BlockUnit, if the user's block has one of its own.
	BlockGain float64 `json:"block_gain,omitempty"`
	BlockUnit string  `json:"block_unit,omitempty"`
	// Before and After are the IAE after a step of 1 in the disturbance, without it and with it, on the nominal model.
	Before float64 `json:"error_before"`
	After  float64 `json:"error_after"`
	// Step has those two responses, for a plot.
	Step *Step `json:"step,omitempty"`
	// Late is the time by which the disturbance reaches the output before the control can, or zero. It counts the dead times,
	// and the lags beyond the one that a lead can undo.
	Late float64 `json:"late,omitempty"`
	// Noise is the standard deviation that the noise in the logged disturbance gives the control through it.
	Noise float64 `json:"control_noise,omitempty"`
}

// Problem is a stable single loop with one disturbance, in the rig's units and at the Feedback's period.
type Problem struct {
	// Plant leads from the control to the output, and Disturbed from the disturbance. Path and Disturbance describe them.
	Plant, Disturbed  lti.Ported
	Path, Disturbance process.Path
	Feedback          *sampled.Controller
	// Settling is the loop's time after a load, in seconds.
	Settling float64
	// Noise is the standard deviation of a reading of the disturbance.
	Noise float64
}

// Design returns the feedforward without its names, in numbers that can be typed. Its Delay is a whole number of periods.
func Design(ctx context.Context, p Problem) Feedforward {
	s := p.responses()
	period, own, other := p.Feedback.Period, lagOf(p.Path), lagOf(p.Disturbance)
	// At a frequency that the loop settles by, the ratio of the two paths is a gain even if they integrate.
	angle := []float64{0.1 * period / (p.Settling + own + other)}
	ratio := p.Disturbed.Sweep(angle)[0].Data[0] / p.Plant.Sweep(angle)[0].Data[0]
	gain, wait := -math.Copysign(cmplx.Abs(ratio), real(ratio)), p.Disturbance.DeadTime-p.Path.DeadTime
	scale := max(period, min(own, other)/2)
	if passes(p.Disturbance) {
		// It has next to no steady gain, so the search sets out from the strongest lead, with the gain that suits where it acts.
		w := 1 / (other + period)
		ratio = p.Disturbed.Sweep([]float64{w * period})[0].Data[0] / p.Plant.Sweep([]float64{w * period})[0].Data[0]
		own, other = mostLead*other/3, other/3
		gain = -real(ratio * complex(1, w*other) / complex(1, w*own))
	}
	at := func(x []float64) Feedforward {
		f := Feedforward{Gain: gain * math.Exp(x[0]), Lag: max(period, (other+period)*math.Exp(x[2])), Delay: max(0, wait+scale*x[3])}
		f.Lead = min((own+period)*math.Exp(x[1]), mostLead*f.Lag)
		return f
	}
	best := make([]float64, 4)
	// The second start is a short lead and lag, which suits two paths that are much alike.
	for _, x := range [][]float64{make([]float64, 4), {0, -2, -2, 0}} {
		for _, size := range []float64{0.3, -0.1} {
			x = simplex.Minimize(ctx, func(x []float64) float64 { return s.error(at(x)) }, x, size, evaluations)
		}
		if s.error(at(x)) < s.error(at(best)) {
			best = x
		}
	}
	delay := period * math.Round(at(best).Delay/period)
	typed := func(x []float64) Feedforward {
		f := at(append(slices.Clip(x), 0))
		f.Delay = delay
		return f
	}
	f := typed(simplex.Minimize(ctx, func(x []float64) float64 { return s.error(typed(x)) }, best[:3], 0.05, evaluations))
	f.Gain, f.Lead, f.Lag = phrase.Rounded(linalg.Bounded(f.Gain), 4), phrase.Rounded(f.Lead, 3), phrase.Rounded(f.Lag, 3)
	f.Step = s.thinned(f)
	f.Delay, f.Late = phrase.Rounded(delay, 9), max(0, delayOf(p.Path)-delayOf(p.Disturbance))
	f.Before, f.After = linalg.Bounded(s.error(Feedforward{Lag: 1})), linalg.Bounded(s.error(f))
	f.Noise = linalg.Bounded(p.Noise * f.noiseGain(period))
	return f
}

// passes reports whether a path's answer to a step all but dies away, as its lead is so long.
func passes(p process.Path) bool {
	lead := floats.Norm(p.Leads, math.Inf(1))
	p.Leads = nil
	return lead > 0 && p.Integrators == 0 && lead > mostLead*lagOf(p)
}

// lagOf returns about the time that a path takes to answer, apart from its dead time.
func lagOf(p process.Path) float64 {
	lag := floats.Sum(p.TimeConstants)
	if !passes(p) {
		lag -= floats.Sum(p.Leads)
	}
	for _, pair := range p.Resonances {
		lag += 2 * pair.Damping / pair.Frequency
	}
	return math.Abs(lag)
}

// delayOf returns the part of that time which a single lead cannot undo, with the dead time.
func delayOf(p process.Path) float64 {
	lags := append(slices.Clone(p.TimeConstants), 0)
	for _, pair := range p.Resonances {
		lags = append(lags, pair.Damping/pair.Frequency, pair.Damping/pair.Frequency)
	}
	return p.DeadTime + max(0, lagOf(p)-slices.Max(lags))
}

// responses has the closed loop's to a step of 1 in the disturbance and at the control, so many seconds apart.
type responses struct {
	disturbed, pushed []float64
	step              float64
}

func (p Problem) responses() responses {
	period := p.Feedback.Period
	length := 3*p.Settling + p.Path.DeadTime + p.Disturbance.DeadTime + 5*min(lagOf(p.Disturbance), 10*p.Settling)
	periods := int(min(length/period+20, 100*mostPoints))
	stride, plant := 1+periods/mostPoints, p.Plant.Beside(p.Disturbed).Whole()
	run := func(disturbance, load float64) (y []float64) {
		z := make([]float64, len(p.Feedback.A))
		loop := simulate.New(simulate.Linear(plant, []float64{0}), func(_, _ []float64) simulate.Update {
			return func(_, y, _ []float64) []float64 { return p.Feedback.Step(z, y) }
		}, 1, period)
		loop.D[0], loop.Load[0] = disturbance, load
		for k := range periods {
			if loop.Step(); k%stride == 0 {
				y = append(y, loop.Y[0])
			}
		}
		return y
	}
	return responses{run(1, 0), run(0, 1), period * float64(stride)}
}

// error returns the IAE with a feedforward.
func (r responses) error(f Feedforward) (sum float64) {
	r.each(f, func(e float64) { sum += math.Abs(e) })
	return sum * r.step
}

// each visits the errors with a feedforward. The loop is linear, so that may filter the response to the control in place of the step.
func (r responses) each(f Feedforward, visit func(float64)) {
	late, part := math.Modf(min(f.Delay/r.step+1e-9, float64(len(r.pushed))))
	kept, direct := f.Sampled(r.step)
	var lagged float64
	for k, e := range r.disturbed {
		var pushed float64
		if at := k - int(late); at > 0 {
			pushed = (1-part)*r.pushed[at] + part*r.pushed[at-1]
		}
		visit(e + f.Gain*(direct*pushed+(1-direct)*lagged))
		lagged = kept*lagged + (1-kept)*pushed
	}
}

// Sampled returns the share of its state that the lag keeps over a period, and the share of a step that the lead passes at once.
// They are by backward differences, which like the trapezoid rule keep the area of the lead's pulse however short the lag is.
func (f Feedforward) Sampled(period float64) (kept, direct float64) {
	return f.Lag / (f.Lag + period), (f.Lead + period) / (f.Lag + period)
}

// noiseGain returns the factor on the standard deviation of white noise, which is the norm of its response to a pulse.
func (f Feedforward) noiseGain(period float64) float64 {
	kept, direct := f.Sampled(period)
	return math.Abs(f.Gain) * math.Hypot(direct, (1-direct)*math.Sqrt((1-kept)/(1+kept)))
}
