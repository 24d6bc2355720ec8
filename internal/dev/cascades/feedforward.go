package cascades

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"alphapi/loopshape"
	"alphapi/result"
)

// Disturbed is a single loop with a measured disturbance.
type Disturbed struct {
	Name   string
	Period float64
	// Own leads from the control to the output, and Other from the disturbance.
	Own, Other Part
	// Late is set if the disturbance reaches the output well before the control can.
	Late bool
}

// Feedforwards has those of the study.
var Feedforwards = []Disturbed{
	{Name: "a slower disturbance", Period: 1, Own: Part{Gain: 2, Delay: 10, Lags: []float64{40}},
		Other: Part{Gain: -1.2, Delay: 25, Lags: []float64{80}}},
	{Name: "a quicker lag", Period: 1, Own: Part{Gain: 2, Delay: 10, Lags: []float64{40}},
		Other: Part{Gain: -1.2, Delay: 12, Lags: []float64{15}}},
	{Name: "a long wait", Period: 2, Own: Part{Gain: -0.6, Delay: 8, Lags: []float64{70, 12}},
		Other: Part{Gain: 1.5, Delay: 150, Lags: []float64{50, 20}}},
	{Name: "a level", Period: 1, Own: Part{Gain: 0.004, Delay: 4, Lags: []float64{12}, Integrates: true},
		Other: Part{Gain: -0.006, Delay: 9, Lags: []float64{5}, Integrates: true}},
	{Name: "an exchanger, four lags", Period: 1, Own: Part{Gain: 1.4, Delay: 4, Lags: []float64{60, 20, 10, 6}},
		Other: Part{Gain: 0.8, Delay: 22, Lags: []float64{45, 15, 8}}},
	{Name: "the same path", Period: 1, Own: Part{Gain: 1, Delay: 15, Lags: []float64{50, 10}},
		Other: Part{Gain: 0.5, Delay: 15, Lags: []float64{50, 10}}},
	{Name: "lags for dead time", Period: 1, Own: Part{Gain: 1, Delay: 12, Lags: []float64{50}},
		Other: Part{Gain: 1, Delay: 6, Lags: []float64{90, 14, 10, 8}}},
	{Name: "a late control", Period: 1, Own: Part{Gain: 2, Delay: 25, Lags: []float64{40}},
		Other: Part{Gain: -1.2, Delay: 2, Lags: []float64{30}}, Late: true},
	{Name: "a sluggish control", Period: 1, Own: Part{Gain: 1, Delay: 3, Lags: []float64{40, 25, 20, 15}},
		Other: Part{Gain: 1, Delay: 5, Lags: []float64{12}}, Late: true},
}

func (d Disturbed) alone(p Part) Plant { return Plant{Period: d.Period, Parts: []Part{p}} }

func (d Disturbed) horizon() int { return max(d.alone(d.Own).horizon(), d.alone(d.Other).horizon()) }

// run gives the output of each period to a function, which returns the control and the disturbance.
func (d Disturbed) run(periods int, inputs func(k int, y float64) (u, v float64)) (outputs []float64) {
	own, other := d.alone(d.Own).Start(), d.alone(d.Other).Start()
	for k := range periods {
		outputs = append(outputs, own.Y[0]+other.Y[0])
		u, v := inputs(k, outputs[k])
		own.Advance(u)
		other.Advance(v)
	}
	return outputs
}

// Problem returns the problem file for a log.
func (d Disturbed) Problem(structure string, closed bool) string {
	text := "outputs = ['y']\ncontrols = ['u']\ndisturbances = ['d']\nloop = { feedforward = ['d'], structure = '" + structure + "' }\n"
	if closed {
		text += "log.setpoints = { y = 'r' }\n"
	}
	return text
}

// Log returns steps in the control, or else in the setpoint of a closed loop, and then in the disturbance. Both sensors are noisy.
func (d Disturbed) Log(closed bool, seed uint64) string {
	random, hold := rand.New(rand.NewPCG(seed, 9)), d.horizon()/10
	var text strings.Builder
	record := func(noise, own float64) []float64 {
		text.Reset()
		text.WriteString("t,u,d,y,r\n")
		loops, integrals := d.alone(d.Own).Skogestad(loggedSlowness), []float64{0}
		return d.run(8*hold, func(k int, y float64) (u, v float64) {
			r := []float64{0, 5, -5, 0, 0, 0, 0, 0}[k/hold]
			u, v, y = r, []float64{0, 0, 0, 0, 5, -5, 0, 0}[k/hold], y+noise*random.NormFloat64()
			if closed {
				u = d.alone(d.Own).control(loops, 0, []float64{r}, []float64{y}, integrals)
			}
			fmt.Fprintf(&text, "%g,%.7g,%.7g,%.7g,%g\n", float64(k)*d.Period, 50+u, 50+v+own*random.NormFloat64(), 50+y, 50+r)
			return u, v
		})
	}
	clean := record(0, 0)
	record(noiseShare*(floats.Max(clean)-floats.Min(clean)), noiseShare*10)
	return text.String()
}

// Error returns the integral of the absolute error after a step of 1 in the disturbance, under an update of the control.
func (d Disturbed) Error(update func(y, v float64) float64) float64 {
	return d.Period * floats.Norm(d.run(2*d.horizon(), func(k int, y float64) (u, v float64) {
		v = float64(min(k/10, 1))
		return update(y, v), v
	}), 1)
}

// Typed returns the update of a PID block with a lead and a lag. Both are by backward differences, as most blocks have them.
func (d Disturbed) Typed(g loopshape.Tuning, f loopshape.Feedforward) func(y, v float64) float64 {
	h, line := d.Period, make([]float64, int(math.Round(f.Delay/d.Period)))
	var integral, derivative, reading, shaped, before float64
	return func(y, v float64) float64 {
		line = append(line, v)
		v, line = line[0], line[1:]
		shaped, before = (f.Lag*shaped+h*v+f.Lead*(v-before))/(f.Lag+h), v
		derivative, reading = (g.Filter*derivative+g.Kd*(y-reading))/(g.Filter+h), y
		integral += g.Ki * h * y
		return f.Gain*shaped - g.Kp*y - integral - derivative
	}
}

// Left is the share of the error that feedforward leaves on the true plant, against the same feedback without it.
type Left struct {
	// Stated is the share that the result gives for the Typed numbers.
	Stated, Typed, Exported float64
	// SaidLate is set if the summary says that it cannot act in time.
	SaidLate bool
}

// Judge tries an accepted result's feedforward. Code is its exported update, at rest at zero.
func (d Disturbed) Judge(r *result.File, code func() (step func(r, y, d []float64) []float64)) (l Left) {
	f, gains := r.Shaping.Feedforward[0], r.Shaping.BestPID().Gains[0].Tuning
	l.Stated, l.Typed = f.After/f.Before, d.Error(d.Typed(gains, f))/d.Error(d.Typed(gains, loopshape.Feedforward{}))
	reading := func(share float64) float64 {
		step := code()
		return d.Error(func(y, v float64) float64 { return step([]float64{0}, []float64{y}, []float64{share * v})[0] })
	}
	l.Exported = reading(1) / reading(0)
	l.SaidLate = slices.ContainsFunc(r.Facts(), func(f result.Fact) bool { return strings.Contains(f.Text, "cannot act in time") })
	return l
}
