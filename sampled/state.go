package sampled

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// State is a Program as it runs. It is for simulation, and for checking exported code.
type State struct {
	program *Program
	copied  *Copy
	curves  Curves
	// z is the feedback's state, and x the copy's.
	z, x []float64
	// y0, d0 and w0 are the signals at the start, and gap the error there.
	y0, d0, w0, gap []float64
	steps           int
	// lines has the past of each tap, and then of each disturbance.
	lines [][]float64
	u     []float64
	// The rest is room to work in.
	e, goal, cut, pushed, next []float64
}

// Start takes over from the controls u, with the disturbances d. The plant is taken to be about at rest.
// The program must be valid.
func (p *Program) Start(u, d []float64) *State {
	outputs, m := len(p.Measured), len(p.Controls)
	s := &State{program: p, copied: cmp.Or(p.Copy, &Copy{}), curves: *cmp.Or(p.Curves, &Curves{}), d0: slices.Clone(d)}
	room := func(size int) []float64 { return make([]float64, size) }
	s.z, s.x, s.next = room(len(p.A)), room(len(s.copied.A)), room(max(len(p.A), len(s.copied.A)))
	s.y0, s.gap, s.e = room(outputs), room(outputs), room(outputs)
	s.goal, s.cut, s.pushed = room(outputs+len(d)), room(m), room(m+len(d))
	for j, v := range u {
		if !usable(u[j : j+1]) {
			v = p.Steady[j]
		}
		s.u = append(s.u, Limit{p.Low[j], p.High[j]}.Clamp(v))
		s.w0 = append(s.w0, s.curves.Control.At(s.u[j]))
	}
	for _, tap := range s.copied.Taps {
		s.lines = append(s.lines, room(tap.Delay))
	}
	for _, wait := range s.copied.Waits {
		s.lines = append(s.lines, room(wait))
	}
	return s
}

// Step returns the controls for one period, from the setpoints r, the outputs y and the disturbances d. An error that is
// there at the first step is taken up by a ramp. If a value is not finite, the controls and the state stay as they were.
// The result is valid until the next call.
func (s *State) Step(r, y, d []float64) []float64 {
	if !usable(r) || !usable(y) || !usable(d) {
		return s.u
	}
	p, c := s.program, s.copied
	done := min(1, float64(s.steps)/float64(p.Ramp))
	for i := range y {
		reading, setpoint := s.curves.Output.At(y[i]), s.curves.Output.At(r[i])
		if s.steps == 0 {
			s.y0[i], s.gap[i] = reading, setpoint-reading
		}
		s.goal[i] = setpoint - s.y0[i] - s.gap[i]*(1-done*done*(3-2*done))
		s.e[i] = reading - s.y0[i]
		if p.Copy == nil {
			s.e[i] -= s.goal[i]
		}
	}
	for k, v := range d {
		if !usable(s.d0[k : k+1]) {
			s.d0[k] = v
		}
		s.goal[len(y)+k] = s.late(len(c.Taps)+k, v-s.d0[k])
	}
	var ahead, bias float64
	for k, tap := range c.Taps {
		now := floats.Dot(tap.C, s.x)
		s.e[tap.Output] -= s.late(k, now)
		ahead += now
	}
	if s.curves.Bias != nil {
		bias = s.curves.Bias.At(s.y0[0]+ahead) - s.curves.Bias.At(s.y0[0])
	}
	for j := range s.u {
		s.pushed[j] = 0
		if p.Copy != nil {
			s.pushed[j] = floats.Dot(c.N[j], s.goal) - floats.Dot(c.F[j], s.x)
		}
		wanted := s.w0[j] + floats.Dot(p.C[j], s.z) + floats.Dot(p.D[j], s.e) + s.pushed[j] + bias
		applied := Limit{s.curves.Control.At(p.Low[j]), s.curves.Control.At(p.High[j])}.Clamp(wanted)
		s.cut[j] = applied - wanted
		s.pushed[j] += s.cut[j]
		s.u[j] = Limit{p.Low[j], p.High[j]}.Clamp(s.curves.Control.Inverse().At(applied))
	}
	copy(s.pushed[len(s.u):], s.goal[len(y):])
	s.advance(s.x, c.A, c.B, s.pushed)
	s.advance(s.z, p.A, p.B, s.e)
	for i := 0; p.Copy == nil && i < len(p.AntiWindup); i++ {
		s.z[i] += floats.Dot(p.AntiWindup[i], s.cut)
	}
	s.steps++
	return s.u
}

// late puts a value into line k, and returns the one that comes out.
func (s *State) late(k int, v float64) float64 {
	if line := s.lines[k]; len(line) > 0 {
		v, line[s.steps%len(line)] = line[s.steps%len(line)], v
	}
	return v
}

func (s *State) advance(state []float64, a, b [][]float64, inputs []float64) {
	for i := range state {
		s.next[i] = floats.Dot(a[i], state) + floats.Dot(b[i], inputs)
	}
	copy(state, s.next)
}
