package freeorder

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"alphapi/internal/clean/record"
	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/linalg"
)

// output is the data of one output: runs of it and then the inputs.
type output struct {
	runs lagged.Data
	// skip is the number of rows at each run's start that only supply a past.
	skip int
}

func (o output) rows() int { return o.runs.Rows(o.skip) }

// loss returns the sum of the squared errors, which is infinite if they overflow.
func (o output) loss(t Transfer) (sum float64) {
	for _, run := range o.runs {
		e, _ := t.errors(run, o.skip)
		sum += floats.Dot(e, e)
	}
	if !(sum < 1e200) {
		return math.Inf(1)
	}
	return sum + leastNoise*leastNoise*float64(o.rows())
}

// products returns the sums of products of the slopes and the errors, for each of so
// many parts. The errors of a good model are white, so short blocks will do as parts.
func (o output) products(t Transfer, parts int) []*mat.SymDense {
	size, block := t.weights()+1, max(1, o.rows()/(parts*blocksPerFold))
	sums := make([]*mat.SymDense, parts)
	for k := range sums {
		sums[k] = mat.NewSymDense(size, nil)
	}
	dealt := o.deal(t, block, parts)
	for _, run := range o.runs {
		columns := t.slopes(run, o.skip)
		for from := 0; from < len(columns[0]); from += block {
			to, sum := min(from+block, len(columns[0])), sums[dealt[0]].RawSymmetric()
			for i, a := range columns {
				for j, b := range columns[i:] {
					sum.Data[i*size+i+j] += floats.Dot(a[from:to], b[from:to])
				}
			}
			dealt = dealt[1:]
		}
	}
	return sums
}

// deal returns the part that each block of so many rows belongs to. They go in turn, but those with much of an input's movement
// go to different parts: if all of a few steps were left out together, no model could predict them.
func (o output) deal(t Transfer, block, parts int) (dealt []int) {
	moves := make([][]float64, len(t.Delay))
	for _, run := range o.runs {
		for from := o.skip; from < len(run[0]); from += block {
			dealt = append(dealt, len(dealt)%parts)
			for j, delay := range t.Delay {
				var sum float64
				for k := max(1, from-1-delay); k < min(from+block, len(run[0]))-1-delay; k++ {
					sum += (run[1+j][k] - run[1+j][k-1]) * (run[1+j][k] - run[1+j][k-1])
				}
				moves[j] = append(moves[j], sum)
			}
		}
	}
	for _, own := range moves {
		much, taken := floats.Sum(own)/float64(parts), make([]bool, parts)
		for b, sum := range own {
			if sum <= much {
				continue
			}
			for tried := 0; taken[dealt[b]] && tried < parts; tried++ {
				dealt[b] = (dealt[b] + 1) % parts
			}
			taken[dealt[b]] = true
		}
	}
	return dealt
}

// solve returns the step that the sums call for, with a share of each slope's size as
// damping. It returns nil if they are not finite.
func solve(sums *mat.SymDense, damping float64) []float64 {
	n := sums.SymmetricDim() - 1
	scale, normal, step := make([]float64, n), mat.NewSymDense(n, nil), make([]float64, n)
	for i := range scale {
		scale[i] = 1 / math.Sqrt(sums.At(i, i)+1e-200)
		step[i] = -sums.At(i, n) * scale[i]
		for j := range i {
			normal.SetSym(j, i, sums.At(j, i)*scale[i]*scale[j])
		}
		normal.SetSym(i, i, 1+damping)
	}
	var chol mat.Cholesky
	if v := mat.NewVecDense(n, step); !linalg.InRange(sums) || !chol.Factorize(normal) || !linalg.Usable(chol.SolveVecTo(v, v)) {
		return nil
	}
	floats.Mul(step, scale)
	return step
}

// fitted is a model with its loss.
type fitted struct {
	Transfer
	loss float64
	// score is twice the negative log likelihood of held-out rows, with a penalty for
	// each weight. Replicates are the fits without one fold each.
	score      float64
	replicates []Transfer
	// shares has each fold's part of the score, less a constant.
	shares []float64
}

// beats reports whether f's score is lower than another's by more than the standard
// error of that difference, which the folds show. This is Breiman's rule.
func (f fitted) beats(other fitted) bool {
	if !(f.score < other.score) || math.IsInf(other.score, 1) {
		return f.score < other.score
	}
	gains := floats.SubTo(make([]float64, len(f.shares)), other.shares, f.shares)
	return other.score-f.score > stat.StdDev(gains, nil)*math.Sqrt(float64(len(gains)))
}

// refine minimises the prediction error by Levenberg and Marquardt's method.
func (o output) refine(ctx context.Context, t Transfer) fitted {
	best, damping := fitted{Transfer: t, loss: o.loss(t)}, 1e-4
	for round := 0; round < mostRounds && ctx.Err() == nil; round++ {
		sums, before := o.products(best.Transfer, 1)[0], best.loss
		for ; best.loss == before && damping < 1e3; damping *= 10 {
			if step := solve(sums, damping); step != nil {
				next := best.moved(step)
				if loss := o.loss(next); loss < best.loss {
					best, damping = fitted{Transfer: next, loss: loss}, max(damping/100, leastDamping)
				}
			}
		}
		if !(float64(o.rows())*math.Log(before/best.loss) > settledGain) {
			break
		}
	}
	o.validate(&best)
	return best
}

// validate sets the replicates and the score. Each replicate is one step from the fit,
// and is judged on the fold that it left out.
func (o output) validate(f *fitted) {
	f.score = math.Inf(1)
	folds := o.products(f.Transfer, record.Folds)
	all := mat.NewSymDense(f.weights()+1, nil)
	for _, fold := range folds {
		all.AddSym(all, fold)
	}
	whole := solve(all, foldDamping)
	if whole == nil {
		return
	}
	heldOut := f.loss - linalg.Quadratic(all, append(whole, 1))
	for _, fold := range folds {
		var rest mat.SymDense
		rest.ScaleSym(-1, fold)
		rest.AddSym(&rest, all)
		step := solve(&rest, foldDamping)
		if step == nil {
			return
		}
		loss := linalg.Quadratic(fold, append(step, 1))
		heldOut += loss
		f.shares = append(f.shares, float64(o.rows())*loss/f.loss)
		floats.Sub(step, whole)
		f.replicates = append(f.replicates, f.moved(step))
	}
	f.score = float64(o.rows())*math.Log(max(heldOut, f.loss)) + weightPenalty*float64(f.weights())
}
