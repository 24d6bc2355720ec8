// Package cascades holds simulated cascades, with a judge and a search that share no code with the design.
package cascades

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
)

// Part is Gain·(Lead·s + 1)·exp(−Delay·s) over its Lags, and over s if it Integrates. Times are in seconds.
type Part struct {
	Gain, Delay float64
	Lags        []float64
	// Lead needs a lag. A negative one is an inverse response.
	Lead       float64
	Integrates bool
}

// Plant is a cascade whose loops all run, and are logged, at one Period.
type Plant struct {
	Name   string
	Period float64
	// Parts run from the outside in. The last is moved by the control.
	Parts []Part
}

// Plants has those of the study. The last five have a part with more lags than a fit of a few moves has.
var Plants = []Plant{
	{"reactor", 2, []Part{{Gain: 0.9, Delay: 20, Lags: []float64{400, 30}}, {Gain: 1.5, Delay: 6, Lags: []float64{40, 8}}}},
	{
		"level",
		0.5,
		[]Part{{Gain: 0.004, Delay: 2, Lags: []float64{5}, Integrates: true}, {Gain: 2, Delay: 1, Lags: []float64{4, 1}}},
	},
	{"axis", 0.002, []Part{{Gain: 1, Integrates: true}, {Gain: 120, Delay: 0.002, Lags: []float64{0.15, 0.004}}}},
	{
		"cooler, negative inner gain",
		1,
		[]Part{{Gain: 0.7, Delay: 12, Lags: []float64{180}}, {Gain: -0.8, Delay: 3.5, Lags: []float64{25}}},
	},
	{"close lags", 1, []Part{{Gain: 1.1, Delay: 5, Lags: []float64{45, 10}}, {Gain: 0.9, Delay: 4, Lags: []float64{35, 6}}}},
	{"three loops", 1, []Part{{Gain: 0.8, Delay: 25, Lags: []float64{350, 40}}, {Gain: 1.2, Delay: 6, Lags: []float64{60, 8}},
		{Gain: 1.6, Delay: 1.5, Lags: []float64{6}}}},
	{"exchanger, five lags", 1, []Part{{Gain: 1.4, Delay: 4, Lags: []float64{70, 25, 15, 10, 6}},
		{Gain: 0.6, Delay: 1, Lags: []float64{9, 3, 2}}}},
	{"drum, inverse response", 1, []Part{{Gain: 0.003, Delay: 3, Lags: []float64{14, 5, 3}, Lead: -12, Integrates: true},
		{Gain: 1.3, Delay: 1.5, Lags: []float64{7, 2}}}},
	{"dryer, negative outer gain", 2, []Part{{Gain: -0.25, Delay: 110, Lags: []float64{90, 40, 20, 12}},
		{Gain: 2.2, Delay: 5, Lags: []float64{50, 9, 5, 3}}}},
	{"furnace, a slow tail", 2, []Part{{Gain: 1, Delay: 14, Lags: []float64{500, 110, 25, 9}, Lead: 300},
		{Gain: 3, Delay: 3, Lags: []float64{24, 6, 4}}}},
	{"three loops, a level", 1, []Part{{Gain: -0.0015, Delay: 10, Lags: []float64{30, 12, 8}, Integrates: true},
		{Gain: 0.7, Delay: 4, Lags: []float64{28, 6, 3}}, {Gain: 1.1, Delay: 1, Lags: []float64{5, 1.5}}}},
}

// at returns the part's response at a frequency in rad/s.
func (p Part) at(w float64) complex128 {
	g := cmplx.Rect(p.Gain, -w*p.Delay) * complex(1, w*p.Lead)
	for _, lag := range p.Lags {
		g /= complex(1, w*lag)
	}
	if p.Integrates {
		g /= complex(0, w)
	}
	return g
}

// Model returns a problem file with the plant's own transfer functions. Its [loop] comes last.
func (p Plant) Model() string {
	var rows, inner []string
	row := "1"
	for i, part := range slices.Backward(p.Parts) {
		row += fmt.Sprintf("*(%g)*exp(-%g*s)*(1+(%g)*s)", part.Gain, part.Delay, part.Lead)
		for _, lag := range part.Lags {
			row += fmt.Sprintf("/(%g*s+1)", lag)
		}
		if part.Integrates {
			row += "/s"
		}
		rows, inner = slices.Insert(rows, 0, "'"+row+"'"), slices.Insert(inner, 0, fmt.Sprintf("'y%d'", i+1))
	}
	return fmt.Sprintf("outputs = ['y1']\ncontrols = ['u']\nplant.transfer = [%s]\n[loop]\nperiod = %g\ninner = [%s]\n",
		strings.Join(rows, ", "), p.Period, strings.Join(inner[1:], ", "))
}

// time returns the sum of the part's dead time and lags.
func (p Part) time() float64 {
	sum := p.Delay + max(0, -p.Lead)
	for _, lag := range p.Lags {
		sum += lag
	}
	return sum
}

// substeps is the number of steps in which a period is simulated. Every dead time is a whole number of them.
const substeps = 4

// running is a part in a simulation. It takes and gives the mean of a signal over each step.
type running struct {
	Part
	step, level float64
	line, x     []float64
	// gains has the share of its way that each lag goes in a step.
	gains []float64
	at    int
	// output is that at the end of the last step.
	output float64
}

func (p Part) start(step float64) *running {
	r := &running{Part: p, step: step, line: make([]float64, int(math.Round(p.Delay/step))), x: make([]float64, len(p.Lags))}
	for _, lag := range p.Lags {
		r.gains = append(r.gains, -math.Expm1(-step/lag))
	}
	return r
}

func (r *running) advance(v float64) float64 {
	if len(r.line) > 0 {
		v, r.line[r.at] = r.line[r.at], v
		r.at = (r.at + 1) % len(r.line)
	}
	v *= r.Gain
	if r.Integrates {
		v, r.level = r.level+v*r.step/2, r.level+v*r.step
	}
	r.output = r.level
	for k, lag := range r.Lags {
		change, end := r.gains[k]*(v-r.x[k]), r.output
		r.x[k] += change
		mean := v - change*lag/r.step
		if r.output = r.x[k]; k == len(r.Lags)-1 {
			mean, r.output = mean+r.Lead/lag*(v-mean), r.output+r.Lead/lag*(end-r.output)
		}
		v = mean
	}
	return v
}

// Rig is a plant in a simulation, from rest.
type Rig struct {
	parts []*running
	// Y has each part's output. Loads has what is added to each one's input, which no sensor sees.
	Y, Loads []float64
}

// Start returns the plant at rest.
func (p Plant) Start() *Rig {
	r := &Rig{Y: make([]float64, len(p.Parts)), Loads: make([]float64, len(p.Parts))}
	for _, part := range p.Parts {
		r.parts = append(r.parts, part.start(p.Period/substeps))
	}
	return r
}

// Advance holds the control for a period.
func (r *Rig) Advance(u float64) {
	for range substeps {
		v := u
		for i := len(r.parts) - 1; i >= 0; i-- {
			v = r.parts[i].advance(v + r.Loads[i])
			r.Y[i] = r.parts[i].output
		}
	}
}
