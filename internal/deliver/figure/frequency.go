package figure

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"alphapi/bode"
	"alphapi/internal/check/outputs/weighted"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/kernel/phrase"
	"alphapi/internal/kernel/thin"
	"alphapi/loopshape"
	"alphapi/result"
	"alphapi/sampled"
)

const (
	// MostPaths is the most whose frequency responses are drawn.
	MostPaths = 16
	// The ranges of a frequency response that are drawn: decades of gain, and degrees of phase.
	gainRange, phaseRange = 5, 450
	// leastGain is the lowest of S and T that is drawn.
	leastGain = 1e-3
)

var gain, phase = Axis{"gain", true}, Axis{Label: "phase (degrees)"}

// frequencyAxis returns the axis for a loop that crosses over at so many rad/s, and the place on it of a frequency in rad/s.
func frequencyAxis(crossover float64) (Axis, func(float64) float64) {
	if crossover >= phrase.Fast {
		return Axis{"frequency (Hz)", true}, func(w float64) float64 { return Decades(w / (2 * math.Pi)) }
	}
	return Axis{"frequency (rad/s)", true}, Decades
}

// crossover returns that of a result's loop. One that was refused has the middle of any table.
func crossover(r *result.File) float64 {
	if r.Loop != nil {
		return r.Loop.Bandwidth
	} else if t := r.Shaping.Table; t != nil {
		return math.Sqrt(t.Band[0] * t.Band[1])
	}
	return 0
}

// Decades returns the logarithm of a value that may be zero.
func Decades(v float64) float64 { return math.Log10(max(v, 1e-17)) }

// Bode has the gain and the phase of each path of a result's model, within the bounds that the log leaves at about 95%.
func Bode(r *result.File) (all []Figure) {
	p, m := r.Problem.Shaping.Problem, r.Shaping.Model
	frequency, place := frequencyAxis(crossover(r))
	for k := 0; m != nil && k < min(len(m.Curves), MostPaths); k++ {
		curve, x := m.Curves[k], mapped(m.Frequency, place)
		if len(x) == 0 {
			continue
		}
		floor := Decades(slices.Max(curve.Gain)) - gainRange
		shown := 1 + slices.IndexFunc(curve.Phase, func(v float64) bool { return math.Abs(v-curve.Phase[0]) > phaseRange })
		if shown == 0 {
			shown = len(x)
		}
		// edge returns the curves at one side of their doubt, or at neither.
		edge := func(side float64) (gains, phases []float64) {
			for i, g := range curve.Gain {
				var doubt float64
				if curve.Doubt != nil {
					doubt = side * curve.Doubt[i]
				}
				gains = append(gains, max(floor, min(Decades(g*(1+doubt)), floor+2*gainRange)))
				phases = append(phases, curve.Phase[i]+math.Asin(max(-1, min(doubt, 1)))*180/math.Pi)
			}
			return gains, phases[:shown]
		}
		names := "from " + p.Controls[k%len(p.Controls)] + " to " + p.Outputs[k/len(p.Controls)] + "."
		size := Figure{Name: "gain", Caption: "The gain " + names, X: frequency, Y: gain}
		lag := Figure{Name: "phase", Caption: "The phase " + names, X: frequency, Y: phase}
		lowGains, lowPhases := edge(-1)
		highGains, highPhases := edge(1)
		_, phases := edge(0)
		size.plausible(x, lowGains, highGains)
		lag.plausible(x[:shown], lowPhases, highPhases)
		if points := curve.Measured; points != nil {
			at := mapped(points.Frequency, place)
			size.within("measured", Reference, at, mapped(points.Gain, Decades), floor, math.Inf(1))
			lag.within("measured", Reference, at, points.Phase, phases[0]-phaseRange, phases[0]+phaseRange)
		}
		size.within("model", Main, x, mapped(curve.Gain, Decades), floor, math.Inf(1))
		lag.line("model", Main, x[:shown], phases)
		all = append(all, size, lag)
	}
	return all
}

// Sensitivity has a loop's S and T.
func Sensitivity(l *sampled.Loop) Figure {
	frequency, place := frequencyAxis(l.Bandwidth)
	f := Figure{Name: "sensitivity", X: frequency, Y: gain}
	f.Caption = fmt.Sprintf("S peaks at %.3g (Ms), and T at %.3g (Mt).", l.SensitivityPeak, l.ComplementaryPeak)
	f.within("S", Main, mapped(l.Frequency, place), mapped(l.S, Decades), Decades(leastGain), math.Inf(1))
	f.within("T", Part, mapped(l.Frequency, place), mapped(l.T, Decades), Decades(leastGain), math.Inf(1))
	return f
}

// Table has the gain and the phase of a table as it was read, each at most so many points.
func Table(t *bode.Table, points int) []Figure {
	frequency, place := frequencyAxis(math.Inf(1))
	x, gains, phases := mapped(t.Frequencies, place), []float64(nil), unwrapped(t.Values)
	for _, v := range t.Values {
		gains = append(gains, Decades(cmplx.Abs(v)))
	}
	all := []Figure{
		{Name: "gain", Caption: "The table's gain.", X: frequency, Y: gain},
		{Name: "phase", Caption: "The table's phase.", X: frequency, Y: phase},
	}
	for k, y := range [][]float64{gains, phases} {
		x, y := thin.Extremes(x, y, points)
		all[k].line("measured", Reference, x, y)
	}
	return all
}

// unwrapped returns each value's phase in degrees, with the least change between neighbours. It starts between −270° and 90°.
func unwrapped(values []complex128) (phases []float64) {
	last := -90.0
	for _, v := range values {
		last += math.Remainder(cmplx.Phase(v)*180/math.Pi-last, 360)
		phases = append(phases, last)
	}
	return phases
}

// OpenLoop has the gain and the phase of a single loop's L, under the result's controller and any present tuning.
// It is nil for any other result.
func OpenLoop(r *result.File) []Figure {
	p, own := r.Problem.Shaping.Problem, r.Controllers().Linear()
	if own == nil || own.Loop == nil || len(p.Outputs)*len(p.Controls) > 1 {
		return nil
	}
	l := own.Loop
	models, err := family.Saved(r.Shaping.Model, p.Outputs, p.Controls, l.Period)
	if err != nil {
		return nil
	}
	frequency, place := frequencyAxis(l.Bandwidth)
	size := Figure{Name: "loop-gain", Caption: "The open loop's gain, on the model.", X: frequency, Y: gain}
	lag := Figure{Name: "loop-phase", Caption: "The open loop's phase, on the model.", X: frequency, Y: phase}
	if m := l.GainMargin; m != nil {
		size.Caption += fmt.Sprintf(" The gain margin is %.3g (%.3g dB).", *m, 20*math.Log10(*m))
	}
	if m := l.PhaseMargin; m != nil {
		lag.Caption += fmt.Sprintf(" The phase margin is %.3g°.", *m)
		size.Marks = []Mark{{"crossover", place(l.Crossover())}}
		lag.Marks = size.Marks
	}
	angles := mapped(l.Frequency, func(w float64) float64 { return w * l.Period })
	plant := models.Rig(models.Nominal).Sweep(angles)
	draw := func(name string, role Role, c *sampled.Controller) {
		var values []complex128
		var gains []float64
		for k, response := range closedloop.Import(c.Matrices).Sweep(angles) {
			values = append(values, -response.Data[0]*plant[k].Data[0])
			gains = append(gains, Decades(cmplx.Abs(values[k])))
		}
		first := max(0, slices.IndexFunc(gains, func(v float64) bool { return v < -Decades(leastGain) })-1)
		x, phases := mapped(l.Frequency[first:], place), unwrapped(values[first:])
		size.within(name, role, x, gains[first:], Decades(leastGain), math.Inf(1))
		shown := slices.IndexFunc(append(slices.Clip(phases), math.Inf(-1)), func(v float64) bool { return v < -phaseRange })
		shown = min(shown, len(x)-1) // the phase at half the sampling rate is a mere sign
		lag.line(name, role, x[:shown], phases[:shown])
	}
	draw("new", Main, own.Controller)
	if present := r.Controllers().Controller(loopshape.PresentKind); present != nil && present.Controller != nil {
		draw("present", Other, present.Controller)
	}
	// The margins are read against these.
	for f, level := range map[*Figure]float64{&size: 0, &lag: -180} {
		if len(f.Lines) > 0 {
			x := f.Lines[0].X
			f.line("", Reference, []float64{x[0], x[len(x)-1]}, []float64{level, level})
		}
	}
	return []Figure{size, lag}
}

// Bounds has S, KS and T, each against the bound that its weight sets. It is nil unless the result is an accepted one with weights.
func Bounds(r *result.File) (all []Figure) {
	own := r.Controllers().Linear()
	if own == nil || own.Weighted == nil {
		return nil
	}
	w, names := own.Weighted, []string{"S", "KS", "T"}
	frequency, place := frequencyAxis(0) // the weights are written in rad/s
	for k, curve := range []weighted.Curve{w.S, w.KS, w.T} {
		f := Figure{Name: "weight-" + names[k], Caption: names[k] + ", which has no weight.", X: frequency, Y: gain}
		top := Decades(slices.Max(append(slices.Clip(curve.Gain), 0)))
		f.within(names[k], Main, mapped(w.Frequency, place), mapped(curve.Gain, Decades), top-gainRange, top)
		if curve.Bound != nil {
			f.Caption = fmt.Sprintf("%s under its bound, which is γ = %.4g over its weight.", names[k], w.Gamma)
			f.within("bound", Other, mapped(w.Frequency, place), mapped(curve.Bound, Decades), top-gainRange, top+gainRange)
		}
		all = append(all, f)
	}
	return all
}
