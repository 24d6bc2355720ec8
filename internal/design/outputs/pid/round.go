package pid

import (
	"context"
	"slices"

	"alphapi/block"
	"alphapi/internal/design/outputs/shape"
)

// coarseDial is the factor on a filter's time beyond which rounding it calls for other gains.
const coarseDial = 1.02

// Round returns the PIDs near a point of a Structure that can be typed into their blocks, and do best within the limits.
func (b *Blocks) Round(ctx context.Context, task *shape.Task, p shape.Point, l shape.Limits) []shape.Element {
	own, x := p.Form.(form), p.X
	own.typed = true
	for k, s := range b.Setups[:len(own.slots)] {
		if !s.Named() || own.slots[k].terms == 0 {
			continue
		}
		g := own.elements(x)[k].Gains
		if dialled := s.Dialled(g); dialled.Filter > coarseDial*g.Filter {
			own = own.ruled(k, func(g block.Gains) block.Gains {
				g.Filter = dialled.Filter
				return s.Possible(g)
			})
			own.typed = false
			x = task.Resume(ctx, shape.Point{Form: own, X: x}, l).X
			own.typed, g = true, own.elements(x)[k].Gains
		}
		var points []shape.Point
		for _, near := range s.Roundings(g) {
			points = append(points, shape.Point{Form: own.ruled(k, func(block.Gains) block.Gains { return near }), X: x})
		}
		own = points[task.Best(points, l)].Form.(form)
	}
	return own.elements(x)
}

// ruled returns the form with another rule for loop k.
func (f form) ruled(k int, rule func(block.Gains) block.Gains) form {
	f.slots = slices.Clone(f.slots)
	f.slots[k].rule = rule
	return f
}
