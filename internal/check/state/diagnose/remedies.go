package diagnose

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"alphapi/internal/design/state/game"
	"alphapi/internal/fit/identify"
	"alphapi/internal/kernel/phrase"
)

// remedy is a remedy in words.
type remedy struct {
	identify.Remedy
	// fault says what is wrong, and advice gives the line for the problem file.
	fault, advice string
	// The log is refused without the remedy if that has at least this gain and
	// removes at least this much. The gain is zero if it never is.
	gain, share float64
}

func (c remedy) decisive() bool {
	return c.gain > 0 && c.Gain() >= c.gain && c.Removed() >= c.share
}

func (c remedy) String() string {
	return fmt.Sprintf("%s: allowing for that cuts the prediction error, noise aside, from %s to %s", c.fault,
		phrase.Percent(c.Before), phrase.Percent(c.After))
}

// remedies lists the remedies that help, the most helpful first.
func (l inspection) remedies(g *game.Game) []remedy {
	if l.second.Feedback.Pure {
		return nil
	}
	fit := l.fit
	offset := remedy{
		fit.Offset,
		"the plant does not rest at the origin, so the log has an offset",
		`add operating_point = "auto" at the top of the problem file`,
		identify.Helpful,
		identify.LeastMisfit,
	}
	if g.OperatingPoint != nil {
		offset.fault = "the plant does not rest at the operating point given"
		offset.advice = `set operating_point = "auto"`
	}
	if fit.Rest != nil {
		var values []string
		rest := g.BySignal(l.recording, fit.Rest)
		for _, name := range l.recording.Logged(g.Signals()) {
			values = append(values, fmt.Sprintf("%s = %.6g", tomlKey(name), rest[name]))
		}
		offset.advice += ", or give the steady values, which the log puts at operating_point = { " + strings.Join(values, ", ") + " }"
	}

	var added, pairs []string
	for _, name := range slices.Sorted(maps.Keys(l.recording.Rates)) {
		pairs = append(pairs, fmt.Sprintf("%s = %q", tomlKey(name), l.recording.Rates[name]))
	}
	for _, i := range fit.RatesOf {
		name := g.States[i] + "_rate"
		for slices.Contains(g.Signals(), name) {
			name += "_"
		}
		added = append(added, strconv.Quote(name))
		pairs = append(pairs, fmt.Sprintf("%s = %q", tomlKey(name), g.States[i]))
	}
	state := remedy{
		fit.Rates,
		"a state is missing",
		fmt.Sprintf("add rates = { %s } to [log], add %s to states, and extend Q to match", strings.Join(pairs, ", "),
			strings.Join(added, ", ")),
		rateGain,
		identify.LeastMisfit,
	}
	if len(l.recording.Unlogged) > 0 {
		// An extra state's initial values soak up some of a disturbance.
		state.gain = disturbedRateGain
	}
	if slices.ContainsFunc(fit.RatesOf, func(i int) bool { return l.recording.Rates[g.States[i]] != "" }) {
		state.share = largeMisfit
	} else if state.Removed() >= grossMisfit && len(l.recording.Unlogged) == 0 {
		state.gain = identify.Helpful
	}
	if hidden := l.hidden(); !state.decisive() && hidden.Gain() > identify.Helpful*state.Gain() {
		state = hidden
	}
	// A further state can soak up a drift, but a trend cannot stand in for a state.
	if fit.Drift.Gain() >= identify.Decisive && fit.Drift.Removed() > likeRemoved*state.Removed() {
		state = remedy{fit.Drift, "the log drifts", "let the rig settle before recording, or " + OutputsAdvice, rateGain, largeMisfit}
	}

	ramp := remedy{fit.Ramp, "the inputs do not hold between rows", `add between_rows = "linear" to [log]`, 0, 0}
	if fit.Log.Ramp {
		ramp.fault = "the inputs hold between rows"
		ramp.advice = `set between_rows = "hold" in [log]`
	}
	remedies := []remedy{
		offset,
		ramp,
		{fit.Nonlinear, "the plant is nonlinear over the logged range", `set critic = "auto" in [basis]`, 0, 0},
	}
	// An extra state can mimic a shift in the inputs' timing.
	// Under feedback, it can also mimic the controller's answer to a disturbance.
	if state.Gain() > ramp.Gain() && (!l.second.Feedback.Present || state.After <= largeMisfit) {
		remedies = append(remedies, state)
	}
	remedies = slices.DeleteFunc(remedies, func(c remedy) bool {
		// A remedy that leaves the log refused, and changes little, is no remedy.
		if c.After > l.limit() && c.Gain() < identify.Decisive {
			return true
		}
		return !c.decisive() && (c.Gain() < identify.Helpful || c.Removed() < max(c.share, identify.LeastMisfit)/adviceDivisor)
	})
	slices.SortStableFunc(remedies, func(a, b remedy) int { return cmp.Compare(b.Removed(), a.Removed()) })
	return remedies
}

// hidden is the remedy of a model of free order, which is zero if there is none.
func (l inspection) hidden() remedy {
	free := l.second.Free
	if free == nil {
		return remedy{}
	}
	r := remedy{Remedy: identify.Remedy{Before: l.fit.Misfit, After: free.Misfit}, gain: hiddenGain, share: largeMisfit}
	r.fault = "a state is missing, and it is not the rate of a logged one"
	if free.Shows != "" {
		r.fault = "the log shows " + free.Shows + ", whose state is missing and is not the rate of a logged one"
	}
	r.advice = "log the missing state and add it to states, or " + OutputsAdvice
	return r
}

// tomlKey quotes a name that is not ASCII, as TOML requires.
func tomlKey(name string) string {
	if len(name) == utf8.RuneCountInString(name) {
		return name
	}
	return strconv.Quote(name)
}

// OutputsAdvice points to the design that needs no states.
const OutputsAdvice = "write outputs in place of states, to design from the measured signals alone"
