package loworder

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"alphapi/internal/fit/mishap"
	"alphapi/internal/kernel/linalg"
)

// mend corrects a run for the mishaps that it shows with no fit. It returns each output's variances.
func (r *Rows) mend(l Log, run linalg.Columns) (variances [][]float64) {
	for i, y := range run[:l.States] {
		raw := &mishap.Raw{Output: y, Variance: make([]float64, len(y)), Step: l.Step, OutputName: l.name(i),
			ControlName: l.name(l.States)}
		if l.States*l.Controls == 1 {
			raw.Control = run[l.States]
		}
		for _, evident := range mishap.Evidents {
			found, so := evident(raw)
			if so && !slices.ContainsFunc(r.evident, func(known mishap.Finding) bool { return known.Kind == found.Kind }) {
				r.evident = append(r.evident, found)
			}
		}
		r.early, r.Floor[i] = max(r.early, raw.Early), max(r.Floor[i], raw.Floor/l.Deviation[i])
		variances = append(variances, raw.Variance)
	}
	return variances
}

// blockVariance returns that of each of so many blocks, which is the least of its rows'. It is nil if no row has any.
func (r *Rows) blockVariance(rows []float64, blocks int) (variance []float64) {
	if slices.Max(rows) == 0 {
		return nil
	}
	for k := range blocks {
		variance = append(variance, slices.Min(rows[max(0, k*r.Stride-r.Stride/2):k*r.Stride+r.Stride/2+1]))
	}
	return variance
}

// scene describes output i and the first control, for their mishaps.
func (r *Rows) scene(l Log, i int) *mishap.Log {
	run := r.Runs[0]
	s := &mishap.Log{Output: run[i], Rows: r.Runs.Rows(0), Runs: len(r.Runs), Step: r.Step}
	s.OutputUnit, s.ControlUnit, s.OutputName, s.ControlName = l.Deviation[i], l.Deviation[l.States], l.name(i), l.name(l.States)
	lower, upper := l.Range()
	s.Span, s.Travel = (upper[i]-lower[i])/s.OutputUnit, (upper[l.States]-lower[l.States])/s.ControlUnit
	s.Bump, s.Quiet = !l.Feedback && Moves(l.Log, l.Controls) <= bumpMoves, len(s.Output)
	for j, u := range run[l.States:] {
		if k := slices.IndexFunc(u, func(v float64) bool {
			return math.Abs(v-r.Before[0][j]) > clearJump*(floats.Max(u)-floats.Min(u))
		}); k >= 0 {
			s.Quiet = min(s.Quiet, k)
		}
	}
	if s.Bump && s.Quiet >= shortestRun/4 {
		s.Onset, s.Departure = onset(s.Output, s.Quiet, s.Span)
	}
	var between, first int
	for k, run := range r.Runs {
		for at, u := 1, run[l.States]; at < len(u) && r.Stride == 1; at++ {
			if math.Abs(u[at]-u[at-1]) > clearJump*s.Travel {
				s.Jumps = append(s.Jumps, first+at)
			}
		}
		first += len(run[0])
		last := []float64{r.Before[k][0], r.Before[k][0]}
		for _, v := range run[l.States] {
			// A block may hold a part of a jump.
			s.Jump, last = max(s.Jump, math.Abs(v-last[0])), []float64{last[1], v}
			share := (v*s.ControlUnit + l.Mean[l.States] - lower[l.States]) / (s.Travel * s.ControlUnit)
			if share > clearJump && share < 1-clearJump {
				between++
			}
		}
	}
	s.Graded = between > s.Rows/20 && r.early == 0
	// What the user states is applied before the fit.
	s.RateKnown, s.Restless = len(l.Known.RateLimit) > 0, r.given.count() > 0
	return s
}

// onset returns the first row, after so many quiet ones, at which an output is clearly off the line that it followed
// in those, and stays so, and how far. Both are zero if there is none.
func onset(y []float64, quiet int, span float64) (row int, departure float64) {
	level, slope := course(y[:quiet])
	var sum float64
	for k, v := range y[:quiet] {
		sum += math.Pow(v-level-slope*float64(k), 2)
	}
	noise, middle, spread := math.Sqrt(sum/float64(quiet-2)), float64(quiet-1)/2, float64(quiet*(quiet*quiet-1))/12
	for k := quiet; k < len(y); k++ {
		off, unsure := y[k]-level-slope*float64(k), noise*math.Sqrt(1+math.Pow(float64(k)-middle, 2)/spread)
		back := func(v float64) bool { return (v-level-slope*float64(k))/off < 0.5 }
		if math.Abs(off) > max(onsetShare*span, onsetErrors*unsure) && !slices.ContainsFunc(y[k:min(k+onsetRows, len(y))], back) {
			return k, off
		}
	}
	return 0, 0
}

// course returns the line through a signal, by its rows.
func course(y []float64) (level, slope float64) {
	return stat.LinearRegression(floats.Span(make([]float64, len(y)), 0, float64(len(y)-1)), y, nil, false)
}
