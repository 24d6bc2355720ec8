package cascades

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"gonum.org/v1/gonum/floats"

	"alphapi/problem"
	"alphapi/result"
	"alphapi/route"
)

// Way is how a cascade is logged.
type Way int

// The ways.
const (
	Manual Way = iota // the control is stepped
	Inner             // the outer loop is in manual, and the setpoint that it would move is stepped
	Closed            // the output's setpoint is stepped
)

// Ways has them all.
var Ways = []Way{Manual, Inner, Closed}

func (w Way) String() string { return [...]string{"all in manual", "inner closed", "all closed"}[w] }

const (
	// noiseShare is each sensor's noise against the range of its signal in the test.
	noiseShare = 0.004
	// wanderShare is a load's standard deviation against the range of the signal that it is added to.
	wanderShare = 0.005
	// loggedSlowness is that of the tuning which ran, by Skogestad's rules.
	loggedSlowness = 2.5
)

// closed returns the place of the outermost loop that is.
func (p Plant) closed(w Way) int { return [...]int{len(p.Parts), 1, 0}[w] }

// Problem returns the problem file for a log. Its signals are y1 and so on, from the outside in.
func (p Plant) Problem(w Way) string {
	var inner, setpoints []string
	for i := range p.Parts {
		if inner = append(inner, fmt.Sprintf("'y%d'", i+1)); i >= p.closed(w) {
			setpoints = append(setpoints, fmt.Sprintf("y%d = 'r%[1]d'", i+1))
		}
	}
	text := fmt.Sprintf("outputs = ['y1']\ncontrols = ['u']\n[loop]\nstructure = 'pi'\ninner = [%s]\n",
		strings.Join(inner[1:], ", "))
	if setpoints != nil {
		text += "[log]\nsetpoints = { " + strings.Join(setpoints, ", ") + " }\n"
	}
	return text
}

// record returns the columns of a test: the control, the readings and the setpoints. It is a step up, one down past the start, and
// one back. Each sensor has so much noise, and each part's input a wandering load of such a standard deviation.
func (p Plant) record(w Way, noise, wander []float64, random *rand.Rand) [][]float64 {
	n, hold := len(p.Parts), max(40, p.horizon()/12)
	if w == Closed {
		hold *= 2
	}
	rig, loops, columns := p.Start(), p.Skogestad(loggedSlowness), make([][]float64, 1+2*n)
	setpoints, integrals, readings := make([]float64, n), make([]float64, n), make([]float64, n)
	for k := range 7 * hold / 2 {
		u := []float64{0, 5, 5, -5, -5, 0, 0}[2*k/hold]
		for i, y := range rig.Y {
			readings[i] = y + noise[i]*random.NormFloat64()
			setpoints[i] = readings[i]
			rig.Loads[i] += wander[i]*math.Sqrt(2/float64(hold))*random.NormFloat64() - rig.Loads[i]/float64(hold)
		}
		if from := p.closed(w); from < n {
			setpoints[from] = u
			u = p.control(loops, from, setpoints, readings, integrals)
		}
		for c, v := range append(append([]float64{u}, readings...), setpoints...) {
			columns[c] = append(columns[c], v)
		}
		rig.Advance(u)
	}
	return columns
}

// Log returns a test as a CSV file. If it is disturbed, unmeasured loads wander about as slowly as the steps come.
func (p Plant) Log(w Way, disturbed bool, seed uint64) string {
	random, noise, wander := rand.New(rand.NewPCG(seed, uint64(w))), make([]float64, len(p.Parts)), make([]float64, len(p.Parts))
	clean := p.record(w, noise, wander, random)
	span := func(column int) float64 { return floats.Max(clean[column]) - floats.Min(clean[column]) }
	for i := range noise {
		if noise[i] = noiseShare * span(1+i); disturbed {
			wander[i] = wanderShare * span((2+i)%(1+len(noise)))
		}
	}
	var text strings.Builder
	text.WriteString("t,u")
	for c := range 2 * len(noise) {
		fmt.Fprintf(&text, ",%c%d", "yr"[c/len(noise)], 1+c%len(noise))
	}
	columns := p.record(w, noise, wander, random)
	for k := range columns[0] {
		fmt.Fprintf(&text, "\n%.9g", float64(k)*p.Period)
		for _, column := range columns {
			fmt.Fprintf(&text, ",%.7g", 50+column[k])
		}
	}
	return text.String() + "\n"
}

// Learn returns the result for a problem and a log.
func Learn(ctx context.Context, source, log string) (*result.File, error) {
	p, err := problem.Parse("cascade.toml", []byte(source))
	if err != nil {
		return nil, err
	}
	data, err := route.Read(ctx, p, route.Log{Name: "cascade.csv", Source: strings.NewReader(log)})
	if err != nil {
		return nil, err
	}
	return data.Learn(ctx)
}

// Outcome is how a tuning does on the true plant.
type Outcome struct {
	Peak float64
	// Ratios has each load error over that of another tuning.
	Ratios []float64
}

// Judge sets a tuning beside a reference. The peak of one that is unstable is infinite.
func (p Plant) Judge(loops, reference []PI) Outcome {
	o := Outcome{p.Peak(loops), p.LoadErrors(loops)}
	if floats.Div(o.Ratios, p.LoadErrors(reference)); math.IsInf(floats.Max(o.Ratios), 1) {
		o.Peak = math.Inf(1)
	}
	return o
}

// Gains returns those of an accepted result.
func Gains(r *result.File) (loops []PI) {
	for _, l := range r.Shaping.Linear().Gains {
		loops = append(loops, PI{l.Kp, l.Ki})
	}
	return loops
}
