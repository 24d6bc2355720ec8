package lti

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Ported is a plant whose paths have their own delays. Each input of Core is a port,
// which one of the plant's inputs reaches after a delay.
type Ported struct {
	Core   System
	Inputs int
	Ports  []Port
}

// Port names the plant's input that feeds it, and its delay in periods.
type Port struct {
	Input int
	Delay float64
}

// Expand returns the plant with each delay as the system that line gives for it.
func (p Ported) Expand(line func(periods float64) System) System {
	// Paths with the same input and delay share a line.
	var ports []Port
	var lines []System
	var inputs, shared []int
	for _, port := range p.Ports {
		if !slices.Contains(ports, port) {
			ports, inputs = append(ports, port), append(inputs, port.Input)
		}
		shared = append(shared, slices.Index(ports, port))
	}
	for _, port := range ports {
		if port.Delay > 0 {
			lines = append(lines, line(port.Delay))
		} else {
			lines = append(lines, Static(Identity(1)))
		}
	}
	front := Diagonal(lines...).Between(Selection(inputs, p.Inputs), Selection(shared, len(ports)))
	return Series(front, p.Core).Pruned()
}

// Exact returns the plant with as many states for its delays as can be afforded.
func (p Ported) Exact() System {
	return p.Expand(func(periods float64) System {
		return Delay(periods, int(min(math.Ceil(periods), MaxDelayStates, max(3, 2*MaxDelayStates/float64(len(p.Ports))))))
	})
}

// Resampled returns the plant at ratio times its period.
func (p Ported) Resampled(ratio float64) Ported {
	out := Ported{Core: p.Core.Resampled(ratio), Inputs: p.Inputs}
	for _, port := range p.Ports {
		// An all-pass section cannot stand for a sliver of a period.
		out.Ports = append(out.Ports, Port{port.Input, math.Round(8*port.Delay/ratio) / 8})
	}
	return out
}

// InUnits is as for a System.
func (p Ported) InUnits(inputs, outputs []float64) Ported {
	var units []float64
	for _, port := range p.Ports {
		units = append(units, inputs[port.Input])
	}
	p.Core = p.Core.InUnits(units, outputs)
	return p
}

// Only returns the plant with just the listed inputs, in that order.
func (p Ported) Only(inputs []int) Ported {
	out, kept := Ported{Inputs: len(inputs)}, []int{}
	for k, port := range p.Ports {
		if j := slices.Index(inputs, port.Input); j >= 0 {
			out.Ports, kept = append(out.Ports, Port{j, port.Delay}), append(kept, k)
		}
	}
	out.Core = p.Core.Between(Selection(kept, len(p.Ports)).T(), nil)
	return out
}

// Later returns the plant with so many periods added to each delay.
func (p Ported) Later(periods float64) Ported {
	p.Ports = slices.Clone(p.Ports)
	for k := range p.Ports {
		p.Ports[k].Delay += periods
	}
	return p
}

// LongestDelay returns the longest of the ports' delays.
func (p Ported) LongestDelay() (longest float64) {
	for _, port := range p.Ports {
		longest = max(longest, port.Delay)
	}
	return longest
}

// Sweep returns the plant's values at the angles.
func (p Ported) Sweep(angles []float64) []Matrix {
	response, values := NewResponse(p.Core), make([]Matrix, len(angles))
	for k, angle := range angles {
		values[k] = response.through(angle, p.Inputs, func(port int) (int, complex128) {
			return p.Ports[port].Input, cmplx.Rect(1, -angle*p.Ports[port].Delay)
		})
	}
	return values
}

// Pruned returns the system without the states that nothing depends on, unless it has
// no others.
func (s System) Pruned() System {
	n, _, _ := s.Dims()
	var kept []int
	for i := range n {
		if mat.Norm(s.C.ColView(i), 1)+mat.Norm(s.A.ColView(i), 1) != 0 {
			kept = append(kept, i)
		}
	}
	return s.Keeping(kept)
}

// Keeping returns the system with only the listed states, in that order.
func (s System) Keeping(kept []int) System {
	n, _, _ := s.Dims()
	if len(kept) == n && slices.IsSorted(kept) {
		return s
	}
	if kept == nil {
		return Static(s.D)
	}
	pick := Selection(kept, n)
	return System{Product(pick, s.A, pick.T()), Product(pick, s.B), Product(s.C, pick.T()), s.D}
}

// Beside returns the plant with another's inputs after its own. Their outputs add up.
func (p Ported) Beside(other Ported) Ported {
	_, _, outputs := p.Core.Dims()
	out := Ported{Inputs: p.Inputs + other.Inputs, Ports: slices.Clone(p.Ports)}
	for _, port := range other.Ports {
		out.Ports = append(out.Ports, Port{p.Inputs + port.Input, port.Delay})
	}
	out.Core = Diagonal(p.Core, other.Core).Between(nil, Selection(slices.Repeat(Span(0, outputs), 2), outputs).T())
	return out
}

// Whole returns the plant with whole delays. For part of a period, a port takes a mix of two.
func (p Ported) Whole() Ported {
	p.Ports = slices.Clone(p.Ports)
	var mixes []System
	for k, port := range p.Ports {
		whole, part := math.Modf(port.Delay)
		mix := Zero(1, 1, 1)
		mix.B.Set(0, 0, 1)
		mix.C.Set(0, 0, part)
		mix.D.Set(0, 0, 1-part)
		p.Ports[k].Delay, mixes = whole, append(mixes, mix)
	}
	p.Core = Series(Diagonal(mixes...), p.Core).Pruned()
	return p
}

// Driven returns the system without the states that no input reaches, unless it has no others.
func (s System) Driven() System {
	n, _, _ := s.Dims()
	var kept []int
	for count := -1; count < len(kept); {
		count = len(kept)
		for i := range n {
			fed := mat.Norm(s.B.RowView(i), 1) != 0 || slices.ContainsFunc(kept, func(k int) bool { return s.A.At(i, k) != 0 })
			if fed && !slices.Contains(kept, i) {
				kept = append(kept, i)
			}
		}
	}
	slices.Sort(kept)
	return s.Keeping(kept)
}

// Observed returns the system without the states that reach no output, unless it has no others.
func (s System) Observed() System { return s.Dual().Driven().Dual() }

// Dual returns the system with its matrices transposed, so that its inputs and outputs change places.
func (s System) Dual() System {
	flip := func(m *mat.Dense) *mat.Dense { return mat.DenseCopyOf(m.T()) }
	return System{A: flip(s.A), B: flip(s.C), C: flip(s.B), D: flip(s.D)}
}

// Reversed returns the system with its states in the opposite order.
func (s System) Reversed() System {
	n, _, _ := s.Dims()
	order := Span(0, n)
	slices.Reverse(order)
	return s.Keeping(order)
}
