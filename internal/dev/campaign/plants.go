package campaign

import (
	"fmt"
	"strconv"
	"strings"

	"alphapi/problem"
)

// Plant is a nonlinear laboratory or process plant, with states x1, x2, …, one
// control u and one disturbance w.
type Plant struct {
	Name string
	// dynamics and cost are in the syntax of a problem file.
	dynamics []string
	cost     string
	// narrow and wide are the half-widths of two regions.
	narrow, wide []float64
}

// Plants lists the plants of the nonlinear campaign.
var Plants = []Plant{
	{"inverted pendulum", []string{"x2", "9.81*sin(x1) - 0.1*x2 + 2*u + 2*w"},
		"Q = [10, 1], R = 1, gamma = 3", []float64{1, 3}, []float64{3, 9}},
	{"buckled beam", []string{"x2", "x1 - x1^3 - 0.2*x2 + u + w"},
		"Q = 1, R = 1, gamma = 4", []float64{0.8, 1}, []float64{2, 3}},
	{"Van der Pol circuit", []string{"x2", "-x1 + (1 - x1^2)*x2 + u + w"},
		"Q = 1, R = 1, gamma = 5", []float64{0.8, 0.8}, []float64{2.5, 2.5}},
	{"stirred-tank reactor", []string{
		"-x1 + 0.4472*((1 - x1/0.5528)*exp(400/22.752 - 400/(22.752 + x2)) - 1)",
		"-1.3*x2 + 0.3*u + w + 3.5776*((1 - x1/0.5528)*exp(400/22.752 - 400/(22.752 + x2)) - 1)"},
		"Q = [10, 1], R = 0.1, gamma = 3", []float64{0.1, 0.5}, []float64{0.4, 2}},
	{"two tanks", []string{"1 - sqrt(1 + x1) + u", "sqrt(1 + x1) - sqrt(1 + x2) + w"},
		"Q = [0.1, 1], R = 1, gamma = 3", []float64{0.4, 0.4}, []float64{0.9, 0.9}},
	{"magnetic levitation", []string{"x2", "9.81*(1 - (1 + x3)^2/(1 + x1)^2) + w", "5*(u - x3)"},
		"Q = [10, 1, 1], R = 1, gamma = 2", []float64{0.2, 0.6, 0.3}, []float64{0.7, 2, 1}},
	{"cart and pendulum", []string{"x2", "(u + w + 0.2*sin(x3)*(0.5*x4^2 - 9.81*cos(x3)))/(1 + 0.2*sin(x3)^2)", "x4",
		"(1.2*9.81*sin(x3) - cos(x3)*(u + w + 0.1*x4^2*sin(x3)))/(0.5*(1 + 0.2*sin(x3)^2))"},
		"Q = 1, R = 1, gamma = 5", []float64{1.5, 1.5, 0.4, 1.5}, []float64{6, 6, 1.2, 5}},
}

// Problem returns the plant's problem over one of its regions, with automatic bases.
func (p Plant) Problem(wide bool) (*problem.File, error) {
	var states, dynamics, region []string
	for i, rate := range p.dynamics {
		size := p.narrow[i]
		if wide {
			size = p.wide[i]
		}
		states = append(states, fmt.Sprintf(`"x%d"`, i+1))
		dynamics = append(dynamics, strconv.Quote(rate))
		region = append(region, fmt.Sprintf("x%d = [%g, %g]", i+1, -size, size))
	}
	return problem.Parse(p.Name, fmt.Appendf(nil, `states = [%s]
controls = ["u"]
disturbances = ["w"]
cost = { %s }
basis.critic = "auto"
plant.dynamics = [%s]
region = { %s }`, strings.Join(states, ", "), p.cost, strings.Join(dynamics, ", "), strings.Join(region, ", ")))
}
