package loworder

import (
	"context"
	"fmt"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/clean/record"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/linalg"
)

// Log is a log with what is known of it. Its states are the outputs.
type Log struct {
	*record.Log
	// Controls counts its first inputs, and Names labels its signals. Those may be left out.
	Controls int
	Names    []string
	// Feedback is set if the outputs drive the controls.
	Feedback bool
	Known    process.Known
}

func (l Log) name(k int) string {
	if k < len(l.Names) {
		return l.Names[k]
	}
	return fmt.Sprint("signal ", k+1)
}

// Fitted has each output's family.
type Fitted struct {
	*Rows
	families []family
	// renewed is the number of the log's rows for which a reading lasts.
	renewed int
}

// Fit explains a log. It returns nil if that is too short or too wide, or ctx ends.
func Fit(ctx context.Context, l Log) *Fitted {
	if l.Log = Bridged(l.Log).Even(); max(l.States, l.Inputs()) > MostInputs || len(l.Segments) > mostRuns {
		return nil
	}
	f := &Fitted{renewed: renewal(l.Log)}
	// A block must hold a whole reading, and be of odd length.
	least := min(f.renewed|1, l.Rows/(2*shortestRun))
	pools := f.plants(ctx, l, max(least, (l.Rows+usualRows-1)/usualRows))
	if pools == nil {
		return nil
	}
	// The response sets the step, and not the logger.
	stride := float64(f.Stride)
	for _, pool := range pools {
		for _, p := range pool[0].Paths[:l.Controls] {
			stride = min(stride, float64(f.Stride)/p.Crossover()/rowsPerRadian)
			// Under feedback, no model may answer within a block. A plant that does is then fitted as the echo of an earlier move.
			if l.Feedback && p.Delay > echoShare*p.Span {
				stride = 1
			}
		}
	}
	if finer := max(int(stride), least, (l.Rows+mostRows-1)/mostRows); 2*finer < f.Stride {
		pools = f.plants(ctx, l, finer)
	}
	for i, pool := range pools {
		steady := *f.Rows
		steady.steady = true
		f.byEye = append(f.byEye, newFitter(&steady, i).sketch(ctx, f.given)[0])
		own := newFitter(f.Rows, i)
		f.families = append(f.families, own.family(ctx, own.explain(ctx, pool)))
	}
	if pools == nil || ctx.Err() != nil {
		return nil
	}
	return f
}

// plants sets the rows, and returns each output's fits without mishaps. It returns nil if one has none.
func (f *Fitted) plants(ctx context.Context, l Log, stride int) (pools [][]Model) {
	if f.Rows = NewRows(l, stride); f.Rows == nil {
		return nil
	}
	for i := range l.States {
		own := newFitter(f.Rows, i)
		if own.count < fewestReadings {
			return nil
		}
		if pools = append(pools, own.plant(ctx)); pools[i] == nil {
			return nil
		}
	}
	return pools
}

// Plant returns the paths from some inputs, in the rig's units, of a model for each output.
func (r *Rows) Plant(models []Model, first, end int) *process.Plant {
	plant := &process.Plant{Transfer: make([][]process.Transfer, len(models))}
	for i, m := range models {
		for j := first; j < end; j++ {
			plant.Transfer[i] = append(plant.Transfer[i], m.Paths[j].Transfer(r.Step, r.Deviation[i]/r.Deviation[r.States+j]))
		}
	}
	return plant
}

// members returns the plants of the controls for some models of each output. An output that has fewer starts again.
func (f *Fitted) members(of func(family) []Model) (plants []*process.Plant) {
	var all [][]Model
	var most int
	for _, own := range f.families {
		models := of(own)
		most = max(most, len(models))
		if len(models) == 0 {
			models = []Model{own.best}
		}
		all = append(all, models)
	}
	for k := range most {
		var models []Model
		for _, own := range all {
			models = append(models, own[k%len(own)])
		}
		plants = append(plants, f.Plant(models, 0, f.Controls))
	}
	return plants
}

// Estimate returns what the families say of the plant.
func (f *Fitted) Estimate() *process.Estimate {
	e := &process.Estimate{Rows: f.Runs.Rows(0), Stride: f.Stride, Step: f.Step, Deviation: slices.Clone(f.Deviation),
		Series: f.Runs}
	e.Slow, e.FewMoves = process.SlowGrowth/(f.Step*float64(e.Rows)), true
	e.Placed = f.early > 0
	lower, upper := f.Range()
	e.Span = floats.SubTo(upper, upper, lower)
	for k := f.States; k < len(e.Span); k++ {
		e.Deviation[k] = max(e.Deviation[k], leastSpread*e.Span[k])
	}
	var best []Model
	for i, own := range f.families {
		best = append(best, own.best)
		e.Mishaps = append(e.Mishaps, newFitter(f.Rows, i).findings(own)...)
		e.Sign = max(e.Sign, newFitter(f.Rows, i).sign(own))
	}
	e.Mishaps = append(e.Mishaps, f.evident...)
	nominal := f.Plant(best, 0, f.Controls)
	e.Nominal, e.Paths = nominal.Sample, nominal.Paths()
	if f.Inputs() > f.Controls {
		e.Disturbed = f.Plant(best, f.Controls, f.Inputs()).Sample
	}
	for _, plant := range f.members(func(own family) []Model { return slices.Concat(own.members, own.simpler) }) {
		for at, other := range plant.Paths() {
			e.Paths[at].Widen(other)
		}
	}
	for k, plant := range f.members(func(own family) []Model { return spread(own.members) })[1:] {
		if k < mostPlausible {
			e.Plausible = append(e.Plausible, plant.Sample)
		} else if k < 2*mostPlausible {
			e.Perturbed = append(e.Perturbed, plant.Sample)
		}
	}
	for _, plant := range f.members(func(own family) []Model { return own.simpler }) {
		e.Perturbed = append(e.Perturbed, plant.Sample)
	}
	f.addUnseen(e, nominal)
	e.Radii = f.radii
	f.addErrors(e, best)
	return e
}

// radii returns each path's at two standard errors, which is two thirds of the way to the furthest plausible model.
func (f *Fitted) radii(angles []float64) [][]float64 {
	radii := linalg.NewColumns(len(angles), len(f.families)*f.Controls)
	for k, radius := range radii {
		i, j := k/f.Controls, k%f.Controls
		for _, m := range f.families[i].members {
			for at, angle := range angles {
				radius[at] = max(radius[at], cmplx.Abs(m.Paths[j].At(angle)-f.families[i].best.Paths[j].At(angle)))
			}
		}
		floats.Scale(2.0/3*f.Deviation[i]/f.Deviation[f.States+j], radius)
	}
	return radii
}
