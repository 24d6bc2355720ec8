package steer

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
)

const (
	// band is the share of a move within which the output has settled.
	band = 0.05
	// calm is the share of a move within which every output must stay, for as long again as it took to get there, to end a run.
	calm = 0.004
	// longestRun is the most periods in a run.
	longestRun = 60_000
	// shownPoints is about the most that are kept for a plot.
	shownPoints = 160
)

// Plant is one that can be run a period at a time, in the rig's units. Its inputs are the controls and then the disturbances.
type Plant interface {
	Outputs() []float64
	Advance(inputs []float64)
}

// Update is a controller's, from the setpoints, the outputs and the disturbances to the controls.
type Update func(r, y, d []float64) []float64

// Move is a step in one setpoint or disturbance, from rest.
type Move struct {
	// Signal counts the outputs and then the disturbances.
	Signal int
	Size   float64
	// From has the controls at rest.
	From []float64
}

// Outcome is what a move did.
type Outcome struct {
	// Overshoot is a share of a setpoint's move. Settling is in periods.
	Overshoot, Settling float64
	// Inverse is set if the output first went clearly the wrong way.
	Inverse bool
	// Error sums the absolute errors, each in its output's unit, for a move of one such unit. It is infinite if the outputs run away.
	Error float64
	// Signals has the outputs and then the controls in each period, as deviations, if they were asked for.
	signals [][]float64
}

// offset is a plant that rests away from zero.
type offset struct {
	Plant
	u0, y0, inputs, outputs []float64
}

// AtRest returns a plant that works in deviations, at rest under some controls and with some outputs. Nil stands for zeros.
func AtRest(p Plant, controls, outputs []float64) Plant {
	return &offset{Plant: p, u0: controls, y0: outputs}
}

// Linear returns a plant with whole delays, at rest under some controls.
func Linear(p lti.Ported, controls []float64) Plant {
	return AtRest(process.NewRunner(p, longestRun), controls, nil)
}

func (o *offset) Outputs() []float64 {
	o.outputs = append(o.outputs[:0], o.Plant.Outputs()...)
	floats.Add(o.outputs[:len(o.y0)], o.y0)
	return o.outputs
}

func (o *offset) Advance(inputs []float64) {
	o.inputs = append(o.inputs[:0], inputs...)
	floats.Sub(o.inputs[:len(o.u0)], o.u0)
	o.Plant.Advance(o.inputs)
}

// Run makes a move, after one period at rest. Units has the size of each output, and the run lasts for at
// least so many periods. It gives up once the overshoot passes most.
func (m Move) Run(plant Plant, update Update, units []float64, disturbances, least int, most float64, keep bool) (o Outcome) {
	p, origin := len(units), slices.Clone(plant.Outputs())
	goals, inputs := append(slices.Clone(origin), make([]float64, disturbances)...), make([]float64, len(m.From)+disturbances)
	update(goals[:p], origin, goals[p:])
	goals[m.Signal] += m.Size
	size, busy, last := 0.0, 0, slices.Clone(origin)
	if m.Signal < p {
		size = math.Abs(m.Size) / units[m.Signal]
	}
	var window float64
	for k := 0; k < longestRun && (k < least || k < 2*busy) && o.Overshoot <= most; k++ {
		y, sum := plant.Outputs(), 0.0
		for i, v := range y {
			sum += math.Abs(v-goals[i]) / units[i]
			window += math.Abs(v-last[i]) / units[i]
		}
		if !(sum < 1e20) {
			return Outcome{Overshoot: math.Inf(1), Settling: math.Inf(1), Error: math.Inf(1)}
		}
		o.Error += sum
		if m.Signal >= p {
			size = max(size, sum)
		} else {
			passed := (y[m.Signal] - goals[m.Signal]) / m.Size
			o.Overshoot, o.Inverse = max(o.Overshoot, passed), o.Inverse || passed < -1-band
			if math.Abs(passed) > band {
				o.Settling = float64(k + 1)
			}
		}
		// An output that stands still away from its setpoint has settled too.
		if window > calm*size {
			busy, window = k, 0
		}
		copy(last, y)
		copy(inputs[copy(inputs, update(goals[:p], y, goals[p:])):], goals[p:])
		if keep {
			row := slices.Concat(y, inputs[:len(m.From)])
			for i, v := range slices.Concat(origin, m.From) {
				row[i] -= v
			}
			o.signals = append(o.signals, row)
		}
		plant.Advance(inputs)
	}
	if m.Signal < p {
		o.Error /= size
	}
	return o
}

// Response thins the signals that a run kept, for a plot.
func (o Outcome) Response(period float64) (r closedloop.Response) {
	shown := o.signals[:min(len(o.signals), int(max(20, min(2.5*o.Settling, longestRun))))]
	if o.Settling == 0 {
		shown = o.signals
	}
	for k := 0; k < len(shown); k += 1 + len(shown)/shownPoints {
		r.Time = append(r.Time, float64(k)*period)
		r.Signals = append(r.Signals, make([][]float64, len(shown[k])-len(r.Signals))...)
		for i, v := range shown[k] {
			r.Signals[i] = append(r.Signals[i], linalg.Bounded(v))
		}
	}
	return r
}
