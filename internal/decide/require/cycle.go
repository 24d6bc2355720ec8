package require

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/decide/judge"
	"alphapi/internal/design/outputs/pid"
	"alphapi/internal/design/outputs/simulate"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/phrase"
	"alphapi/internal/verdict"
	"alphapi/sampled"
)

const (
	// cycleRuns is the number of the loop's settling times, or of the actuator's strokes, in a run that looks for a cycle.
	cycleRuns = 12
	// longestCycleRun is the most periods in such a run.
	longestCycleRun = 400_000
	// sustained is the share of its swing that an oscillation keeps from one quarter of a run to the next, if it will go on.
	sustained = 0.8
	// visibleCycle is the share of its move below which a swing is of no account.
	visibleCycle = 0.01
	// A cycle may need a far gentler loop than any retreat gives, so the noise gain is then halved up to halvings times.
	halvings = 8
)

// Actuator is one whose Limit is about its operating point, with the size of a large Move.
type Actuator struct {
	simulate.Actuator
	Move float64
}

// NoCycle rules out a limit cycle after a large load on each control, with the feedback alone. One that a rate limit causes
// fails, as a gentler loop cures it, and so does a swing that outlasts most of the run. One that backlash or stiction causes
// draws a warning, as none does.
func NoCycle(actuators []Actuator, blocks *pid.Blocks) judge.Requirement {
	return judge.Requirement{
		Check: func(t *judge.Trial) *verdict.Check { return cycles(t, actuators, blocks) },
		Retry: func(_ *judge.Trial, s *judge.Search) judge.Step {
			if !s.Retreated || s.Retries == halvings {
				return judge.Retreat
			}
			s.Limits.Noise = max(s.Candidate.Noise/2, s.Floor)
			return judge.Resume
		},
	}
}

func cycles(t *judge.Trial, actuators []Actuator, blocks *pid.Blocks) *verdict.Check {
	if t.Steps == nil {
		return nil
	}
	f, length := t.Family, t.Steps.LoadSettling
	var whole, smooth []simulate.Actuator
	var limits []sampled.Limit
	for _, a := range actuators {
		whole, smooth = append(whole, a.Actuator), append(smooth, simulate.Actuator{Rate: a.Rate, Limit: a.Limit})
		limits, length = append(limits, a.Limit), max(length, a.Move/cmp.Or(a.Rate, math.Inf(1)))
	}
	controllers := []simulate.Controller{func(_, _ []float64) simulate.Update {
		z := make([]float64, len(t.Controller.A))
		return func(_, y, _ []float64) []float64 { return t.Controller.Update(z, y, limits) }
	}}
	if t.Gains != nil {
		controllers = blocks.Controllers(t.PIDs(), f.Period, limits, false)
	}
	plant, quarter := f.Rig(f.Nominal).Whole(), int(max(50, min(cycleRuns*length/f.Period, longestCycleRun))/4)
	units := f.Outputs[:f.Held()]
	worst := func(j int, with []simulate.Actuator, kept float64) (most swing) {
		for _, c := range controllers {
			loop := simulate.New(simulate.Linear(plant, make([]float64, len(with))), c, 0, f.Period, with...)
			// The load pushes the way that leaves the control more room.
			loop.Load[j] = math.Copysign(actuators[j].Move, -limits[j].High-limits[j].Low)
			if own := swingOf(loop, quarter, units, kept); own.share > most.share {
				most = own
			}
		}
		return most
	}
	c := &verdict.Check{Name: "cycles", Limit: visibleCycle, Advice: "lower loop.noise_gain or loop.peak, for a gentler loop"}
	for j, name := range t.Controller.Controls {
		if s := worst(j, smooth, 0); s.share > visibleCycle {
			const format = "after a load of %.3g, the rate limit of %s keeps the loop swinging by ±%.2g, for %s or more"
			lasted := phrase.Duration(3 * float64(quarter) * f.Period)
			c.Value, c.Detail = s.share, fmt.Sprintf(format, actuators[j].Move, name, s.size, lasted)
			return c
		}
		if whole[j] == smooth[j] {
			continue
		}
		if s := worst(j, whole, sustained); s.share > visibleCycle {
			const format = "the slack in %s will keep %s cycling by about ±%.2g; tuning will not cure that, so have the actuator serviced"
			t.Warnings = append(t.Warnings, fmt.Sprintf(format, name, t.Controller.Measured[s.output], s.size))
		}
	}
	c.Passed, c.Detail = true, "after a large load, the actuator's rate limit or slack leaves the loop no large cycle"
	return c
}

// swing is the largest that lasts: its output, half of its size, and that as a share of the largest error of any output.
type swing struct {
	output      int
	size, share float64
}

// swingOf runs a loop for four times so many periods. Units has the size of each output. A swing in the last quarter
// counts if it has kept some share of that in the one before.
func swingOf(loop *simulate.Simulator, quarter int, units []float64, kept float64) (s swing) {
	y := linalg.NewColumns(4*quarter, len(units))
	for k := range 4 * quarter {
		loop.Step()
		for i, v := range loop.Y[:len(units)] {
			y[i][k] = v / units[i]
		}
	}
	half := func(y []float64) float64 { return linalg.Bounded((floats.Max(y) - floats.Min(y)) / 2) }
	var largest float64
	for i, own := range y {
		largest = max(largest, floats.Norm(own, math.Inf(1)))
		if late := half(own[3*quarter:]); late > s.size && late >= kept*half(own[2*quarter:3*quarter]) {
			s.output, s.size = i, late
		}
	}
	return swing{s.output, linalg.Bounded(s.size * units[s.output]), linalg.Ratio(s.size, largest)}
}
