package iterate

import (
	"context"
	"fmt"
	"math"

	"alphapi/internal/clean/record"
	"alphapi/internal/design/state/game"
	"alphapi/internal/fit/weakform"
	"alphapi/internal/verdict"
)

// NewOffPolicy reduces a log over the windows. Errors are measured at the points.
func NewOffPolicy(
	ctx context.Context,
	in *Integrals,
	log *record.Log,
	w weakform.Window,
	points [][]float64,
) (op *OffPolicy, err error) {
	op = &OffPolicy{Integrals: in, smooth: w.Smooth, points: points}
	if w.Smooth {
		op.table, err = weakform.Tabulate(ctx, log, in.Terms, w)
		return op.using(op.table.All()), err
	}
	op.table = weakform.NewTable(in.Width())
	count := 0
	op.table.Stats, err = weakform.Scan(ctx, log, in.Terms, w, func(row []float64, _, _ int) {
		count++
		if count%HoldOutEvery == 0 {
			op.table.Add(row, 1)
		} else {
			op.table.Add(row, 0)
		}
	})
	return op.using(op.table.Without(0)), err
}

// using returns the same problem on other rows.
func (op OffPolicy) using(rows weakform.Rows) *OffPolicy {
	op.fit, op.solved, op.instruments = rows, rows.Columns, rows.Count
	op.instrument()
	return &op
}

// Describe sets the fields of a summary that are about the windows.
func (op *OffPolicy) Describe(data *verdict.DataSummary) {
	data.Smooth, data.Unknowns = op.smooth, op.game.WeightCount()
	data.Intervals, data.Interval = op.table.Windows, op.table.Length
	data.HeldOut = data.Intervals
	if !op.smooth {
		data.HeldOut -= op.fit.Count
	}
}

// ChooseWindow tries smooth windows on a sample of the log, from long to short,
// until the estimated error rises. It falls back on the plain intervals.
func (in *Integrals) ChooseWindow(
	ctx context.Context,
	log *record.Log,
	plain weakform.Window,
	start game.Weights,
	points [][]float64,
) (weakform.Window, error) {
	g, sample := in.game, log.Sample(windowSample)
	best, least := plain, math.Inf(1)
	longest := min(sample.Stretch/weakform.Cells, 2*sample.Memory, sample.Rows/(weakform.Cells*g.WeightCount()))
	for steps := longest; steps >= 1; steps /= 2 {
		w := weakform.Window{Smooth: true, Steps: steps}
		op, err := NewOffPolicy(ctx, in, sample, w, points)
		if err != nil {
			return w, err
		}
		if op.fit.Count < 2*g.WeightCount() {
			continue
		}
		t, err := Run(ctx, g, LeastSquares(g, op, start, nil), trialSettings)
		if err != nil {
			return w, err
		}
		_, uncertainty := op.crossValidate(game.NewController(g, t.Weights))
		ample := best.Smooth && op.fit.Count > ampleWindowsPerWeight*g.WeightCount()+ampleWindows
		if uncertainty > pastBest*least || ample {
			break
		}
		if uncertainty < least {
			best, least = w, uncertainty
		}
	}
	return best, nil
}

// Determined returns an error if the rows leave some weights open.
func (op *OffPolicy) Determined(log *record.Log) error {
	if unknowns := op.game.WeightCount(); op.fit.Count <= unknowns {
		return fmt.Errorf("%w: the log gives %d intervals to fit %d unknown weights; "+
			"record for longer, shorten the interval or use a smaller basis", verdict.ErrTooLittleData, op.fit.Count, unknowns)
	}
	return op.checkRank(log)
}
