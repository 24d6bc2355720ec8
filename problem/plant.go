package problem

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/read/expr"
	"alphapi/sim"
	"alphapi/solver"
)

// Simulation holds the [simulation] table. Zero fields were not given.
type Simulation struct {
	// Duration, Hold and X0 apply to runs under excitation.
	Duration, Hold float64
	X0             []float64
	Step           float64
	// Amplitude has an element per control and then per disturbance. It is
	// never nil, and its default is 1.
	Amplitude []float64
	// Idle marks those that stay at zero under excitation: the unlogged
	// disturbances that the file gives no amplitude by name.
	Idle []bool
	// Noise is the standard deviation of each state's sensor noise, or nil.
	Noise []float64
	// Disturbance is the test signal of closed-loop runs, and TestDuration
	// their length.
	Disturbance  sim.Signal
	TestDuration float64
	// Load and Setpoint are the steps in a closed-loop run of a problem with outputs: one
	// for each control, and one for each output. Each is nil if it was not given.
	Load, Setpoint []float64
	// Bump has one step for each control, in place of the random ones. It is nil if it was not given.
	Bump []float64
}

func (d *decoder) plant(f *File) {
	p, table := f.Problem, d.table(f.root.get("plant"), "A", "B", "K", "dynamics")
	dynamics := table.get("dynamics")
	switch {
	case !table.given() || d.err != nil:
	case dynamics.given() && len(table.table) > 1:
		d.fail(dynamics, "give either dynamics or the matrices A, B and K, not both")
	case dynamics.given():
		f.Plant = d.dynamics(dynamics, p)
	default:
		a := d.matrix(table.get("A"), p.States, p.States)
		b := d.matrix(table.get("B"), p.States, p.Controls)
		var k mat.Matrix
		if len(p.Disturbances) > 0 {
			k = d.matrix(table.get("K"), p.States, p.Disturbances)
		} else if table.get("K").given() {
			d.fail(table.get("K"), "is given, but the problem has no disturbances")
		}
		var err error
		f.Plant, err = sim.Linear(a, b, k)
		if err != nil {
			d.fail(table, "%v", err)
		}
	}
}

// dynamics splits one expression per state into f, g and k.
func (d *decoder) dynamics(v *value, p solver.Problem) *sim.Plant {
	n, m, q := len(p.States), len(p.Controls), len(p.Disturbances)
	var f, g, k []*expr.Expr
	linear := true
	for _, element := range d.list(v, p.States) {
		e := d.expression(element, slices.Concat(p.States, p.Controls, p.Disturbances))
		if e == nil {
			return nil
		}
		linear = linear && e.Linear()
		parts, ok := e.Affine(n, m+q)
		if !ok {
			d.fail(
				element,
				"must be affine in the inputs: a control or disturbance may be multiplied by a function of the states, "+
					"but not by another input, raised to a power or put inside a function",
			)
			return nil
		}
		f = append(f, parts[0])
		g = append(g, parts[1:1+m]...)
		k = append(k, parts[1+m:]...)
	}
	return &sim.Plant{States: n, Controls: m, Disturbances: q, F: evaluator(f), G: evaluator(g), K: evaluator(k), LinearForm: linear}
}

func evaluator(expressions []*expr.Expr) func(dst, x []float64) {
	return func(dst, x []float64) {
		for i, e := range expressions {
			dst[i] = e.Eval(x)
		}
	}
}

func (d *decoder) region(f *File) {
	states := f.Problem.States
	table := d.table(f.root.get("region"), states...)
	f.Region = solver.Cube(len(states), 1)
	for i, name := range states {
		v := table.get(name)
		if ends := d.vector(v, []string{"the lower end", "the upper end"}); ends != nil {
			if ends[0] > 0 || ends[1] < 0 || ends[0] == ends[1] {
				d.fail(v, "must run from a lower to a higher end and contain 0, but is %g to %g", ends[0], ends[1])
			}
			f.Region.Lower[i], f.Region.Upper[i] = ends[0], ends[1]
		}
	}
}

func (d *decoder) simulation(f *File) {
	p := f.Problem
	table := d.table(f.root.get("simulation"), "duration", "step", "hold", "x0", "amplitude", "noise", "test_disturbance",
		"test_duration", "load", "setpoint", "bump")
	s := &f.Simulation
	s.Duration = d.positive(table.get("duration"))
	s.Step = d.positive(table.get("step"))
	s.Hold = d.positive(table.get("hold"))
	s.X0 = d.vector(table.get("x0"), p.States)
	s.TestDuration = d.positive(table.get("test_duration"))

	inputs := slices.Concat(p.Controls, p.Disturbances)
	amplitude := table.get("amplitude")
	s.Amplitude = d.sizes(amplitude, inputs, 1)
	for _, name := range inputs {
		s.Idle = append(s.Idle, f.root.find("log.unlogged").get(name).given() && !amplitude.get(name).given())
	}
	if noise := table.get("noise"); noise.given() {
		s.Noise = d.sizes(noise, p.States, 0)
	}

	if load := table.get("load"); load.given() {
		s.Load = d.amounts(load, p.Controls, 0)
	}
	if setpoint := table.get("setpoint"); setpoint.given() {
		s.Setpoint = d.amounts(setpoint, p.States, 0)
	}

	if bump := table.get("bump"); bump.given() {
		s.Bump = d.amounts(bump, p.Controls, 0)
	}
	var test []*expr.Expr
	for _, element := range d.list(table.get("test_disturbance"), p.Disturbances) {
		test = append(test, d.expression(element, []string{"t"}))
	}
	if at := evaluator(test); test != nil {
		s.Disturbance = func(dst []float64, t float64, _ []float64) { at(dst, []float64{t}) }
	}
}

// amounts reads one number for all the names, or a table with some of them.
func (d *decoder) amounts(given *value, names []string, otherwise float64) []float64 {
	amounts := slices.Repeat([]float64{otherwise}, len(names))
	for j, name := range names {
		v := given
		if given.kind == isTable {
			v = d.table(given, names...).get(name)
		}
		if v.given() {
			amounts[j] = d.number(v)
		}
	}
	return amounts
}

// sizes is amounts for numbers that must not be negative.
func (d *decoder) sizes(given *value, names []string, otherwise float64) []float64 {
	sizes := d.amounts(given, names, otherwise)
	negative := slices.IndexFunc(sizes, func(size float64) bool { return size < 0 })
	if negative >= 0 && given.kind == isTable {
		given = given.get(names[negative])
	}
	if negative >= 0 {
		d.fail(given, "must not be negative")
	}
	return sizes
}
