package process

import (
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
)

// Runner runs a sampled plant from rest, one period at a time. Its delays must be whole.
type Runner struct {
	plant             lti.Ported
	a, b, c           [][]float64
	x, next, ports, y []float64
	// past holds the latest inputs, and at counts them.
	past [][]float64
	at   int
}

// NewRunner returns a Runner for at most so many periods.
func NewRunner(p lti.Ported, periods int) *Runner {
	n, ports, outputs := p.Core.Dims()
	r := &Runner{
		plant: p,
		x:     make([]float64, n),
		next:  make([]float64, n),
		ports: make([]float64, ports),
		y:     make([]float64, outputs),
	}
	for i := range n {
		r.a, r.b = append(r.a, p.Core.A.RawRowView(i)), append(r.b, p.Core.B.RawRowView(i))
	}
	for i := range outputs {
		r.c = append(r.c, p.Core.C.RawRowView(i))
	}
	r.past = linalg.NewColumns(p.Inputs, 1+int(min(p.LongestDelay(), float64(periods))))
	return r
}

// Outputs returns the outputs at the start of the current period. They are valid until the next call.
func (r *Runner) Outputs() []float64 {
	for i := range r.y {
		r.y[i] = dot(r.c[i], r.x)
	}
	return r.y
}

// Advance holds the inputs over the current period, and moves to the next.
func (r *Runner) Advance(u []float64) {
	copy(r.past[r.at%len(r.past)], u)
	for k, port := range r.plant.Ports {
		r.ports[k] = 0
		if port.Delay <= float64(r.at) {
			r.ports[k] = r.past[(r.at-int(port.Delay))%len(r.past)][port.Input]
		}
	}
	for i := range r.next {
		r.next[i] = dot(r.a[i], r.x) + dot(r.b[i], r.ports)
	}
	r.x, r.next = r.next, r.x
	r.at++
}

// dot is inlined, which makes it quicker than gonum's on the few states of a plant.
func dot(a, b []float64) (sum float64) {
	for k, v := range a {
		sum += v * b[k]
	}
	return sum
}
