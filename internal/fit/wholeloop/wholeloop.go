// Package wholeloop fits the record of a loop under feedback as a whole: a plant and a PID together, at the controller's own
// period, driven by the setpoint and by moves in manual. It is the joint input-output method (Ljung, System Identification,
// section 13.5).
//
// Under feedback the control carries the load and the sensor's noise, so a fit of the reading to the control is right only if its
// noise model is. Here the loop's response to its setpoint is taken from both signals. What is left is whitened by a vector
// autoregression, which assumes nothing of the load, nor of what the loop did between its rows.
package wholeloop

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/lagged"
)

// The numbers that choose the models.
const (
	// plausibleLoss is the log likelihood by which a model may fall short of the best: three standard errors in one number.
	plausibleLoss = 4.5
	// termPenalty is the log likelihood that a further term must gain. Chance gives that about once in two hundred.
	termPenalty = 4
	// A model describes a log if its errors at the moves have under describedDispersion times their usual variance. One that does
	// not may still serve, if its free run misses under the share closeMiss of them, or the rows are snapshots: a fit of those to
	// the control is drawn towards the controller's inverse, where this one only has wide ranges.
	describedDispersion, closeMiss = 4, 0.25
	// lostMiss is the share beyond which the model has not found the moves at all. The autoregression then stands in for it.
	lostMiss = 0.6
	// loadedSwing is the factor on the noise's variance from which a load is as large as that noise.
	loadedSwing = 2
	// exactLaw is the share of the control's changes that a PI leaves to rounding, if the log has each of its periods.
	exactLaw = 0.01
	// openGain is the logarithm of the factor on the gain, each way, beyond which the moves did not show the plant.
	openGain = 0.7
	// statedGains is the logarithm of the factor, each way, within which gains must be known to be stated.
	statedGains = 0.26
	// delayError is the share by which a dead time is never taken to be known.
	delayError = 0.2
)

// Log is the record of one loop.
type Log struct {
	// Runs has the reading, the control and the setpoint of each, Step seconds apart.
	Runs  lagged.Data
	Step  float64
	Known process.Known
}

// Fitted is the best explanation of a log.
type Fitted struct {
	*rows
	best model
	// rivals are the other forms that were tried.
	rivals []model
	// fullest is the best with every term, and closest the one whose free run follows the log best.
	fullest, closest model
	// confounded is set where a load may come with the setpoint. It is the explanation with that load if the best has none, and
	// else the one without. No log can prove either, so both are plausible.
	confounded *model
	// dispersion is the factor by which the errors at the moves exceed chance.
	dispersion float64
}

// Fit returns nil if the setpoint does not move a loop that is in control, or no PID and plant come near the log, or ctx ends.
func Fit(ctx context.Context, l Log) *Fitted {
	r := newRows(l)
	if r == nil {
		return nil
	}
	f := &Fitted{rows: r}
	if f.search(ctx); ctx.Err() != nil || math.IsInf(f.best.loss, 1) {
		return nil
	}
	f.dispersion = f.dispersionOf(f.best)
	if !f.Described() && f.best.miss > closeMiss && f.Synchronous() {
		return nil
	}
	return f
}

// Described reports whether the model leaves nothing but chance at the moves.
func (f *Fitted) Described() bool { return f.dispersion < describedDispersion }

// Follows reports whether the model, which is linear, leaves little room for anything else: it is twice as close as one that
// merely serves.
func (f *Fitted) Follows() bool {
	return f.dispersion < describedDispersion/2 && f.best.miss < closeMiss/2
}

// Synchronous reports whether the controller ran once in each row, so that the log shows when each control changed.
func (f *Fitted) Synchronous() bool { return f.best.parts == 1 || f.stride > 1 }

// Strays reports whether the free run misses much of a log that plainly has every period. Such a log has no snapshots to allow for,
// and may start far from rest, which this fit assumes of each window.
func (f *Fitted) Strays() bool {
	return f.lawLeft < exactLaw && f.best.miss > closeMiss && f.best.miss < lostMiss
}

// Unloaded reports whether a free run leaves nothing of the reading but the sensor's noise. That changes no more over the loop's
// rise than from row to row, where a load would.
func (f *Fitted) Unloaded() bool {
	y, _ := f.respond(&f.closest)
	floats.Sub(y, f.y)
	var near, far float64
	for w, from := range f.starts[:len(f.starts)-1] {
		for k, span := from, max(shortestWindow/10, int(f.rise)); k+span < f.starts[w+1]; k++ {
			step, swing := y[k+1]-y[k], y[k+span]-y[k]
			near, far = near+step*step, far+swing*swing
		}
	}
	return far < loadedSwing*near
}

// Opened reports whether the reading made most of its moves while the control was held, as in a warm-up or a bump in manual.
func (f *Fitted) Opened() bool {
	var held, all float64
	y, _ := f.respond(&f.best)
	for w, from := range f.starts[:len(f.starts)-1] {
		for k := from + 1; k < f.starts[w+1]; k++ {
			if all += math.Abs(y[k] - y[k-1]); f.held[k] {
				held += math.Abs(y[k] - y[k-1])
			}
		}
	}
	return held > all/2
}
