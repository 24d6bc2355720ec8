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

// From returns the plant without its first so many inputs.
func (p Ported) From(first int) Ported {
	out, kept := Ported{Inputs: p.Inputs - first}, []int{}
	for k, port := range p.Ports {
		if port.Input >= first {
			out.Ports, kept = append(out.Ports, Port{port.Input - first, port.Delay}), append(kept, k)
		}
	}
	out.Core = p.Core.Between(Selection(kept, len(p.Ports)).T(), nil)
	return out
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
		delays := NewMatrix(len(p.Ports), p.Inputs)
		for i, port := range p.Ports {
			delays.Row(i)[port.Input] = cmplx.Rect(1, -angle*port.Delay)
		}
		values[k] = response.At(angle).Mul(delays)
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
	if len(kept) == n {
		return s
	}
	if kept == nil {
		return Static(s.D)
	}
	pick := Selection(kept, n)
	return System{Product(pick, s.A, pick.T()), Product(pick, s.B), Product(s.C, pick.T()), s.D}
}
