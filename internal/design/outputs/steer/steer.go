// Package steer gives setpoints and measured disturbances a path of their own. A copy of the model is steered
// within the controls' limits, and the feedback sees only what the copy does not explain. So the loop's margins stay
// as they were checked.
package steer

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/leadlag"
	"alphapi/internal/design/outputs/simulate"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/sampled"
)

const (
	// modelOvershoot is the most on the model, and MostOvershoot on the other plausible ones.
	modelOvershoot, MostOvershoot = 0.01, 0.025
	// With limits, the steering's gain may be limitedGain times what holds a setpoint, so a move of 1% of the range
	// uses all of it. Without them it may be freeGain times that, or the feedback's own noise gain.
	limitedGain, freeGain = 100, 2
	// quickest is the highest bandwidth of the steering, in radians per period. Beyond it the control rings.
	quickest = 1.0
	// leakSettlings is the time constant of a leak, in the loop's settling times.
	leakSettlings = 30
	// worthDecay is what a deeper dip must save in the sum of the moves' logarithmic errors.
	worthDecay = 0.1
	// shortestRamp is the fewest periods in which an error at the start is taken up.
	shortestRamp = 50
)

// Job is a checked loop that is to get its setpoint path.
type Job struct {
	*family.Family
	// Program has the feedback and the limits.
	Program *sampled.Program
	// Feedforward names the disturbances that are read, and Disturbed is their model in the rig's units.
	Feedforward []string
	Disturbed   lti.Ported
	// LeadLags, if it is not nil, has a feedforward for each. The program uses those unless its steered copy does better.
	LeadLags []leadlag.Feedforward
	// Loop and Steps describe the feedback.
	Loop  *sampled.Loop
	Steps *closedloop.Steps
	// NoiseGain is the peak of its KS, between any curves.
	NoiseGain float64
	// Curves are those of a plant that the family describes once it is straightened, or nil.
	Curves *sampled.Curves
	// Noise has the standard deviation of each output's sensor, or is nil.
	Noise []float64
	Faults
	// Trials, if it is not nil, takes the place of the usual moves on the family's models. Also has further ones.
	Trials, Also []Trial
	// Unsteered asks for the feedback alone.
	Unsteered bool
}

// Trial is a move on a plant.
type Trial struct {
	// Signal counts the outputs and then the disturbances.
	Signal int
	Size   float64
	// Plant returns it at rest. Nominal is set if it is the one that was designed for.
	Plant   func() simulate.Plant
	Nominal bool
	// Most, if it is not zero, is the overshoot that the user allows it.
	Most float64
}

// Figures describes the moves of a program. Times are in seconds, and overshoots are shares of a move.
type Figures struct {
	// Overshoot and Settling are the most on the model, over small moves and ones that reach the limits. The output
	// has settled once it stays within 5% of the move. The worst ones are over the plausible models too.
	Overshoot      float64 `json:"overshoot"`
	Settling       float64 `json:"settling"`
	WorstOvershoot float64 `json:"worst_overshoot"`
	WorstSettling  float64 `json:"worst_settling"`
	// Moves has one for each output in turn, and Sizes has their sizes.
	Moves []closedloop.Response `json:"moves"`
	Sizes []float64             `json:"sizes"`
	// Cuts has the factor by which feedforward cuts the error after a small step in each disturbance that is read.
	Cuts []float64 `json:"feedforward_cuts,omitempty"`
}

// Ramp returns the periods over which a loop takes up an error at its start.
func Ramp(steps *closedloop.Steps, period float64) int {
	return int(max(shortestRamp, min(steps.LoadSettling/period, 1e9)))
}

// search holds what the choice of a steering needs.
type search struct {
	Job
	ctx   context.Context
	model *model
	// units has the size of each input of the model, and settling is the loop's in periods.
	units    []float64
	settling float64
	// unaided has the error after each disturbance's move with feedback alone.
	unaided map[int]float64
}

// Design returns the program with the least error after its moves, of those that do not overshoot. If there can be no
// copy, it is the job's own. The figures are nil if the moves are too long to follow.
func (j Job) Design(ctx context.Context) (*sampled.Program, *Figures) {
	s := &search{
		Job:      j,
		ctx:      ctx,
		units:    slices.Clone(j.Inputs),
		settling: max(j.Steps.LoadSettling/j.Period, 5),
		unaided:  map[int]float64{},
	}
	plant := j.Nominal
	if j.Feedforward != nil {
		s.units = append(s.units, slices.Repeat([]float64{1}, len(j.Feedforward))...)
		plant = plant.Beside(j.Disturbed.InUnits(s.units[len(j.Inputs):], j.Outputs))
	}
	if 2*s.settling+plant.LongestDelay() > simulate.LongestMove {
		return Protect(j.Program, j.Family, j.Noise, j.Faults), nil
	}
	s.model = newModel(plant.Whole(), len(j.Inputs), j.Held(), 1/(leakSettlings*s.settling))
	if c := j.Curves; c != nil {
		// The bias follows a copy, so a program without one cannot have it.
		s.Program = new(*j.Program)
		s.Program.Curves = &sampled.Curves{Control: c.Control, Output: c.Output}
	}
	if s.Trials == nil {
		s.Trials = s.usualTrials(plant)
	}
	best := s.Program
	s.Trials = slices.Concat(s.Trials, s.Also)
	if s.model != nil && !s.Unsteered {
		var cost float64
		best, cost = s.choose(0)
		// The least squares take an inverse response at its own pace. A deeper, shorter dip has less summed error.
		if s.Held() == 1 && s.run(best, s.Trials[0], math.Inf(1), false).Inverse {
			for _, share := range []float64{0.5, 1} {
				if p, deeper := s.choose(share * s.Loop.Bandwidth * s.Period); deeper < cost-worthDecay {
					best, cost = p, deeper
				}
			}
		}
	}
	best = withLeads(best)
	// The trials work in deviations, to which no valid range applies.
	figures := s.measure(Protect(best, j.Family, j.Noise, Faults{}))
	if other := s.withLeadLags(); other != nil {
		if own := s.measure(
			Protect(other, j.Family, j.Noise, Faults{}),
		); figures.Cuts == nil ||
			floats.Prod(own.Cuts) > floats.Prod(figures.Cuts) {
			best, figures = other, own
		}
	}
	return Protect(best, j.Family, j.Noise, j.Faults), figures
}

// choose tries efforts from the least that is allowed upwards, each with the least lead that does not overshoot. The
// cost is as for try.
func (s *search) choose(decay float64) (_ *sampled.Program, cost float64) {
	best, least, mildest := s.Program, math.Inf(1), math.Inf(1)
	bandwidth := max(s.Loop.Bandwidth*s.Period, 1/s.settling)
	for angle, worse := min(16*bandwidth, quickest), 0; angle > bandwidth/50 && worse < 2 && s.ctx.Err() == nil; angle /= 2 {
		effort := s.gain(angle)
		failed, passed, lowest := 0.0, 0.0, math.Inf(1)
		for lead := 0.25 / angle; lead < 8*s.settling && !(passed > 0 && (failed == 0 || passed < 1.2*failed)); {
			p := s.steered(lead, effort, decay)
			if p == nil {
				break
			}
			cost, excess := s.try(p, max(1, mildest))
			if excess <= 1 && cost < least || excess > 1 && excess < mildest {
				best, mildest = p, max(excess, 1)
			}
			if excess <= 1 {
				passed, lowest, least = lead, min(lowest, cost), min(least, cost)
			} else {
				failed = lead
			}
			if lead *= 2; passed > 0 {
				lead = math.Sqrt(passed * failed)
			}
		}
		if lowest > least || least < math.Inf(1) && s.Held() > 1 {
			worse += s.Held()
		}
	}
	return best, least
}

// gain returns the model's in its weakest direction, about, at an angle.
func (s *search) gain(angle float64) float64 {
	g := s.Nominal.Sweep([]float64{angle})[0]
	if s.Cascade {
		g = g.Corner(1)
	}
	if g.Rows == g.Columns {
		return 1 / g.Inverse().Norm()
	}
	return g.Norm()
}

// steered returns the program for a lead and an effort, or nil if there is none or its gain is too high.
func (s *search) steered(lead, effort, decay float64) *sampled.Program {
	f, goal := s.model.steering(lead, effort, decay)
	if f == nil {
		return nil
	}
	m, outputs := len(s.Inputs), len(s.Outputs)
	holds := max(linalg.Largest(s.holding()), 0.2/s.gain(1/s.settling))
	most := max(freeGain*holds, s.NoiseGain*slices.Max(s.Outputs[:s.Held()])/slices.Max(s.Inputs))
	if slices.Max(s.Program.High) < sampled.Largest {
		most = max(most, limitedGain*holds)
	}
	if linalg.Largest(lti.Block(goal, 0, 0, m, outputs)) > most {
		return nil
	}
	p := *s.Program
	p.Copy, p.Feedforward, p.Curves = s.model.inUnits(f, goal, s.Outputs, s.units), s.Feedforward, s.Curves
	return &p
}

// holding returns the controls that hold each output at 1.
func (s *search) holding() *mat.Dense {
	if s.model == nil {
		return mat.NewDense(len(s.Inputs), len(s.Outputs), nil)
	}
	n, _, _ := s.model.Dims()
	return lti.Block(s.model.rest, n, 0, len(s.Inputs), len(s.Outputs))
}

// try returns the sum of the logarithms of a program's errors on the model, and its largest overshoot against what is
// allowed. It stops at an overshoot of bar times that.
func (s *search) try(p *sampled.Program, bar float64) (cost, excess float64) {
	for _, t := range s.Trials {
		allowed := MostOvershoot
		if t.Nominal {
			allowed = modelOvershoot * float64(min(s.Held(), 2))
		}
		allowed = min(allowed, cmp.Or(t.Most, allowed))
		o := s.run(p, t, bar*allowed, false)
		if excess = max(excess, o.Overshoot/allowed); excess > bar {
			return math.Inf(1), math.Inf(1)
		}
		if t.Signal >= len(s.Outputs) {
			// A cut of over twenty times is worth no more.
			cost += math.Log(o.Error + s.alone(t)/20)
		} else if t.Nominal {
			cost += math.Log(o.Error)
		}
	}
	return cost, excess
}

// alone returns the error after a disturbance's move with feedback alone.
func (s *search) alone(t Trial) float64 {
	if _, known := s.unaided[t.Signal]; !known {
		s.unaided[t.Signal] = s.run(s.Program, t, math.Inf(1), false).Error
	}
	return s.unaided[t.Signal]
}

func (s *search) run(p *sampled.Program, t Trial, most float64, keep bool) simulate.Outcome {
	least := s.settling + s.Nominal.LongestDelay()
	if t.Signal >= len(s.Outputs) {
		least += s.Disturbed.LongestDelay()
	}
	// A cascade's inner signals have no error that counts.
	units := slices.Concat(s.Outputs[:s.Held()], slices.Repeat([]float64{math.Inf(1)}, len(s.Outputs)-s.Held()))
	move := simulate.Move{Signal: t.Signal, Size: t.Size, Units: units, Periods: int(least), Most: most}
	return move.Run(simulate.New(t.Plant(), simulate.Exported(p), len(s.Feedforward), s.Period), keep)
}

// measure makes every trial.
func (s *search) measure(p *sampled.Program) *Figures {
	f := &Figures{}
	for _, t := range s.Trials {
		shown := t.Nominal && t.Signal == len(f.Moves) && t.Signal < len(s.Outputs)
		o := s.run(p, t, math.Inf(1), shown)
		if t.Signal >= len(s.Outputs) {
			if p.Feedforward != nil {
				f.Cuts = append(f.Cuts, min(linalg.Ratio(s.alone(t), o.Error), 1e6))
			}
			continue
		}
		overshoot, settling := linalg.Bounded(o.Overshoot), linalg.Bounded(o.Settling*s.Period)
		f.WorstOvershoot, f.WorstSettling = max(f.WorstOvershoot, overshoot), max(f.WorstSettling, settling)
		if t.Nominal {
			f.Overshoot, f.Settling = max(f.Overshoot, overshoot), max(f.Settling, settling)
		}
		if shown && !math.IsInf(o.Error, 1) {
			f.Moves, f.Sizes = append(f.Moves, o.Response(s.Period)), append(f.Sizes, t.Size)
		}
	}
	return f
}
