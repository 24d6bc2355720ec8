// Package processes holds the plants on which output feedback is measured, and the PI and
// PID controllers that it is measured against. It samples and runs them by itself.
package processes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/dev/campaign"
	"alphapi/internal/read/expr"
	"alphapi/loopshape"
)

// Process is a plant with the period at which it is logged and run.
type Process struct {
	Name   string
	Period float64
	// NoiseGain is the limit for a design from the model.
	NoiseGain float64
	// Transfer has a row for each output. Every dead time is a whole number of periods.
	Transfer [][]string
}

func single(name, transfer string, period, noiseGain float64) Process {
	return Process{name, period, noiseGain, [][]string{{transfer}}}
}

// All lists the processes. The column is Wood and Berry's, in minutes, and the tanks are
// Johansson's at his two operating points.
var All = []Process{
	single("lag, short delay", "exp(-0.5*s)/(10*s+1)", 0.1, 30),
	single("lag, equal delay", "2*exp(-2*s)/(2*s+1)", 0.1, 5),
	single("mostly delay", "exp(-5*s)/(0.5*s+1)", 0.2, 10),
	single("two lags, delay", "exp(-s)/((5*s+1)*(2*s+1))", 0.1, 30),
	single("three lags, delay", "-3*exp(-2*s)/((6*s+1)*(2*s+1)^2)", 0.2, 7),
	single("four equal lags", "1/(s+1)^4", 0.1, 20),
	single("spread lags", "1/((s+1)*(0.2*s+1)*(0.04*s+1))", 0.02, 50),
	single("lags with a lead", "(3*s+1)*exp(-0.4*s)/((10*s+1)*(s+1))", 0.1, 20),
	single("heater", "0.7*exp(-10*s)/((140*s+1)*(20*s+1))", 2, 40),
	single("inverse response", "(1-s)/(s+1)^3", 0.1, 10),
	single("inverse response, delay", "(1-2*s)*exp(-s)/((4*s+1)*(s+1))", 0.1, 10),
	single("integrator, delay", "0.2*exp(-s)/s", 0.1, 25),
	single("integrator, lag", "1/(s*(s+1))", 0.05, 30),
	single("integrator, inverse response", "0.5*(1-0.5*s)*exp(-0.2*s)/(s*(0.4*s+1))", 0.05, 20),
	single("oscillating", "exp(-0.2*s)/(s^2+0.4*s+1)", 0.05, 20),
	single("oscillating, lag", "9/((s+1)*(s^2+s+9))", 0.05, 20),
	single("two masses", "(s^2+0.1*s+4)/((2*s+1)*(s^2+0.2*s+9)*(0.1*s+1))", 0.02, 100),
	single("unstable, delay", "exp(-0.1*s)/(s-1)", 0.02, 30),
	single("unstable, lag", "exp(-0.2*s)/((5*s-1)*(0.5*s+1))", 0.05, 60),
	{"column", 0.5, 3, [][]string{
		{"12.8*exp(-s)/(16.7*s+1)", "-18.9*exp(-3*s)/(21*s+1)"},
		{"6.6*exp(-7*s)/(10.9*s+1)", "-19.4*exp(-3*s)/(14.4*s+1)"}}},
	{"four tanks", 2, 20, [][]string{
		{"2.6/(62*s+1)", "1.5/((23*s+1)*(62*s+1))"},
		{"1.4/((30*s+1)*(90*s+1))", "2.8/(90*s+1)"}}},
	{"four tanks, inverse response", 4, 20, [][]string{
		{"1.5/(63*s+1)", "2.5/((39*s+1)*(63*s+1))"},
		{"2.5/((56*s+1)*(91*s+1))", "1.6/(91*s+1)"}}},
}

// Problem names the signals.
func (p Process) Problem() loopshape.Problem {
	return loopshape.Problem{Outputs: []string{"y1", "y2"}[:len(p.Transfer)], Controls: []string{"u1", "u2"}[:len(p.Transfer)]}
}

// Plant returns the model. It panics if a transfer function is mistyped.
func (p Process) Plant() *loopshape.Plant {
	plant := &loopshape.Plant{}
	for _, texts := range p.Transfer {
		var row []loopshape.Transfer
		for _, text := range texts {
			e, err := expr.Parse(text, expr.Scope{Variables: []string{"s"}})
			if err != nil {
				panic(err)
			}
			r, err := e.Rational()
			if err != nil {
				panic(err)
			}
			row = append(row, loopshape.Transfer{Numerator: r.Numerator, Denominator: r.Denominator, Delay: r.Delay})
		}
		plant.Transfer = append(plant.Transfer, row)
	}
	return plant
}

// Truth samples each path in its companion form.
func (p Process) Truth() Truth {
	t := Truth{Period: p.Period, Size: len(p.Transfer)}
	for _, path := range slices.Concat(p.Plant().Transfer...) {
		n, lead := len(path.Denominator)-1, path.Denominator[0]
		a, b, c := mat.NewDense(n, n, nil), mat.NewDense(n, 1, nil), mat.NewDense(1, n, nil)
		b.Set(0, 0, 1)
		for i := range n {
			a.Set(0, i, -path.Denominator[i+1]/lead)
			if i > 0 {
				a.Set(i, i-1, 1)
			}
		}
		for i, v := range path.Numerator {
			c.Set(0, n-len(path.Numerator)+i, v/lead)
		}
		held := campaign.Hold(a, b, c, p.Period)
		held.Late = int(math.Round(path.Delay / p.Period))
		t.Paths = append(t.Paths, held)
	}
	return t
}
