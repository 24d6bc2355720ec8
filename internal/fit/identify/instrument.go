package identify

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sourcegraph/conc"
	"gonum.org/v1/gonum/floats"

	"alphapi/internal/clean/record"
	"alphapi/internal/fit/weakform"
	"alphapi/internal/kernel/linalg"
)

// replay returns the log with the model's response in place of the states. It
// follows the logged states and so is of use as an instrument, but knows
// nothing of their noise or of a disturbance that was not logged.
func (m *Model) replay(l *record.Log) *record.Log {
	s, n, copied := m.simulator(l), l.States, *l
	rows := s.horizon(l.Stretch)
	copied.Segments = slices.Clone(l.Segments)
	states, start := make([]float64, (rows+1)*n), make([]float64, l.Width-1)
	for k, segment := range l.Segments {
		copied.Segments[k].Data = slices.Clone(segment.Data)
		for from := 0; from < segment.Len(); from += rows {
			piece := segment.Slice(from, min(from+rows, segment.Len()))
			l.Load(start, piece, 0)
			s.run(states, piece, start[:n])
			for i := range piece.Len() {
				floats.AddTo(copied.Segments[k].Signals(from + i)[:n], states[i*n:(i+1)*n], l.Origin[:n])
			}
		}
	}
	return &copied
}

// lag is how many windows back the lagged instruments are. It leaves one cell
// between the two windows.
const lag = weakform.Cells + 1

// tabulateInstrumented joins each window's row to the guide's for the same window,
// and to an earlier window's if those are wanted. The two scans run side by side.
func (r *regression) tabulateInstrumented(ctx context.Context, l *record.Log, t *weakform.Terms) (err error) {
	count := len(r.columns)
	var guided, logged, joined []float64
	var folds []uint
	var guideErr error
	var scans conc.WaitGroup
	scans.Go(func() {
		_, guideErr = weakform.Scan(ctx, r.guide.replay(l), t, r.window, func(row []float64, _, _ int) {
			guided = append(guided, row[:count]...)
		})
	})
	stats, err := weakform.Scan(ctx, l, t, r.window, func(row []float64, first, last int) {
		logged = append(logged, row...)
		folds = append(folds, weakform.FoldsOf(l, first, last))
	})
	scans.Wait()
	err = cmp.Or(guideErr, err)
	if err != nil {
		return err
	}
	var states, kept int
	if r.lagged {
		states, kept = l.States, r.width
	}
	r.instruments = count + states
	r.table = weakform.NewTable(count + states + r.width + kept)
	r.table.Stats = stats
	before := make([]float64, r.width)
	for k, touched := range folds {
		if k >= lag {
			before = logged[(k-lag)*r.width:]
		}
		joined = append(joined[:0], guided[k*count:][:count]...)
		joined = append(joined, before[:states]...)
		joined = append(joined, logged[k*r.width:][:r.width]...)
		r.table.Add(append(joined, before[:kept]...), touched)
	}
	return nil
}

// instrumented refits a linear model with its own response as instruments,
// which frees it from the bias of noise and of unlogged disturbances. It
// returns c if there is nothing to gain.
func instrumented(ctx context.Context, c *candidate) (*candidate, error) {
	if c.budget > 0 || c.score().Error < nearlyExact {
		return c, nil
	}
	f := c.form
	f.guide = c.model
	other, err := fit(ctx, c.log, f, c.constant, c.supports)
	return better(c, other), err
}

// disturbed refits a linear model to a log on which an unlogged disturbance has
// acted. Prediction is then a poor guide to the window, and least squares
// mistakes the disturbance for a lack of damping. Earlier states are sound
// instruments once the disturbance is uncorrelated with them, so it takes the steadiest
// fit for which that holds, or else the one with the model's response alone.
func disturbed(ctx context.Context, c *candidate) (*candidate, error) {
	f := form{structure: c.structure, window: c.window, guide: c.model}
	best, err := fit(ctx, c.log, f, c.constant, c.supports)
	f.lagged = true
	for steps := min(c.log.Stretch/4, c.log.Memory); steps >= 2 && err == nil; steps /= 2 {
		var other *candidate
		f.window = weakform.Window{Smooth: true, Steps: steps}
		other, err = fit(ctx, c.log, f, c.constant, c.supports)
		if other == nil {
			continue
		}
		if !other.uncorrelated() {
			break
		}
		if best == nil || other.scatter() < best.scatter() {
			best = other
		}
	}
	return cmp.Or(best, c), err
}

// uncorrelated reports whether the residuals are uncorrelated with the earlier window's.
func (c *candidate) uncorrelated() bool {
	for i, target := range c.targets {
		if target < 0 {
			continue
		}
		residual := func(columns linalg.Columns) []float64 {
			r := c.pick(columns, c.linear(true)).Times(c.model.Weights.RawRowView(i))
			floats.Sub(r, columns[target])
			floats.Scale(1/max(linalg.Norm(r), 1e-300), r)
			return r
		}
		now := residual(c.all.Columns[c.instruments:])
		before := residual(c.all.Columns[c.instruments+c.width:])
		if floats.Dot(now, before) > correlationErrors/math.Sqrt(c.independent(c.all)) {
			return false
		}
	}
	return true
}
