package transient

import (
	"cmp"
	"math"
	"slices"

	"alphapi/goal"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/outputs/simulate"
)

const (
	// onTime is the share by which a response time may miss.
	onTime = 0.03
	// unseen is the share of a move below which an overshoot counts as none.
	unseen = 1e-4
	// slowest is the most load error that a band may lead to, against the plant's own gain and lag. A plant that stays
	// in its band unaided would otherwise get no controller.
	slowest = 10
	// recoveryWeight is the power of the load error in a band's cost: a recovery ten times as quick is worth 6% in the RMS rate.
	// The least movement alone often has next to no integral action, and saves little by it.
	recoveryWeight = 0.05
	// A response time's cost is its mismatch from the reference model above mismatchFloor, times the load error to the
	// power loadWeight. That cancels a lag of up to about twenty response times, and leaves a slower one some integral action.
	mismatchFloor, loadWeight = 0.05, 0.3
	// The search for the nearest goal goes no further than the share wellMet of its limit, and weighs the load error by the power tieWeight.
	wellMet, tieWeight = 0.9, 0.01
	// longestTail is the most, in radians at its crossover, that a search lets a loop's slowest mode take.
	longestTail = 100
	// finestLag is the phase in radians, at a loop's crossover, of the longest period at which a search simulates it.
	finestLag = 0.01
	// longestSearched is the most periods of a profile that a search runs. A longer one is all ramps and holds,
	// on which the least load error is the least error.
	longestSearched = 100_000
)

// script returns that of the goal. It is empty if there is none.
func (t *Trials) script() (s simulate.Script) {
	switch g := t.Goal; g.Kind() {
	case goal.Move:
		s = t.move(g.Move[0], g.Move[1])
	case goal.Profile:
		s.Points = g.Profile
	case goal.Band:
		s = simulate.Step(t.rig.Output, t.rig.Output)
		// A model with no operating point may have that at a limit.
		s.Load, s.Small = g.Load, !t.inside()
	case goal.ResponseTime:
		s = t.step()
		s.Reference = g.ResponseTime
	}
	return s
}

// move returns the script of a large one. A band asks for a loop as slow as may be, so it sets no deadline.
func (t *Trials) move(from, to float64) simulate.Script {
	s := t.rig.Move(from, to, t.Goal.Settle, t.Goal.ResponseTime)
	if t.Goal.Kind() == goal.Band {
		s.Deadline = 0
	}
	return s
}

func (t *Trials) inside() bool {
	return t.rig.Control > t.rig.Limit.Low && t.rig.Control < t.rig.Limit.High
}

// step returns a small one in the setpoint.
func (t *Trials) step() simulate.Script {
	s := simulate.Step(t.rig.Output, t.rig.Output+1)
	s.Small = true
	return s
}

// with returns a trial with each law that some gains may run in, and the rig for it. Its period is up to so many of the block's.
func (t *Trials) with(trial simulate.Trial, loops []shape.Element, most float64) (*simulate.Rig, simulate.Trial) {
	rig := t.rig
	if trial.Small {
		rig = t.linear
	}
	// A profile is a figure of the nominal model. The others only give it a band, which a long one does without.
	if rig = rig.Coarse(most); trial.Length() > longestSearched*t.rig.Period {
		rig = rig.With(rig.Models[:1])
	}
	trial.Controllers = t.Controllers(loops, rig.Period, nil, trial.Small)
	gain := rig.Gain
	if t.Cascade && t.model.Parts[0].Integrators == 0 {
		gain = t.model.Parts[0].Gain
	}
	if g := loops[0]; g.Ki != 0 {
		trial.Pace = (math.Abs(g.Kp) + 1/math.Abs(gain)) / math.Abs(g.Ki)
	}
	return rig, trial
}

// excess returns the ratio of a run's figure to what its goal allows. It is above 1 for a run that does not settle.
func (t *Trials) excess(kind goal.Kind, s simulate.Script, run simulate.Run) (excess float64) {
	from, to := s.Ends()
	size, g := math.Abs(to-from), t.Goal
	switch {
	case kind == goal.Move && g.Overshoot != nil:
		excess = 1 + (run.Overshoot-t.limit())/max(t.limit(), simulate.Settled*size)
	case kind == goal.Band:
		excess = run.Largest / g.Band
	case kind == goal.ResponseTime:
		excess = 1 - onTime + math.Abs(math.Log(t.responseTime(run)/g.ResponseTime))
	}
	if run.Left > 0 {
		excess = max(excess, 1.1+math.Log1p(run.Left/cmp.Or(s.Within, simulate.Settled*run.Largest)))
	}
	return excess
}

func (t *Trials) responseTime(run simulate.Run) float64 {
	if run.Rise == 0 {
		return 1e100
	}
	return max(run.Rise-t.rig.DeadTime, t.rig.Period/100)
}

// Objective returns what a search lowers, which has the trials for its bound. If there are none, it is the usual one.
func (t *Trials) Objective(usual shape.Objective) shape.Objective {
	if t.scripts == nil {
		return usual
	}
	return t.objective(false)
}

// objective returns that of the trials. If nearest is set, it lowers the goal's own figure, and keeps no limit on that.
func (t *Trials) objective(nearest bool) shape.Objective {
	// A warm-up is smooth, unless a block's range may stall it.
	rough := t.Goal.Kind() != goal.LoadError || t.Setup.Kind.Range > 0
	measure := func(l shape.Attempt) (cost, excess float64) { return t.measure(l, nearest) }
	return shape.Objective{Integral: true, Rough: rough, Measure: measure}
}

// searched returns the gains with the setpoint weight that suits the goal best.
func (t *Trials) searched(loops []shape.Element, kind goal.Kind) []shape.Element {
	weights := t.Setup.Weights()
	if kind == goal.Move || kind == goal.WarmUp {
		return t.weighted(loops, weights[len(weights)-1])
	}
	return t.weighted(loops, weights[0])
}

// weighted returns some loops with another setpoint weight in the first, unless that is kept as it is.
func (t *Trials) weighted(loops []shape.Element, b float64) []shape.Element {
	if loops = slices.Clone(loops); t.Plans == nil || !t.Plans[0].Kept {
		loops[0].B = b
	}
	return loops
}

// measure runs the goal's script, and any warm-up, on the critical models.
func (t *Trials) measure(l shape.Attempt, nearest bool) (cost, excess float64) {
	cost = l.IAE
	if last := t.scripts[len(t.scripts)-1]; last.Kind == goal.WarmUp {
		_, _, excess = t.run(last, l)
	}
	script, kind := t.scripts[0].Script, t.scripts[0].Kind
	if kind == goal.WarmUp || script.Length() > longestSearched*t.rig.Period {
		return cost, excess
	}
	nominal, worst, own := t.run(t.scripts[0], l)
	if nearest {
		// Once the goal is met, or no nearer, the load error decides.
		return max(t.figure(worst), wellMet*t.limit()) * math.Pow(l.IAE, tieWeight), max(excess, t.excess(goal.WarmUp, script, worst))
	}
	switch kind {
	case goal.Profile:
		cost = nominal.RMS
	case goal.Band:
		f := t.Family
		cost = nominal.Effort * math.Pow(l.IAE, recoveryWeight)
		own = max(own, l.IAE*f.Period*f.Outputs[0]/f.Inputs[0]/(slowest*math.Abs(t.rig.Gain)*t.rig.Lag))
	case goal.ResponseTime:
		cost = (nominal.Mismatch + mismatchFloor + own - (1 - onTime)) * math.Pow(l.IAE, loadWeight)
	}
	return max(cost, 1e-300), max(excess, own)
}

// run returns the run of a script on the nominal model, and on the critical one that has the most excess.
func (t *Trials) run(trial simulate.Trial, p shape.Attempt) (nominal, worst simulate.Run, excess float64) {
	s, kind := trial.Script, trial.Kind
	rig, trial := t.with(trial, t.searched(p.PIDs, kind), finestLag/(2*p.Crossover()))
	trial.Pace = min(trial.Pace, longestTail*t.rig.Period/(2*p.Crossover()))
	for _, k := range t.critical {
		if k >= len(rig.Models) || k > 0 && nominalOnly(kind) {
			continue
		}
		run := rig.Worst(rig.Models[k], trial)
		if own := t.excess(kind, s, run); k == 0 || own > excess {
			worst, excess = run, own
		}
		if k == 0 {
			nominal = run
		}
	}
	return nominal, worst, excess
}

// nominalOnly reports whether a goal is a figure of the nominal model, and no limit for all.
func nominalOnly(kind goal.Kind) bool { return kind == goal.ResponseTime || kind == goal.Profile }

// figure returns the one of a run that the goal limits.
func (t *Trials) figure(run simulate.Run) float64 {
	switch t.Goal.Kind() {
	case goal.Move:
		return run.Overshoot
	case goal.Band:
		return run.Largest
	}
	return t.responseTime(run)
}

// limit returns the goal's on that figure.
func (t *Trials) limit() float64 {
	if g := t.Goal; g.Overshoot != nil {
		return max(*g.Overshoot, unseen*math.Abs(g.Move[1]-g.Move[0]))
	}
	return t.Goal.Band + t.Goal.ResponseTime
}
