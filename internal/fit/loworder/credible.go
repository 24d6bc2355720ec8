package loworder

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/fit/mishap"
	"alphapi/internal/fit/process"
)

// A scenario can fit and yet be absurd. In a bump test nothing is seen twice, so the likelihood cannot say so.

// weighed returns a model with an infinite loss if one of its mishaps does not allow it, or with a penalty if it needs a coincidence.
func (f *fitter) weighed(m Model) Model {
	// A swing that the log does not show twice is a curve, and no resonance.
	if slices.ContainsFunc(m.Paths, func(p Path) bool {
		return p.Pair && p.Damping < unseenDamping/2 && p.Speed*p.Span < 4*math.Pi
	}) {
		m.Loss = math.Inf(1)
	}
	if !f.scene.Bump || math.IsInf(m.Loss, 1) {
		return m
	}
	runs := f.divide(m)
	for _, run := range runs {
		for k, kind := range m.all {
			added := run.added[k]
			if added != nil && !f.given.has[k] && !kind.Allows(m.x[k], f.scene, m.Paths[0].Delay, floats.Max(added)-floats.Min(added)) {
				m.Loss = math.Inf(1)
			}
		}
	}
	// An output that kept its course until the step, and then left it, did so because of the step.
	if f.scene.Onset > 0 && !(f.expected(runs[0])/f.scene.Departure > 0.5) || f.forestalled(runs[0]) {
		m.coincident, m.penalty = true, m.penalty+promising
	}
	return m
}

// expected returns how far a run's output has left its course at the onset, by the step and by what was already under way.
func (f *fitter) expected(run parts) float64 {
	s, sum := f.scene, slices.Clone(run.driven)
	for k, added := range run.added {
		if added != nil && !mishap.Timed(mishap.Kinds[k]) {
			floats.Add(sum, added)
		}
	}
	level, slope := course(sum[:s.Quiet])
	return sum[s.Onset] - level - slope*float64(s.Onset)
}

// forestalled reports whether a load makes up much of a run, and shows after the step but before the plant's own response does.
func (f *fitter) forestalled(run parts) bool {
	s := f.scene
	for k, added := range run.added {
		if added == nil || !mishap.Timed(mishap.Kinds[k]) || floats.Max(added)-floats.Min(added) < s.Span/2 {
			continue
		}
		row := slices.IndexFunc(added, func(v float64) bool { return math.Abs(v) > onsetShare*s.Span })
		if row >= s.Quiet && floats.Norm(run.driven[:row+1], math.Inf(1)) < math.Abs(added[row]) {
			return true
		}
	}
	return false
}

// shown reports whether a path's step response gets further in the direction of its gain, within some rows, than it
// went the other way. If not, only the path's form says that it ever will.
func (p Path) shown(rows int) bool {
	if !p.Zero || p.Lead >= 0 {
		return true
	}
	p.Gain = 1
	step := p.Hold().step(rows)
	return floats.Max(step) > -floats.Min(step)
}

// sign says whether the members agree on that of the main control's gain, and the log shows it.
func (f *fitter) sign(own family) process.Sign {
	main := own.best.main(f.Controls)
	best := own.best.Paths[main]
	switch {
	case own.contradicted:
		return process.SignContradicted
	case slices.ContainsFunc(slices.Concat(own.members, own.simpler), func(m Model) bool {
		return m.Paths[main].Gain*best.Gain <= 0
	}):
		return process.SignOpen
	case f.Known.Sign == 0 && (own.best.coincident || !best.shown(f.longestHold(main))):
		return process.SignOpen
	}
	return process.SignShown
}

// longestHold returns the rows in which a response to input j could show: those of a bump test's longest step, or of any other log.
func (f *fitter) longestHold(j int) (rows int) {
	if !f.scene.Bump {
		return f.longest
	}
	for _, run := range f.Runs {
		u, from := run[f.States+j], -1
		jump := clearJump * (floats.Max(u) - floats.Min(u))
		for k := 1; k < len(u); k++ {
			if math.Abs(u[k]-u[k-1]) > jump {
				from = k
			}
			if from >= 0 {
				rows = max(rows, k-from)
			}
		}
	}
	return cmp.Or(rows, f.longest)
}
