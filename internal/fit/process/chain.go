package process

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/poly"
)

// jointSections is the most all-pass sections for the dead time of a cascade's outer part. They are right to 1° for a lag of half a
// turn, and no stable loop has gain beyond that.
const jointSections = 12

// Join returns a cascade's plant from its parts, which are listed from the outside in and each have one input and one output.
// Its outputs are the parts', and its input is that of the last. If loaded is set, it has a further input for a load at the input
// of each other part, which the inner sensor does not see.
func Join(parts []Sampler, loaded bool) Sampler {
	return func(period float64) lti.Ported {
		plant := parts[len(parts)-1](period)
		for _, part := range slices.Backward(parts[:len(parts)-1]) {
			plant = extend(plant, smooth(part(period)), loaded)
		}
		return plant
	}
}

// smooth returns a held part for an input that is straight between periods, by the trapezoid rule.
func smooth(part lti.Ported) lti.System {
	s := part.Expand(func(periods float64) lti.System {
		return lti.Delay(periods, int(min(math.Ceil(periods), jointSections)))
	})
	s.D = lti.Product(s.C, s.B)
	s.C = lti.Sum(s.C, 1, lti.Product(s.C, s.A))
	return s.Times(0.5)
}

// extend puts a part after a plant's first output, and makes the part's output the first.
func extend(plant lti.Ported, part lti.System, loaded bool) lti.Ported {
	_, _, p := plant.Core.Dims()
	picks := lti.Selection(slices.Concat([]int{0}, lti.Span(0, p)), p)
	plant.Core = plant.Core.Between(nil, picks)
	if loaded {
		// A period's delay keeps the plant free of a direct term.
		load := lti.Ported{Core: lti.Zero(1, 1, p+1), Inputs: 1, Ports: make([]lti.Port, 1)}
		load.Core.B.Set(0, 0, 1)
		load.Core.C.Set(0, 0, 1)
		plant = plant.Beside(load)
	}
	plant.Core = lti.Series(plant.Core, lti.Diagonal(part, lti.Static(lti.Identity(p)))).Pruned()
	return plant
}

// Through returns the path from the control to each signal of a cascade, given those of its parts from the outside in.
func Through(parts []Path) []Path {
	paths := slices.Clone(parts)
	for i := len(paths) - 2; i >= 0; i-- {
		own, inner := parts[i], paths[i+1]
		paths[i] = Path{
			Gain: own.Gain * inner.Gain, Integrators: own.Integrators + inner.Integrators, DeadTime: own.DeadTime + inner.DeadTime,
			TimeConstants:  slowestFirst(slices.Concat(own.TimeConstants, inner.TimeConstants)),
			Leads:          slowestFirst(slices.Concat(own.Leads, inner.Leads)),
			Resonances:     slices.Concat(own.Resonances, inner.Resonances),
			Antiresonances: slices.Concat(own.Antiresonances, inner.Antiresonances),
		}
	}
	return paths
}

// Chain returns the estimate of a cascade from those of its parts, from the outside in. Each of its other models has one part
// in doubt, as the parts' errors are independent. What it says of the control comes from the last part.
func Chain(parts []*Estimate) *Estimate {
	e := *parts[len(parts)-1]
	e.Fits, e.Paths, e.Missed, e.Radii, e.Disturbed = nil, nil, nil, nil, nil
	e.Plausible, e.Perturbed, e.Stabilised, e.Extreme = nil, nil, nil, nil
	var nominal []Sampler
	unexplained := make([]float64, len(parts))
	for _, part := range parts {
		nominal = append(nominal, part.Nominal)
	}
	for i, part := range parts {
		add := func(all *[]Sampler, models []Sampler) {
			for _, model := range models {
				*all = append(*all, Join(slices.Concat(nominal[:i], []Sampler{model}, nominal[i+1:]), false))
			}
		}
		add(&e.Plausible, part.Plausible)
		add(&e.Perturbed, part.Perturbed)
		add(&e.Stabilised, part.Stabilised)
		add(&e.Extreme, part.Extreme)
		e.Fits, e.Parts = append(e.Fits, part.Fits[0]), append(e.Parts, part.Paths[0])
		e.FewMoves, e.Slow = e.FewMoves || part.FewMoves, max(e.Slow, part.Slow)
		if part.Unexplained != nil {
			unexplained[i], e.Unexplained, e.Misfit = part.Unexplained[0], unexplained, part.Misfit
		}
	}
	for _, outer := range slices.Backward(parts[:len(parts)-1]) {
		e.Deviation = slices.Concat(outer.Deviation[:1], e.Deviation)
		e.Rest = slices.Concat(outer.Rest[:1], e.Rest)
		if e.Span != nil {
			e.Span = slices.Concat([]float64{2 * math.Sqrt2 * outer.Deviation[0]}, e.Span)
		}
	}
	// Each part must rest where the one outside it needs its output.
	for i, part := range parts {
		e.Rest[i+1] = part.Rest[1]
		if path := part.Paths[0]; path.Integrators == 0 && path.Gain != 0 {
			e.Rest[i+1] += (e.Rest[i] - part.Rest[0]) / path.Gain
		}
	}
	e.Nominal, e.Loaded, e.Paths = Join(nominal, false), Join(nominal, true), Through(e.Parts)
	return &e
}

// sharedRoot is how near two roots must be, against their size, to be taken for one. Rounding splits a fourfold root by a tenth of that.
const sharedRoot = 2e-3

// Parts divides a valid plant with one control into those of a cascade. Each but the last leads from the next output to its own.
// The names are the outputs', for the error if one does not follow from the next.
func (p *Plant) Parts(names []string) (parts []*Plant, _ error) {
	rows := p.transfers()
	for i, row := range rows {
		if row.absent() {
			return nil, fmt.Errorf("the control does not move %s", names[i])
		}
	}
	for i, row := range rows[:len(rows)-1] {
		part := row.over(rows[i+1])
		if part.Validate() != nil {
			const format = "%s answers the control sooner than %s does, so it cannot be the outer of the two; " +
				"list the signals, and the rows of the plant, from the outside in"
			return nil, fmt.Errorf(format, names[i], names[i+1])
		}
		parts = append(parts, part.Plant())
	}
	last := rows[len(rows)-1].over(Transfer{Numerator: []float64{1}, Denominator: []float64{1}})
	last.Delay += p.Delay
	return append(parts, last.Plant()), nil
}

// over returns the quotient of two transfer functions, without the roots that cancel.
func (t Transfer) over(other Transfer) Transfer {
	gather := func(a, b poly.Poly) ([]complex128, float64) {
		return slices.Concat(a.Trimmed().Roots(), b.Trimmed().Roots()), a.Trimmed()[0] * b.Trimmed()[0]
	}
	zeros, above := gather(t.Numerator, other.Denominator)
	poles, below := gather(t.Denominator, other.Numerator)
	tiny := 1e-7 * cmplx.Abs(cmplxs.MaxAbs(append(poles, 0)))
	zeros = slices.DeleteFunc(zeros, func(zero complex128) bool {
		k := slices.IndexFunc(poles, func(pole complex128) bool { return cmplx.Abs(pole-zero) <= sharedRoot*cmplx.Abs(zero)+tiny })
		if k >= 0 {
			poles = slices.Delete(poles, k, k+1)
		}
		return k >= 0
	})
	delay := t.Delay - other.Delay
	if math.Abs(delay) < 1e-9*t.Delay {
		delay = 0
	}
	return Transfer{
		Numerator:   poly.FromRoots(zeros).Times(poly.Poly{above / below}),
		Denominator: poly.FromRoots(poles),
		Delay:       delay,
	}
}
