package pid

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/block"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/outputs/simulate"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/kernel/lti"
	"alphapi/sampled"
)

// Blocks is where a family's PIDs run. Only a single loop's block may be named.
type Blocks struct {
	*family.Family
	// Setups has one for each control.
	Setups []*block.Setup
}

// Terms lists the numbers of them that a design may move, the most first: with the filter, with it as it comes, and as a PI.
func (b *Blocks) Terms() []int {
	switch s := b.Setups[0]; {
	case !s.Adjustable():
		return []int{ThreeTerms, TwoTerms}
	case s.Kind.Filter.Unknown:
		return []int{FourTerms, TwoTerms}
	}
	return []int{FourTerms, ThreeTerms, TwoTerms}
}

// System returns the feedback of some PIDs in the family's units, in the bilinear plane and in positive feedback.
func (b *Blocks) System(loops []shape.Element) lti.System {
	loops = slices.Clone(loops)
	for k, l := range loops {
		unit := b.Outputs[l.Output] / b.Inputs[l.Control]
		loops[k].Gains = block.Gains{
			Kp:     l.Kp * unit,
			Ki:     l.Ki * unit * b.Period,
			Kd:     l.Kd * unit / b.Period,
			Filter: l.Filter / b.Period,
		}
	}
	return b.system(loops)
}

// system is System for gains in the family's units, with their times in periods.
func (b *Blocks) system(loops []shape.Element) lti.System {
	var parts []lti.System
	in, out := mat.NewDense(len(loops), len(b.Outputs), nil), mat.NewDense(len(b.Inputs), len(loops), nil)
	for k, l := range loops {
		parts = append(parts, closedloop.Import(block.Law{Gains: l.Gains, Period: 1}.Feedback()))
		in.Set(k, l.Output, 1)
		out.Set(l.Control, k, 1)
	}
	return lti.Diagonal(parts...).Between(in, out).Pruned().ToBilinear()
}

// Variants returns the feedbacks that a single loop's block may have, unless it has just the equation of its gains.
func (b *Blocks) Variants(loops []shape.Element) (all []sampled.Matrices) {
	laws := b.Setups[0].Feedbacks(loops[0].Gains)
	for _, law := range laws {
		if len(laws) > 1 || law.Mean > 1 {
			all = append(all, law.Feedback())
		}
	}
	return all
}

// Controllers returns some PIDs with each law that their block may follow, at a period. Limits, if it is not nil, takes the
// place of the controls' own. If small is set, there are none.
func (b *Blocks) Controllers(
	loops []shape.Element,
	period float64,
	limits []sampled.Limit,
	small bool,
) (all []simulate.Controller) {
	laws := make([][]block.Law, len(loops))
	for k, l := range loops {
		if laws[k] = b.Setups[l.Control].Laws(l.Gains); small {
			laws[k] = b.Setups[l.Control].Feedbacks(l.Gains)
		}
	}
	for variant := range laws[0] {
		all = append(all, func(y0, u0 []float64) simulate.Update {
			u, updates := slices.Clone(u0), make([]func(r, y float64) float64, len(loops))
			for k, l := range loops {
				law := laws[k][variant]
				if law.Period != period {
					law.Period, law.Mean = period, 0
				}
				if small {
					law.Limit, law.Range, law.Windup = sampled.Unlimited(), 0, block.Clamp
				} else if limits != nil {
					law.Limit = limits[l.Control]
				}
				updates[k] = law.Start(y0[l.Output], u0[l.Control])
			}
			return func(r, y, _ []float64) []float64 {
				for k, update := range updates {
					u[loops[k].Control] = update(r[loops[k].Output], y[loops[k].Output])
				}
				return u
			}
		})
	}
	return all
}

// Overshoot returns the share of a small step by which one of some PIDs passes its setpoint with a weight, on the nominal model.
// The loop settles in about so many seconds.
func (b *Blocks) Overshoot(loops []shape.Element, k int, weight, settling float64) (most float64) {
	loops = slices.Clone(loops)
	loops[k].B = weight
	plant := b.Rig(b.Nominal).Whole()
	move := simulate.Move{Signal: loops[k].Output, Size: 1, Units: b.Outputs, Most: math.Inf(1)}
	move.Periods = int(min(settling/b.Period, 1e9) + plant.LongestDelay())
	for _, c := range b.Controllers(loops, b.Period, nil, true) {
		most = max(
			most,
			move.Run(simulate.New(simulate.Linear(plant, make([]float64, len(b.Inputs))), c, 0, b.Period), false).Overshoot,
		)
	}
	return min(most, sampled.Largest)
}

// coarseDial is the factor on a filter's time beyond which rounding it calls for other gains.
const coarseDial = 1.02

// Round returns the PIDs near a point of a Structure that can be typed into their block, and do best within the limits.
func (b *Blocks) Round(ctx context.Context, task *shape.Task, p shape.Point, l shape.Limits) []shape.Element {
	own := p.Form.(form)
	s, loops := b.Setups[0], own.elements(p.X)
	if !s.Named() {
		return loops
	}
	if dialled := s.Dialled(loops[0].Gains); dialled.Filter > coarseDial*loops[0].Filter {
		own.rule = func(s *block.Setup, g block.Gains) block.Gains {
			g.Filter = dialled.Filter
			return s.Possible(g)
		}
		loops = own.elements(task.Resume(ctx, shape.Point{Form: own, X: p.X}, l).X)
	}
	var points []shape.Point
	all := s.Roundings(loops[0].Gains)
	for _, near := range all {
		own.rule = func(*block.Setup, block.Gains) block.Gains { return near }
		points = append(points, shape.Point{Form: own, X: p.X})
	}
	loops[0].Gains = all[task.Best(points, l)]
	return loops
}

// Delay makes the family allow for the time by which a single loop's block puts off its output, about a steady control.
func (b *Blocks) Delay(control float64) {
	s, duty := b.Setups[0], 0.0
	if !math.IsInf(s.Limit.High, 1) {
		duty = (s.Limit.Clamp(control) - s.Limit.Low) / (s.Limit.High - s.Limit.Low)
	}
	usual, most := s.Delays(duty)
	b.Postpone(usual/b.Period, most/b.Period)
}
