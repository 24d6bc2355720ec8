package loworder

import (
	"context"
	"math"
	"slices"

	"alphapi/internal/fit/mishap"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/poly"
)

// family is the models of one output that a loop must suit.
type family struct {
	// best comes first among the members, which the log cannot tell from it. It can tell the simpler ones, but only by detail.
	best             Model
	members, simpler []Model
	// apart has the plants of the runs that have one of their own. They are members too.
	apart []Model
	// pool has every explanation that was fitted, in order of score.
	pool []Model
	// edge is the shortfall beyond which one is not plausible.
	edge float64
	// contradicted is set if the log clearly has the other sign than the one that was stated.
	contradicted bool
}

// family gathers that of some ranked explanations.
func (f *fitter) family(ctx context.Context, pool []Model) (out family) {
	wrong := func(m Model) bool { return float64(f.Known.Sign)*m.Paths[0].Gain < 0 }
	stated := slices.DeleteFunc(slices.Clone(pool), wrong)
	out.contradicted = len(stated) == 0 || stated[0].score() > pool[0].score()+promising
	if !out.contradicted {
		pool = stated
	}
	bases, edge := f.plausible(ctx, pool)
	out.best, out.pool, out.edge = f.integrating(ctx, pool[0]), pool, edge
	others := slices.DeleteFunc(slices.Concat(bases, f.profile(ctx, pool[0], bases, edge)), wrong)
	out.apart = slices.DeleteFunc(f.apart(ctx, out.best), wrong)
	out.members = slices.Concat([]Model{out.best}, out.apart, others)
	out.simpler = slices.DeleteFunc(slices.Concat(f.withoutDetail(out), f.plainer(out)), wrong)
	return out
}

// alike reports whether two models agree on the sign of the main control's gain.
func (f *fitter) alike(m, best Model) bool {
	main := best.main(f.Controls)
	return m.Paths[main].Gain*best.Paths[main].Gain > 0
}

// plain reports whether a model has only real lags.
func (m Model) plain() bool {
	return !slices.ContainsFunc(m.Paths, func(p Path) bool { return !p.plain() })
}

// surprises counts a model's mishaps beyond those that are given. A resonance that rings on counts as one, as a swaying load looks the same.
func (m Model) surprises(given scenario) int {
	count := m.count() - given.count()
	if m.has[placeOf(mishap.Timing{})] {
		count--
	}
	if slices.ContainsFunc(m.Paths, func(p Path) bool { return p.Pair && p.Damping < unseenDamping }) {
		count++
	}
	return count
}

// withoutDetail returns the best explanations that each lack one part of the best of all, where that part is faint.
// The likelihood trusts its explanations to be the only ones, so a loop must not lean on any such part.
func (f *fitter) withoutDetail(own family) (models []Model) {
	lacks := []func(Model) bool{Model.plain}
	for k, kind := range own.best.all {
		// A ramp has its own stand-in, among the unseen models.
		if kind.Lag(own.best.x[k], f.scene) == 0 {
			lacks = append(lacks, func(m Model) bool { return !m.has[k] })
		}
	}
	for _, test := range lacks {
		for _, m := range first(own.pool, func(m Model) bool { return test(m) && f.alike(m, own.best) && m.within(own.best.scenario) }) {
			if m.shortfall() >= own.edge && f.missed(m) < faint {
				models = append(models, m)
			}
		}
	}
	return models
}

// missed returns the share of the output's movement that a model's free runs miss.
func (f *fitter) missed(m Model) float64 {
	runs, _ := f.freeRuns(m)
	return runs.Error
}

// plainer returns the plainer readings of a bump test that its best explanation does not rule out, as nothing in it is seen twice.
func (f *fitter) plainer(own family) (models []Model) {
	if !f.scene.Bump {
		return nil
	}
	best, several := own.best, own.best.surprises(f.given) > 1
	// If a fit by eye follows the log more closely, the best has left much of it to the drift.
	if eye := f.byEye[f.output]; eye.Loss < math.Inf(1) {
		if missed := f.missed(eye); f.missed(best) > max(faint, missed) || several && missed < byEyeError {
			models = append(models, eye)
		}
	}
	main := best.main(f.Controls)
	if p := best.Paths[main]; p.Pair && p.Damping < provenDamping {
		p.Damping = provenDamping
		models = append(models, best.with(main, p))
	}
	// Several mishaps may all be one load that wanders.
	chance := f.given
	chance.has[placeOf(mishap.Wander{})] = true
	return append(models, first(own.pool, func(m Model) bool {
		return several && m.plain() && f.alike(m, best) && m.within(chance) && !m.coincident
	})...)
}

// addUnseen adds the models that differ from the nominal one in what rows cannot show.
func (f *Fitted) addUnseen(e *process.Estimate, nominal *process.Plant) {
	sharp := nominal.Changed(func(t process.Transfer) process.Transfer { return t.Sharpened(f.Step, f.renewed > 1) })
	e.Plausible = append(e.Plausible, sharp.Sample)
	// The controller may read a slow sensor just as it is renewed, and a relay may have switched just at its rows.
	// Nor does a dead time at its least show that there is any.
	early := f.Log.Step * (float64(max(0, f.renewed-1))/2 + f.early)
	if p := f.families[0].best.Paths[0]; p.Delay < 1.01*p.soonest {
		early += f.Step * p.soonest
	}
	if early > 0 {
		prompt := sharp.Changed(func(t process.Transfer) process.Transfer {
			t.Delay = max(0, t.Delay-early)
			return t
		})
		e.Plausible = append(e.Plausible, prompt.Sample)
	}
	// A ramp and further lags look alike. These have its mean and its variance.
	if k, best := placeOf(mishap.RateLimit{}), f.families[0].best; best.has[k] {
		mean := f.Step * mishap.Kinds[k].Lag(best.x[k], f.scenes[0])
		e.Plausible = append(e.Plausible, nominal.Changed(func(t process.Transfer) process.Transfer {
			t.Denominator, t.Delay = poly.Poly(t.Denominator).Times(poly.Poly{mean / math.Sqrt(3), 1}), t.Delay+mean*(1-1/math.Sqrt(3))
			return t
		}).Sample)
	}
	// Each further mishap in a bump test leaves the plant itself less sure, in its gain too.
	var further float64
	for i, own := range f.families {
		if f.scenes[i].Bump {
			further = max(further, float64(own.best.surprises(f.given)-1))
		}
	}
	unseen := further * delayError * f.Step / f.families[0].best.Paths[0].Crossover()
	for _, way := range []float64{-1, 1} {
		other := nominal.Changed(func(t process.Transfer) process.Transfer {
			t.Delay = max(0, t.Delay+way*(delayError*t.Delay+2*unseen))
			t.Numerator = poly.Poly(t.Numerator).Times(poly.Poly{1 + further*delayError})
			return t
		})
		e.Perturbed = append(e.Perturbed, other.Sample)
		for k, path := range other.Paths() {
			path.DeadTime = e.Paths[k].DeadTime
			e.Paths[k].Widen(path)
		}
	}
}
