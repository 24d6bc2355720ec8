// Package processes holds the plants on which output feedback is measured, and the PI and
// PID controllers that it is measured against. It samples and runs them by itself.
package processes

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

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
func (p Process) Problem() (named loopshape.Problem) {
	for k := range p.Transfer {
		named.Outputs, named.Controls = append(named.Outputs, fmt.Sprint("y", k+1)), append(named.Controls, fmt.Sprint("u", k+1))
	}
	return named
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

// Loops returns a coupled process with so many loops: lags of 8 to 25 s, with up to 3 s of dead time.
func Loops(count int) Process {
	p, rng := Process{Name: fmt.Sprint(count, " loops"), Period: 0.5, NoiseGain: 10}, rand.New(rand.NewPCG(uint64(count), 1))
	for i := range count {
		p.Transfer = append(p.Transfer, nil)
		for j := range count {
			gain := (1.2*rng.Float64() - 0.6) / math.Sqrt(float64(count))
			if i == j {
				gain = 1 + rng.Float64()
			}
			p.Transfer[i] = append(p.Transfer[i], fmt.Sprintf("%.2f*exp(-%d*s)/(%d*s+1)", gain, 1+rng.IntN(3), 8+rng.IntN(18)))
		}
	}
	return p
}

// File returns the process as a problem file, with further keys at its top level.
func (p Process) File(keys string) string {
	list := func(items []string) string { return `["` + strings.Join(items, `", "`) + `"]` }
	var rows []string
	for _, row := range p.Transfer {
		rows = append(rows, list(row))
	}
	text := fmt.Sprintf("outputs = %s\ncontrols = %s\n%s\nloop.period = %g\n", list(p.Problem().Outputs),
		list(p.Problem().Controls), keys, p.Period)
	if p.NoiseGain > 0 {
		text += fmt.Sprintf("loop.noise_gain = %g\n", p.NoiseGain)
	}
	return text + "plant.transfer = [" + strings.Join(rows, ", ") + "]\n"
}
