package identify

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"alphapi/internal/clean/record"
	"alphapi/internal/kernel/linalg"
)

// Score measures predictions of held-out stretches. Each is a free run of the
// model under the logged inputs, from the initial state that suits it best.
type Score struct {
	// Error is the size of the prediction's error against the state's own
	// movement within the stretches, for the Worst state. At 1, the model does
	// no better than a constant.
	Error float64
	Worst int
	// Misfit is the largest such error once sensor noise is taken out, which is
	// the part that differs from one row to the next. It is no less than Floor,
	// below which it cannot be told from chance.
	Misfit, Floor float64
	// Noise is the standard deviation of each logged state's noise, and
	// NoiseLevel the largest against that state's movement.
	Noise      []float64
	NoiseLevel float64
	// Horizon is the mean length of a prediction in seconds.
	Horizon float64
	// loss is the negative log-likelihood for white noise, up to a factor.
	loss float64
}

// significant reports whether the model misses more than noise.
func (s Score) significant() bool { return s.Misfit > s.Floor }

// Stretch is one prediction, thinned for plotting.
type Stretch struct {
	Time []float64
	// Logged and Predicted have a series for each logged state.
	Logged, Predicted [][]float64
}

// predictor predicts the pieces of a log, each by the model that did not see it.
type predictor struct {
	log    *record.Log
	logged []int
	folds  []*simulator
}

// moving cuts the log into pieces of at most so many rows, and leaves out those in
// which the inputs are steady and the states all but still.
func (p predictor) moving(horizon int) []record.Segment {
	l, pieces := p.log, p.log.Pieces(horizon)
	steady := func(piece record.Segment) bool {
		for i := 1; i < piece.Len(); i++ {
			if !slices.Equal(piece.Signals(i)[l.States:], piece.Signals(0)[l.States:]) {
				return false
			}
		}
		return true
	}
	if !slices.ContainsFunc(pieces, steady) {
		return pieces
	}
	movement := map[int]float64{}
	var largest float64
	for _, piece := range pieces {
		values := make([]float64, piece.Len())
		for _, k := range p.logged {
			for i := range values {
				values[i] = piece.Signals(i)[k] / l.Deviation[k]
			}
			movement[piece.First] += stat.PopVariance(values, nil) * float64(len(values))
		}
		largest = max(largest, movement[piece.First])
	}
	return slices.DeleteFunc(pieces, func(piece record.Segment) bool {
		return movement[piece.First] < stillShare*largest && steady(piece)
	})
}

// each calls visit with every piece and its prediction, a row of states per row.
func (p predictor) each(pieces []record.Segment, visit func(piece record.Segment, states []float64)) {
	longest := slices.MaxFunc(pieces, func(a, b record.Segment) int { return a.Len() - b.Len() }).Len()
	buffers := [2][]float64{make([]float64, longest*p.log.States), make([]float64, longest*p.log.States)}
	for _, piece := range pieces {
		if piece.Len() > 1 && 4*piece.Len() > longest {
			visit(piece, p.predict(p.folds[p.log.Fold(piece.First)], piece, buffers))
		}
	}
}

// miss returns the error in state k at row i.
func (p predictor) miss(piece record.Segment, states []float64, i, k int) float64 {
	return piece.Signals(i)[k] - p.log.Origin[k] - states[i*p.log.States+k]
}

func (p predictor) predict(s *simulator, piece record.Segment, buffers [2][]float64) []float64 {
	best, trial, x0 := buffers[0], buffers[1], make([]float64, p.log.Width-1)
	p.log.Load(x0, piece, 0)
	x0 = x0[:p.log.States]
	loss := func(states []float64) (sum float64) {
		s.run(states, piece, x0)
		for _, k := range p.logged {
			for i := range piece.Len() {
				miss := p.miss(piece, states, i, k) / p.log.Deviation[k]
				sum += miss * miss
			}
		}
		return sum / float64(piece.Len()*len(p.logged))
	}
	least := loss(best)
	// With only a few rows, the initial state could fit anything.
	for round := 0; round < 4 && least > 1e-13 && piece.Len()*len(p.logged) >= 4*len(x0); round++ {
		floats.Add(x0, p.correction(s, piece, best))
		now := loss(trial)
		if !(now < least) {
			break
		}
		settled := now > 0.9*least || (s.Linear() && now > 0.3*least)
		best, trial, least = trial, best, now
		if settled {
			break
		}
	}
	return best
}

// correction returns the change in the initial state that best removes the
// errors, averaged over bins, as the model's linear part carries it forward.
func (p predictor) correction(s *simulator, piece record.Segment, states []float64) []float64 {
	n, start := p.log.States, piece.Time(0)
	bins := max(1, min(piece.Len()/2, max(8, 128/n)))
	width := (piece.Time(piece.Len()-1) - start) / float64(bins)
	// The exponential of [A·width I; 0 0] holds the step over a bin and its mean.
	var exp mat.Dense
	joined := mat.NewDense(2*n, 2*n, nil)
	for i, size := range p.log.Deviation[:n] {
		joined.Set(i, n+i, 1)
		for j, other := range p.log.Deviation[:n] {
			joined.Set(i, j, s.a.At(i, j)*width*other/size)
		}
	}
	if !(linalg.Largest(joined) < 1e6) {
		return make([]float64, n)
	}
	exp.Exp(joined)
	step, mean := exp.Slice(0, n, 0, n), mat.DenseCopyOf(exp.Slice(0, n, n, 2*n))
	outputs := len(p.logged)
	system := linalg.NewColumns((bins+1)*outputs, n)
	targets := make([]float64, (bins+1)*outputs)
	counts := make([]float64, bins)
	for i := range piece.Len() {
		b := min(bins-1, int((piece.Time(i)-start)/width))
		counts[b]++
		for o, k := range p.logged {
			targets[b*outputs+o] += p.miss(piece, states, i, k) / p.log.Deviation[k]
		}
	}
	for b, count := range counts {
		for o, k := range p.logged {
			targets[b*outputs+o] /= math.Sqrt(max(count, 1))
			for j := range n {
				system[j][b*outputs+o] = mean.At(k, j) * math.Sqrt(count)
			}
		}
		mean.Mul(mean, step)
	}
	// The first row pins the modes that die within one bin.
	for o, k := range p.logged {
		system[k][bins*outputs+o] = 1
		targets[bins*outputs+o] = p.miss(piece, states, 0, k) / p.log.Deviation[k]
	}
	change := linalg.Solve(system, targets).Solutions[0]
	floats.Mul(change, p.log.Deviation[:n])
	return change
}

func (p predictor) score(horizon int) Score {
	n := p.log.States
	squares := make([]float64, n)
	jumps := make([]float64, n)
	movement := make([]float64, n)
	var rows, pieces, duration float64
	p.each(p.moving(horizon), func(piece record.Segment, states []float64) {
		length := float64(piece.Len())
		rows = rows + length
		pieces = pieces + 1
		duration = duration + piece.Time(piece.Len()-1) - piece.Time(0)
		for _, k := range p.logged {
			var sum, sumOfSquares, last, before float64
			for i := range piece.Len() {
				miss, moved := p.miss(piece, states, i, k), piece.Signals(i)[k]-piece.Signals(0)[k]
				squares[k] += miss * miss
				if i > 1 {
					bend := miss - 2*last + before
					jumps[k] += bend * bend / 6 * length / (length - 2)
				}
				sum, sumOfSquares, last, before = sum+moved, sumOfSquares+moved*moved, miss, last
			}
			movement[k] += sumOfSquares - sum*sum/length
		}
	})
	s := Score{Noise: make([]float64, n), Horizon: linalg.Ratio(duration, pieces), Floor: leastFloor, Worst: p.logged[0]}
	for _, k := range p.logged {
		relative := func(sum float64) float64 { return math.Sqrt(linalg.Ratio(max(sum, 0), max(movement[k], 0))) }
		if relative(squares[k]) > s.Error {
			s.Error, s.Worst = relative(squares[k]), k
		}
		s.Noise[k], s.NoiseLevel = math.Sqrt(linalg.Ratio(jumps[k], rows)), max(s.NoiseLevel, relative(jumps[k]))
		s.Misfit = max(s.Misfit, relative(squares[k]-jumps[k]))
		s.Floor = max(s.Floor, relative(chanceErrors*jumps[k]/math.Sqrt(max(rows, 1))))
		s.loss += math.Log(relative(squares[k]) + 1e-12)
	}
	s.Misfit = max(s.Misfit, s.Floor)
	return s
}

// stretches returns the predictions of the first rows, for a plot.
func (p predictor) stretches(horizon int) (out []Stretch) {
	const most, points, series = 10, 60, 8
	p.each(p.moving(horizon), func(piece record.Segment, states []float64) {
		if len(out) == most {
			return
		}
		shown := p.logged[:min(len(p.logged), series)]
		s := Stretch{Logged: make([][]float64, len(shown)), Predicted: make([][]float64, len(shown))}
		for i := 0; i < piece.Len(); i += (piece.Len() + points - 1) / points {
			s.Time = append(s.Time, piece.Time(i))
			for o, k := range shown {
				v := piece.Signals(i)[k]
				s.Logged[o], s.Predicted[o] = append(s.Logged[o], v), append(s.Predicted[o], v-p.miss(piece, states, i, k))
			}
		}
		out = append(out, s)
	})
	return out
}
