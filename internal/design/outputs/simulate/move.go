package simulate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/kernel/linalg"
)

const (
	// calm is the share of a move within which every output must stay, for as long again as it took to get there, to end a run.
	calm = 0.004
	// LongestMove is the most periods in a run, unless more are asked for.
	LongestMove = 60_000
)

// Move is a step in one setpoint or disturbance, from rest.
type Move struct {
	// Signal counts the outputs and then the disturbances.
	Signal int
	Size   float64
	// Units has the size of each output. The run lasts for at least so many Periods, and gives up once the overshoot passes Most.
	Units   []float64
	Periods int
	Most    float64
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

// Run makes a move in a loop at rest, and may keep its signals.
func (m Move) Run(s *Simulator, keep bool) (o Outcome) {
	p, units, goals := len(s.Y), m.Units, s.R
	size, window, busy, last := 0.0, 0.0, 0, slices.Clone(s.Y)
	if m.Signal < p {
		s.R[m.Signal], size = s.R[m.Signal]+m.Size, math.Abs(m.Size)/units[m.Signal]
	} else {
		s.D[m.Signal-p] = m.Size
	}
	for k := 0; k < min(max(m.Periods, min(2*busy, LongestMove)), longestRun) && o.Overshoot <= m.Most; k++ {
		s.Step()
		y, sum := s.Y, 0.0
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
			o.Overshoot, o.Inverse = max(o.Overshoot, passed), o.Inverse || passed < -1-Near
			if math.Abs(passed) > Near {
				o.Settling = float64(k + 1)
			}
		}
		// An output that stands still away from its setpoint has settled too.
		if window > calm*size {
			busy, window = k, 0
		}
		copy(last, y)
		if keep {
			row := slices.Concat(y, s.U)
			floats.Sub(row, slices.Concat(s.plant.Y0, s.plant.U0))
			o.signals = append(o.signals, row)
		}
	}
	if m.Signal < p {
		o.Error /= size
	}
	return o
}

// Response thins the signals that a run kept, for a plot.
func (o Outcome) Response(period float64) (r closedloop.Response) {
	shown := o.signals[:min(len(o.signals), int(max(20, min(2.5*o.Settling, LongestMove))))]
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
