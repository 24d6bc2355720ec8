// Package choose picks the fitter that a log can bear: the whole loop for a PID whose setpoint moved, a few lags for a test with
// few moves, and a free order for a rich one. Where it tries the last two, one likelihood judges them.
package choose

import (
	"context"
	"errors"
	"fmt"

	"alphapi/internal/clean/record"
	"alphapi/internal/fit/freeorder"
	"alphapi/internal/fit/loworder"
	"alphapi/internal/fit/process"
	"alphapi/internal/fit/wholeloop"
	"alphapi/internal/kernel/lagged"
	"alphapi/internal/verdict"
)

// Log is a log with what is known of it.
type Log struct {
	loworder.Log
	// Opened is set if a known signal from outside drives the controls, beside any feedback.
	Opened bool
	// Progress is told each output and order that is tried. An order of zero stands for a few lags.
	Progress func(output, order int)
}

// WholeLoop fits a log whose signals are a reading, a control and a setpoint. The estimate is nil unless that fit is the one to
// design on, and the gains are nil unless it fixes those that ran. Placed reports whether it shows when the control changed.
//
// Where the log has every period, and either no load or so little noise that it shows more than a few lags, the other fitters
// follow it better. So they do where the loop was open for most of its moves.
func WholeLoop(ctx context.Context, l *record.Log, known process.Known) (_ *process.Estimate, _ *process.Gains, placed bool) {
	if l.Width != 4 {
		return nil, nil, false
	}
	snapshots := *loworder.Bridged(l).Even()
	snapshots.Ramp = false
	fit := wholeloop.Fit(ctx, wholeloop.Log{Runs: snapshots.Series([]int{0, 1, 2}), Step: snapshots.Step, Known: known})
	switch {
	case fit == nil:
		return nil, nil, false
	case fit.Strays():
		return nil, nil, true
	case fit.EveryPeriod && fit.Unloaded():
		// Snapshots of so quiet a loop may follow one law too, so a stated period is still believed.
		return nil, nil, false
	case fit.Synchronous() && !fit.Described() || fit.Opened():
		return nil, fit.Gains(ctx), fit.Synchronous()
	}
	return fit.Estimate(ctx), fit.Gains(ctx), true
}

// Fit returns the estimate. If the log is too short for any, the error wraps verdict.ErrTooLittleData.
func (l Log) Fit(ctx context.Context) (*process.Estimate, error) {
	lags := l.fewLags(ctx)
	if ring := l.ring(lags); lags == nil || ring > 0 {
		return l.freeOrder(ctx, ring)
	}
	// No rival can do better than to leave nothing but noise.
	low := lags.Estimate()
	if low.Misfit == process.NoMisfit {
		return low, nil
	}
	free, err := l.freeOrder(ctx, 0)
	if err != nil {
		return low, ctx.Err()
	}
	return lags.Weigh(ctx, low, free), nil
}

// fewLags fits those to a log that has too few moves for a free order's folds, or whose loop was closed, or whose plant is known to
// integrate or to settle. It returns nil for any other.
func (l Log) fewLags(ctx context.Context) *loworder.Fitted {
	driven := l.Opened && (l.Feedback || loworder.Relay(l.Log))
	few := !l.Feedback && loworder.Moves(l.Log.Log, l.Controls) <= loworder.FewMoves
	if !driven && !few && l.Known.Integrator == nil {
		return nil
	}
	l.Progress(0, 0)
	return loworder.Fit(ctx, l.Log)
}

// freeOrder fits one. If ring is not zero, the model should ring with that period, in rows.
func (l Log) freeOrder(ctx context.Context, ring float64) (*process.Estimate, error) {
	log := *l.Log.Log
	if ring > 0 {
		// The fit averages by the log's memory, and must keep the ring.
		log.Memory = min(log.Memory, int(ring))
	}
	fit, err := freeorder.Fit(ctx, &log, l.Progress)
	if errors.Is(err, freeorder.ErrTooShort) {
		err = fmt.Errorf("%w: %w; record for longer", verdict.ErrTooLittleData, err)
	}
	if err != nil {
		return nil, err
	}
	e := fit.Estimate(l.Controls)
	if sign := float64(l.Known.Sign); sign*e.Paths[0].Gain < 0 && !e.Grows() {
		e.Sign = process.SignContradicted
	}
	if ring > 0 && !e.Paths[0].Rings(ring*l.Step) {
		e.Ring = ring * l.Step
	}
	return e, nil
}

// rowsPerCycle is the fewest that show a swing.
const rowsPerCycle = 4

// ring returns the period, in the log's rows, of one in a single loop that a fit of a few lags averaged away. It may be zero.
func (l Log) ring(lags *loworder.Fitted) (period float64) {
	if lags == nil || lags.Stride == 1 || l.States > 1 || l.Controls > 1 {
		return 0
	}
	for _, run := range l.Even().Series([]int{0}) {
		period = max(period, lagged.Ring(run[0], rowsPerCycle*float64(lags.Stride)))
	}
	return period
}

// EveryPeriod reports whether a log of a reading, a control and a setpoint has each period of the controller that ran.
func EveryPeriod(l *record.Log) bool {
	return l.Width == 4 && wholeloop.EveryPeriod(l.Series([]int{0, 1, 2}))
}
