package weakform

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/clean/record"
)

// lookahead is the number of steps examined in choosing a panel.
const lookahead = 12

// cell is a plain interval, or a quarter of a smooth window.
type cell struct {
	// first and last number its end rows in the log.
	first, last int
	start, end  float64
	// moments[p] holds each integrand's ∫(t − start)ᵖ·F.
	moments [powers][]float64
}

// integrator fills cells. A cell is made of panels, within which the inputs do
// not change, so that no quadrature rule spans a jump or a corner.
type integrator struct {
	*Terms
	log *record.Log
	// powers is the number of moments wanted.
	powers int
	// A cell lasts seconds or, if that is zero, stride steps.
	seconds float64
	stride  int

	// signals and values hold the deviations and the slots at the latest row.
	signals, values, held []float64
	sums                  [powers][]float64
	scratch               rule
	stats                 Stats
}

func (in *integrator) load(s record.Segment, i int) {
	in.log.Load(in.signals, s, i)
	in.eval(in.values, in.signals[:in.states])
}

// fill integrates one cell from row i, which is loaded, and returns its last row.
func (in *integrator) fill(c *cell, s record.Segment, i int) int {
	first, last := i, s.Len()-1
	c.first, c.start = s.First+i, s.Time(i)
	for _, m := range c.moments[:in.powers] {
		clear(m)
	}
	for i < last && (i == first || !in.complete(s, first, i)) {
		i += in.addPanel(c, s, i, in.choosePanel(s, first, i, last))
	}
	c.last, c.end = s.First+i, s.Time(i)
	in.stats.Duration += c.end - c.start
	return i
}

// complete reports whether a cell from row first is long enough at row i.
func (in *integrator) complete(s record.Segment, first, i int) bool {
	if in.seconds == 0 {
		return i-first >= in.stride
	}
	return s.Time(i)-s.Time(first) >= in.seconds-(s.Time(i)-s.Time(i-1))/2
}

// choosePanel returns the number of steps in the panel that starts at row i.
// It lets a cell run one row long to avoid a panel of a single step, which only
// the trapezoid can integrate.
func (in *integrator) choosePanel(s record.Segment, first, i, last int) int {
	held, inputs := 1, s.Signals(i)[in.states:]
	for held < lookahead && i+held < last && slices.Equal(s.Signals(i + held)[in.states:], inputs) {
		held++
	}
	if in.log.Ramp && held > 1 && !slices.Equal(s.Signals(i + held)[in.states:], inputs) {
		held--
	}
	steps := 1
	for steps < held && !in.complete(s, first, i+steps) {
		steps++
	}
	if i-first+steps > 1 {
		steps = max(steps, min(2, held))
		if held-steps == 1 {
			steps = held
		}
	}
	if steps > maxPanel {
		return min(maxPanel, steps-3)
	}
	return steps
}

// addPanel integrates up to steps steps from row i, and returns how many.
func (in *integrator) addPanel(c *cell, s record.Segment, i, steps int) int {
	var times [maxPanel + 1]float64
	for k := range steps + 1 {
		times[k] = s.Time(i + k)
	}
	r := ruleFor(times[:steps+1], &in.scratch)
	for r == nil {
		steps--
		r = ruleFor(times[:steps+1], &in.scratch)
	}
	a, h := times[0]-c.start, times[steps]-times[0]
	copy(in.held, in.signals[in.states:])
	for k := range steps + 1 {
		if k > 0 {
			if in.log.Ramp && steps == 1 {
				in.flush(c)
				in.load(s, i+k)
				copy(in.held, in.signals[in.states:])
			} else {
				in.load(s, i+k)
			}
		}
		// The time from the cell's start is a + hτ.
		w0, w1, w2, w3 := h*r[k][0], h*h*r[k][1], h*h*h*r[k][2], h*h*h*h*r[k][3]
		weights := [powers]float64{w0, a*w0 + w1, a*(a*w0+2*w1) + w2, a*(a*(a*w0+3*w1)+3*w2) + w3}
		for p, sum := range in.sums[:in.powers] {
			floats.AddScaled(sum, weights[p], in.values)
		}
	}
	in.flush(c)
	if steps == 1 {
		in.stats.TrapezoidSteps++
		in.stats.TrapezoidDuration += h
	}
	return steps
}

// flush moves the sums over a panel, times its inputs, into the cell.
func (in *integrator) flush(c *cell) {
	for p, sum := range in.sums[:in.powers] {
		moments := c.moments[p][:len(in.integrands)]
		for k, integrand := range in.integrands {
			v := sum[integrand.slot]
			if integrand.input != NoInput {
				v *= in.held[integrand.input]
			}
			moments[k] += v
		}
		clear(sum)
	}
}
