package identify

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/clean/record"
	"alphapi/internal/fit/weakform"
	"alphapi/internal/kernel/linalg"
)

// missesOnlyNoise reports whether there is an error, and it is white or at least has
// nothing to do with the inputs. Disturbed says that it may yet drive them.
func (c *candidate) missesOnlyNoise(disturbed bool) bool {
	s := c.score()
	white := s.Misfit <= max(s.Floor, polishShare*s.NoiseLevel)
	return s.Error > negligibleMisfit && (white || (!disturbed && !c.unexplained().Found()))
}

// polish minimises the simulation error, which is the most accurate fit when
// sensor noise is all that the model misses. It returns nil if that is too much
// work, or does not help.
func (c *candidate) polish(ctx context.Context) *candidate {
	free := c.freeWeights()
	if !c.affords(len(free)) || c.folds[0].spectrum.Radius*c.log.Step > polishAngle {
		return nil
	}
	if wider, more := c.faintTerms(free); len(more) > len(free) {
		if polished := c.descend(ctx, wider, more); polished != nil {
			return polished
		}
	}
	// In a short log, the runs' initial states cost more than the windows do.
	if polished := c.descend(ctx, c.model, free); polished != nil && polished.scatter() < c.scatter() {
		return polished
	}
	return nil
}

func (c *candidate) affords(weights int) bool {
	n := c.log.States
	return float64(c.log.Rows*n*(n+weights)*(2*n+weights)) <= polishWork
}

// faintTerms adds the nonlinear terms that the simulation error shows to be
// significant, although the windows did not. It returns the model with them at
// zero, and all its free weights.
func (c *candidate) faintTerms(free []weightAt) (*Model, []weightAt) {
	m, tried := c.model, slices.Clone(free)
	for _, term := range c.terms {
		if term.degree() < 2 || term.degree() > 3 || !c.affords(len(tried)+c.log.States) {
			continue
		}
		var k int
		m, k = m.with(term)
		for i, target := range c.targets {
			if target >= 0 && m.Weights.At(i, k) == 0 {
				tried = append(tried, weightAt{i, k})
			}
		}
	}
	if len(tried) == len(free) {
		return nil, nil
	}
	table := c.sensitivities(m, tried)
	if table == nil {
		return nil, nil
	}
	all := table.All().Columns
	chosen, misses, wider := slices.Clone(all[:len(free)]), all[len(tried)], c.model
	miss := func(columns linalg.Columns) float64 {
		off := floats.Distance(columns.Times(linalg.Solve(columns, misses).Solutions[0]), misses, 2)
		return off * off
	}
	for first := len(free); ; {
		// The rows are in units of the noise, so a fall is a squared t statistic.
		best, least := -1, miss(chosen)-significance
		for p := first; p < len(tried); p++ {
			if now := miss(append(chosen, all[p])); now < least {
				best, least = p, now
			}
		}
		if best < 0 {
			return wider, free
		}
		var k int
		wider, k = wider.with(m.Terms[tried[best].term])
		chosen = append(chosen, all[best])
		free = append(free, weightAt{tried[best].state, k})
	}
}

// descend takes two steps of Gauss and Newton's method from a model. The
// replicates take the last without one fold each. It returns nil if they then
// predict worse than c's.
func (c *candidate) descend(ctx context.Context, from *Model, free []weightAt) *candidate {
	polished := *c
	for range 2 {
		table := c.sensitivities(from, free)
		if table == nil || ctx.Err() != nil {
			return nil
		}
		step := func(rows weakform.Rows) *Model {
			m := &Model{from.Inputs, from.Terms, mat.DenseCopyOf(from.Weights)}
			for p, change := range linalg.Solve(rows.Columns[:len(free)], rows.Columns[len(free)]).Solutions[0] {
				m.Weights.RawRowView(free[p].state)[free[p].term] += change
			}
			return m
		}
		replicates := make([]*Model, record.Folds)
		for fold := range replicates {
			replicates[fold] = step(table.Without(fold))
		}
		polished.jackknife = table.Jackknife()
		if !polished.setModels(step(table.All()), replicates) {
			return nil
		}
		from = polished.model
	}
	// Noise dominates both scores, so only a clear loss counts.
	if before, after := compare(c, &polished); !(after.Error < clearLoss*before.Error) {
		return nil
	}
	return &polished
}

// sensitivities returns rows that relate changes in the free weights to the
// errors of m's predictions, which are in the last column. Each prediction's
// initial state is eliminated. It returns nil if the predictions are too short.
func (c *candidate) sensitivities(m *Model, free []weightAt) *weakform.Table {
	l, n, noise := c.log, c.log.States, slices.Clone(c.score().Noise)
	// A state with next to no noise must not drown the others.
	for k := range noise {
		noise[k] = max(noise[k], c.score().NoiseLevel*l.Deviation[k]/noiseRange)
	}
	width := n + len(free)
	table, count := weakform.NewTable(len(free)+1), 0
	// s holds the derivatives of the states by the initial state and the weights.
	s := mat.NewDense(n, width, nil)
	rate := mat.NewDense(n, width, nil)
	bend := mat.NewDense(n, width, nil)
	jacobian := mat.NewDense(n, n, nil)
	z := make([]float64, l.Width-1)
	drift := make([]float64, n)
	values := make([]float64, len(m.Terms))
	row := make([]float64, width+1)
	p := predictor{l, c.logged, slices.Repeat([]*simulator{m.simulator(l)}, record.Folds)}
	// Each initial state costs information, so the runs are as long as they can be.
	p.each(l.Pieces(p.folds[0].horizon(l.Stretch)), func(piece record.Segment, states []float64) {
		if piece.Len()*len(p.logged) <= 2*width {
			return
		}
		s.Zero()
		for i := range n {
			s.Set(i, i, 1)
		}
		rows := linalg.NewCompressor(width + 1)
		for i := range piece.Len() {
			if i > 0 {
				// The step is of second order, about the midpoint.
				h := piece.Time(i) - piece.Time(i-1)
				l.Load(z, piece, i-1)
				floats.Scale(0.5, floats.AddTo(z[:n], states[(i-1)*n:i*n], states[i*n:(i+1)*n]))
				m.rate(drift, z, values)
				m.jacobian(jacobian, z)
				rate.Mul(jacobian, s)
				for at, w := range free {
					rate.RawRowView(w.state)[n+at] += values[w.term]
				}
				bend.Mul(jacobian, rate)
				floats.AddScaled(s.RawMatrix().Data, h, rate.RawMatrix().Data)
				floats.AddScaled(s.RawMatrix().Data, h*h/2, bend.RawMatrix().Data)
			}
			for _, k := range p.logged {
				row[copy(row, s.RawRowView(k))] = p.miss(piece, states, i, k)
				floats.Scale(1/noise[k], row)
				rows.Add(row)
			}
		}
		factor := rows.Factor()
		for i := n; i <= width; i++ {
			for k, column := range factor[n:] {
				row[k] = column[i]
			}
			table.Add(row[:len(free)+1], weakform.FoldsOf(l, piece.First, piece.First+1))
		}
		count += piece.Len()
	})
	if 10*count < 9*l.Rows {
		return nil
	}
	return table
}
