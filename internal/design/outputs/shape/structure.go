package shape

import (
	"math"

	"alphapi/block"
	"alphapi/filter"
	"alphapi/internal/kernel/lti"
)

// A Structure is a kind of controller. It returns the points from which a search sets out, in
// rows, and the best of each row is a start.
type Structure func(t *Task) [][]Point

// A Form maps the numbers that a search moves to a controller.
type Form interface {
	// Controller returns one in the bilinear plane and in positive feedback, with the H∞ level
	// that it was designed for, if any. A form with Riccati equations gives them to solve.
	Controller(x []float64, solve Solver) (k lti.System, gamma float64, ok bool)
	// Crossover returns a frequency, in that plane, that is near the loop's bandwidth.
	Crossover() float64
	// Wiring returns what the controller is made of.
	Wiring(x []float64) Wiring
}

// Wiring has a controller's tunable elements, and so the places at which its margins are taken.
type Wiring struct {
	// PIDs each have a loop of their own, which may be put in manual. Weights are those of an H∞ design.
	PIDs    []Element
	Weights []Factor
	// Variants are the other feedbacks that it may have, as far as is known of its block. They are in the plane of z.
	Variants []lti.System
}

// Element is a PID in the rig's units, with the places of the output that it reads and the control that it moves.
type Element struct {
	// Control is negative in a cascade's outer loop, which moves the setpoint of the next.
	Output, Control int
	block.Gains
	// Filters follow the PID.
	Filters []filter.Filter
}

// Point is one controller of a form.
type Point struct {
	Form
	X []float64
}

// try scores a point's controller.
func (t *Task) try(p Point, l Limits) Candidate { return t.tryWith(p, Quick, l, nil) }

// tryWith is try with a solver, and at some places of the grid. Nil stands for all.
func (t *Task) tryWith(p Point, solve Solver, l Limits, places []int) Candidate {
	if p.Form != nil {
		if k, _, ok := p.Controller(p.X, solve); ok {
			return Candidate{p, t.score(p, k, l, places)}
		}
	}
	return Candidate{p, Score{Cost: math.Inf(1)}}
}

// Octaves returns a row for each x, with a form at each octave of the crossover that has one.
func (t *Task) Octaves(shapes [][]float64, form func(at int) Form) [][]Point {
	rows, next := make([][]Point, len(shapes)), 10*t.Angles[0]
	for at, angle := range t.Angles {
		if angle < next || angle > 1.5 {
			continue
		}
		next = 2 * angle
		f := form(at)
		for k := 0; f != nil && k < len(shapes); k++ {
			rows[k] = append(rows[k], Point{f, shapes[k]})
		}
	}
	return rows
}
