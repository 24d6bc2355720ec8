package pid

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/block"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/poly"
	"alphapi/sampled"
)

// delaySections is the most states for the time by which one of several blocks puts off its output. That is short against its loop.
const delaySections = 3

// System returns the feedback of some PIDs in the family's units, in the bilinear plane and in positive feedback.
func (b *Blocks) System(loops []shape.Element) lti.System {
	laws := make([]block.Law, len(loops))
	for k, l := range loops {
		s := b.Setups[l.Output]
		laws[k] = block.Law{Gains: l.Gains, Period: s.Period, OnError: s.Kind.OnError}
	}
	return b.system(loops, laws).ToBilinear()
}

// system is System in the plane of z, with a law for each loop.
func (b *Blocks) system(loops []shape.Element, laws []block.Law) lti.System {
	if b.Cascade {
		return b.chain(loops, laws)
	}
	var parts []lti.System
	in, out := mat.NewDense(len(loops), len(b.Outputs), nil), mat.NewDense(len(b.Inputs), len(loops), nil)
	for k, l := range loops {
		parts = append(parts, b.followed(closedloop.Import(b.scaled(l, laws[k]).Feedback()), l))
		in.Set(k, l.Output, 1)
		out.Set(l.Control, k, 1)
	}
	return lti.Diagonal(parts...).Between(in, out).Pruned()
}

// chain returns the feedback of a cascade, in which each loop moves the setpoint of the next.
func (b *Blocks) chain(loops []shape.Element, laws []block.Law) lti.System {
	all := len(b.Outputs)
	k := b.followed(closedloop.Import(b.scaled(loops[0], laws[0]).Feedback()), loops[0]).Between(lti.Selection([]int{0}, all), nil)
	for i, l := range loops[1:] {
		if b.bypassed {
			break
		}
		both := lti.Diagonal(k, lti.Static(lti.Selection([]int{l.Output}, all)))
		both = both.Between(lti.Selection(slices.Repeat(lti.Span(0, all), 2), all), nil)
		k = lti.Series(both, b.followed(twoInputs(b.scaled(l, laws[i+1])), l))
	}
	// With A upper triangular, the bilinear map leaves the integrators exact and apart.
	return k.Pruned().Reversed()
}

// twoInputs returns a law for small signals, from the setpoint and the output to the control.
func twoInputs(law block.Law) lti.System {
	pi, derivative := law, law
	pi.Kd, derivative.Kp, derivative.Ki = 0, 0, 0
	seen := []float64{0, 1}
	if law.OnError {
		seen[0] = -1
	}
	s := lti.Parallel(closedloop.Import(pi.Feedback()).Between(mat.NewDense(1, 2, []float64{-1, 1}), nil),
		closedloop.Import(derivative.Feedback()).Between(mat.NewDense(1, 2, seen), nil))
	s.D.Set(0, 0, s.D.At(0, 0)+(law.B-1)*law.Kp)
	return s
}

// unit returns a loop's gain in the rig's units, for one of 1 in the family's.
func (b *Blocks) unit(l shape.Element) float64 {
	if l.Control < 0 && !b.bypassed {
		return b.Outputs[l.Output+1] / b.Outputs[l.Output]
	}
	return b.Inputs[max(l.Control, 0)] / b.Outputs[l.Output]
}

// scaled returns a loop's law in the family's units, with its times in the family's periods.
func (b *Blocks) scaled(l shape.Element, law block.Law) block.Law {
	law, unit := law.Every(b.Period), b.unit(l)
	law.Kp, law.Ki, law.Kd = law.Kp/unit, law.Ki/unit*b.Period, law.Kd/unit/b.Period
	law.Filter, law.Period = law.Filter/b.Period, 1
	return law
}

// followed returns a PID with its filters. One of several also gets its block's delay, which a single loop has in its plant.
func (b *Blocks) followed(k lti.System, l shape.Element) lti.System {
	s := b.Setups[l.Output]
	for _, f := range l.Filters {
		numerator, denominator := f.Warped(b.Period)
		k = lti.Series(k, poly.Realise(denominator[:], poly.Poly(numerator[:]).Trimmed()).FromBilinear())
	}
	if _, late := s.Delays(0.5); len(b.Setups) > 1 && late+s.Period > b.Period {
		// An all-pass section cannot stand for a sliver of a period.
		periods := math.Ceil(4*(late+(s.Period-b.Period)/2)/b.Period) / 4
		k = lti.Series(k, lti.Delay(periods, int(min(math.Ceil(periods), delaySections))))
	}
	return k
}

// choices returns the sets of laws that some loops may follow: the first of each, every other one alone, and the last of each.
func choices(laws [][]block.Law) (all [][]block.Law) {
	var first, last []block.Law
	for _, own := range laws {
		first, last = append(first, own[0]), append(last, own[len(own)-1])
	}
	all = [][]block.Law{first}
	for k, own := range laws {
		for _, law := range own[1:] {
			all = append(all, slices.Concat(first[:k], []block.Law{law}, first[k+1:]))
		}
	}
	if !slices.ContainsFunc(all, func(set []block.Law) bool { return slices.Equal(set, last) }) {
		all = append(all, last)
	}
	return all
}

// variants returns the feedbacks that some loops' blocks may have, in the plane of z. It is nil if they have just their System.
func (b *Blocks) variants(loops []shape.Element) (all []lti.System) {
	var laws [][]block.Law
	var differ bool
	for _, l := range loops {
		own := b.Setups[l.Output].Feedbacks(l.Gains)
		laws, differ = append(laws, own), differ || len(own) > 1 || own[0].Mean > 1
	}
	if !differ {
		return nil
	}
	for _, set := range choices(laws) {
		all = append(all, b.system(loops, set))
	}
	return all
}

// Variants returns those feedbacks in the rig's units.
func (b *Blocks) Variants(loops []shape.Element) (all []sampled.Matrices) {
	for _, k := range b.variants(loops) {
		all = append(all, closedloop.Export(k.InUnits(lti.Reciprocals(b.Outputs), lti.Reciprocals(b.Inputs))))
	}
	return all
}
