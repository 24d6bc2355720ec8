package solver

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"alphapi/internal/fit/identify"
	"alphapi/internal/kernel/linalg"
)

// The largest prediction errors that are accepted. A disturbance that is known
// to act unlogged may account for most of the movement, and the estimated error
// then decides.
const (
	predictionLimit          = 0.5
	disturbedPredictionLimit = 0.9
)

// A log is refused for lack of a remedy only if that removes enough of the
// prediction error, as a share of the states' movement.
const (
	materialMisfit = identify.MaterialMisfit
	// largeMisfit is the bar for states beyond a first rate, as every real plant
	// has more of them.
	largeMisfit = 0.1
	// grossMisfit is enough for a first rate, however much is left.
	grossMisfit = 0.2
)

// noiseShareLimit is the share of noise at which a state's effect is unknown.
const noiseShareLimit = 0.5

// cure is a remedy in words.
type cure struct {
	identify.Remedy
	// fault says what is wrong, and advice gives the line for the problem file.
	fault, advice string
	// The log is refused without the remedy if that has at least this gain and
	// removes at least this much. The gain is zero if it never is.
	gain, share float64
}

func (c cure) decisive() bool {
	return c.gain > 0 && c.Gain() >= c.gain && c.Removed() >= c.share
}

func (c cure) String() string {
	return fmt.Sprintf("%s: allowing for that cuts the prediction error, noise aside, from %s to %s", c.fault, percent(c.Before), percent(c.After))
}

// cures lists the remedies that help, the most helpful first.
func (l *learner) cures(g *game) []cure {
	fit := l.fit
	offset := cure{fit.Offset, "the plant does not rest at the origin, so the log has an offset", `add operating_point = "auto" at the top of the problem file`, identify.Helpful, materialMisfit}
	if g.OperatingPoint != nil {
		offset.fault, offset.advice = "the plant does not rest at the operating point given", `set operating_point = "auto"`
	}
	if fit.Rest != nil {
		var values []string
		rest := l.bySignal(g, fit.Rest)
		for _, name := range l.settings.Recording.Logged(g.signals()) {
			values = append(values, fmt.Sprintf("%s = %.6g", tomlKey(name), rest[name]))
		}
		offset.advice += ", or give the steady values, which the log puts at operating_point = { " + strings.Join(values, ", ") + " }"
	}

	var added, pairs []string
	for _, name := range slices.Sorted(maps.Keys(l.settings.Recording.Rates)) {
		pairs = append(pairs, fmt.Sprintf("%s = %q", tomlKey(name), l.settings.Recording.Rates[name]))
	}
	for _, i := range fit.RatesOf {
		name := g.States[i] + "_rate"
		for slices.Contains(g.signals(), name) {
			name += "_"
		}
		added, pairs = append(added, strconv.Quote(name)), append(pairs, fmt.Sprintf("%s = %q", tomlKey(name), g.States[i]))
	}
	state := cure{fit.Rates, "a state is missing", fmt.Sprintf("add rates = { %s } to [log], add %s to states, and extend Q to match", strings.Join(pairs, ", "), strings.Join(added, ", ")), 2, materialMisfit}
	if len(l.settings.Recording.Unlogged) > 0 {
		// An extra state's initial values soak up some of a disturbance.
		state.gain = 4
	}
	if slices.ContainsFunc(fit.RatesOf, func(i int) bool { return l.settings.Recording.Rates[g.States[i]] != "" }) {
		state.share = largeMisfit
	} else if state.Removed() >= grossMisfit && len(l.settings.Recording.Unlogged) == 0 {
		state.gain = 1
	}
	if fit.Hidden.Gain() > 10*fit.Rates.Gain() {
		state.advice += "; if that is not enough, look for a drift or another state to log"
	}
	if fit.Hidden.Gain() > 2 && fit.Rates.Gain() < 1.5 && !state.decisive() {
		state = cure{fit.Hidden, "a state is missing, and it is not the rate of a logged one, so rates will not supply it", "log the missing state and add it to states; if it is a drift, let the rig settle before recording", 3, largeMisfit}
	}

	ramp := cure{fit.Ramp, "the inputs do not hold between rows", `add between_rows = "linear" to [log]`, 0, 0}
	if fit.Log.Ramp {
		ramp.fault, ramp.advice = "the inputs hold between rows", `set between_rows = "hold" in [log]`
	}
	cures := []cure{offset, ramp, {fit.Nonlinear, "the plant is nonlinear over the logged range", `set critic = "auto" in [basis]`, 0, 0}}
	// An extra state can mimic a shift in the inputs' timing.
	if state.Gain() > ramp.Gain() {
		cures = append(cures, state)
	}
	cures = slices.DeleteFunc(cures, func(c cure) bool {
		return !c.decisive() && (c.Gain() < identify.Helpful || c.Removed() < max(c.share, materialMisfit)/3)
	})
	slices.SortStableFunc(cures, func(a, b cure) int { return cmp.Compare(b.Removed(), a.Removed()) })
	return cures
}

// tomlKey quotes a name that is not ASCII, as TOML requires.
func tomlKey(name string) string {
	if len(name) == utf8.RuneCountInString(name) {
		return name
	}
	return strconv.Quote(name)
}

// judgeLog checks the log by its fitted model alone, so that the outcome does
// not depend on Q, R or γ.
func (l *learner) judgeLog(g *game) (checks []Check, warnings []string) {
	fit, cures := l.fit, l.cures(g)
	complete := Check{Name: "complete", Passed: true, Limit: 1, Detail: "neither an offset nor another state explains the log much better"}
	var lines []string
	for _, c := range cures {
		if !c.decisive() {
			warnings = append(warnings, fmt.Sprintf("it may be that %v; to try it, %s", c, c.advice))
			continue
		}
		if lines = append(lines, c.advice); complete.Passed {
			complete.Passed, complete.Value, complete.Limit, complete.Detail = false, linalg.Bounded(c.Gain()), c.gain, c.String()
		}
	}
	complete.Advice = strings.Join(lines, "; also ")
	if complete.Passed && identify.HidesOffset(fit.Log) {
		const doubt = "the inputs take too few levels to show whether the log has an offset"
		if far := l.distantStates(); len(far) > 0 && g.OperatingPoint == nil {
			complete.Passed, complete.Value = false, linalg.Bounded(math.Inf(1))
			complete.Detail = fmt.Sprintf("%s stays far from zero, and %s", g.States[far[0]], doubt)
			complete.Advice = "give the steady values as a table in operating_point, or record more steps"
		}
		warnings = append(warnings, doubt+", so the result relies on the operating point being right; record more steps")
	}

	predicts := Check{Name: "predicts", Value: fit.Error, Limit: predictionLimit}
	if len(l.settings.Recording.Unlogged) > 0 {
		predicts.Limit = disturbedPredictionLimit
	}
	predicts.Passed = predicts.Value <= predicts.Limit
	predicts.Detail = fmt.Sprintf("on held-out stretches of %.3g s, the fitted model's error is %s of the movement of %s; the limit is %s",
		fit.Horizon, percent(fit.Error), g.States[fit.Worst], percent(predicts.Limit))
	switch {
	case predicts.Passed:
	case fit.NoiseLevel > 0.8*fit.Error:
		predicts.Detail = "the log is mostly noise: " + predicts.Detail
		predicts.Advice = "excite the plant harder, so that the states move well beyond their noise"
	case len(cures) > 0 && cures[0].After < fit.Misfit*predicts.Limit/fit.Error:
		predicts.Detail, predicts.Advice = cures[0].fault+": "+predicts.Detail, cures[0].advice
	default:
		predicts.Detail = "no model tried predicts the log: " + predicts.Detail
		predicts.Advice = "no offset, rate or nonlinear term is enough; look for an input or state that is not logged, or a drift, or record for longer"
	}

	excited := Check{Name: "excited", Value: fit.NoiseShare, Limit: noiseShareLimit, Passed: fit.NoiseShare <= noiseShareLimit,
		Detail: fmt.Sprintf("noise makes up %s of what %s does apart from the other signals; the limit is %s", percent(min(1, fit.NoiseShare)), g.States[fit.Noisiest], percent(noiseShareLimit)),
		Advice: "drive every input with its own varying signal, on top of any feedback"}
	return []Check{complete, predicts, excited}, append(warnings, l.samplingWarnings(g)...)
}

// distantStates lists the states that stay much further from the operating point
// than they move.
func (l *learner) distantStates() (states []int) {
	for i, lo := range l.template.Region.Lower {
		if hi := l.template.Region.Upper[i]; max(lo, -hi) > 2*(hi-lo) {
			states = append(states, i)
		}
	}
	return states
}

// samplingWarnings lists the doubts about where and how often the log was taken.
func (l *learner) samplingWarnings(g *game) (warnings []string) {
	for _, i := range l.distantStates() {
		lo, hi := l.template.Region.Lower[i], l.template.Region.Upper[i]
		warnings = append(warnings, fmt.Sprintf("%s stays about %.4g from its operating point and moves by only %.4g, so the model is an extrapolation there", g.States[i], (lo+hi)/2, hi-lo))
	}
	if l.fit.Log.Pinned != 0 {
		warnings = append(warnings, "the log is a test with a single step, which could not be held out, so the errors stated may be too low; record several steps")
	}
	// The trapezoid's relative error on a product of two modes is (hλ)²/3.
	rate, s := linalg.SpectrumOf(l.local.A).Radius, l.fit.Stats
	if s.TrapezoidSteps > 0 {
		angle := rate * s.TrapezoidDuration / float64(s.TrapezoidSteps)
		if bias := angle * angle / 3 * s.TrapezoidDuration / s.Duration; bias > max(1e-3, l.fit.Error/10) {
			return append(warnings, fmt.Sprintf("the rows are too far apart for single-step integration, which may be off by %s; sample faster, or hold each input for several rows", percent(bias)))
		}
	}
	if step := l.fit.Log.Step; rate*step > 0.5 {
		warnings = append(warnings, fmt.Sprintf("a step of %.3g s is coarse for a plant with a mode at %.3g rad/s; sample faster", step, rate))
	}
	return warnings
}
