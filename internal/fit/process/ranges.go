package process

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/phrase"
)

// Range is the least and the most of a figure.
type Range [2]float64

// Ranges has the figures of the models that a log leaves plausible, at about three standard errors.
type Ranges struct {
	Gain          Range   `json:"gain"`
	TimeConstants []Range `json:"time_constants,omitempty"`
	DeadTime      Range   `json:"dead_time"`
	// Open is set if an integrator is among them, although the path has none. The size of
	// the gain and the slowest time constant then have no upper end.
	Open bool `json:"open,omitempty"`
}

// Widen makes the range hold a value.
func (r *Range) Widen(v float64) {
	r[0], r[1] = min(r[0], linalg.Bounded(v)), max(r[1], linalg.Bounded(v))
}

// Widen makes the path's ranges hold another's figures.
func (p *Path) Widen(other Path) {
	if p.Ranges == nil {
		p.Ranges = &Ranges{Gain: Range{p.Gain, p.Gain}, DeadTime: Range{p.DeadTime, p.DeadTime}}
		for _, lag := range p.TimeConstants {
			p.Ranges.TimeConstants = append(p.Ranges.TimeConstants, Range{lag, lag})
		}
	}
	r, gain, lags := p.Ranges, other.Gain, slices.Clone(other.TimeConstants)
	for _, pair := range other.Resonances {
		if len(other.Resonances) > len(p.Resonances) {
			lags = append(lags, pair.Damping/pair.Frequency, pair.Damping/pair.Frequency)
		}
	}
	lags = slowestFirst(lags)
	r.DeadTime.Widen(other.DeadTime)
	switch {
	case other.Integrators > p.Integrators:
		r.Open = true
		return
	case other.Integrators < p.Integrators && lags != nil:
		gain, lags = gain/lags[0], lags[1:]
	}
	r.Gain.Widen(gain)
	for k := range r.TimeConstants {
		r.TimeConstants[k].Widen(append(lags, make([]float64, k+1)...)[k])
	}
}

// Looseness returns the ratio of the gain's ends. It is huge if one is open, or their signs differ.
func (r *Ranges) Looseness() float64 {
	if r.Open || r.Gain[0]*r.Gain[1] <= 0 {
		return math.MaxFloat64
	}
	return max(r.Gain[0]/r.Gain[1], r.Gain[1]/r.Gain[0])
}

// words writes the range in brackets, unless its ends read alike.
func (r Range) words(open bool) string {
	low, high := phrase.Short(r[0]), phrase.Short(r[1])
	switch {
	case open && r[1] < 0:
		return " (" + high + " or beyond)"
	case open:
		return " (" + low + " or more)"
	case low == high:
		return ""
	}
	return " (" + low + " to " + high + ")"
}

// String writes the path without its names.
func (p Path) String() string {
	if p.Gain == 0 && p.TimeConstants == nil && p.Resonances == nil {
		return "no effect"
	}
	if p.Unclear {
		return "no effect that the log shows clearly"
	}
	r := cmp.Or(p.Ranges, &Ranges{})
	parts := []string{fmt.Sprintf("gain %.3g%s%s", p.Gain, strings.Repeat(" per second", p.Integrators), r.Gain.words(r.Open))}
	if p.Integrators > 0 {
		parts = append(parts, "integrating")
	}
	times := func(values []float64, ranges []Range, positive, negative string) {
		for k, v := range values {
			parts = append(parts,
				fmt.Sprintf("%s %s s", map[bool]string{true: positive, false: negative}[v > 0], phrase.Short(math.Abs(v))))
			if k < len(ranges) && v > 0 {
				parts[len(parts)-1] += ranges[k].words(r.Open && k == 0)
			}
		}
	}
	times(p.TimeConstants, r.TimeConstants, "time constant", "unstable with time constant")
	for _, r := range p.Resonances {
		kind := "resonance"
		if r.Damping > math.Sqrt2/2 {
			kind = "two lags"
		}
		parts = append(parts, fmt.Sprintf("%s at %.3g rad/s with damping %.2g", kind, r.Frequency, r.Damping))
	}
	for _, r := range p.Antiresonances {
		parts = append(parts, fmt.Sprintf("antiresonance at %.3g rad/s with damping %.2g", r.Frequency, r.Damping))
	}
	times(p.Leads, nil, "lead", "inverse response")
	return strings.Join(append(parts, fmt.Sprintf("dead time %s s%s", phrase.Short(p.DeadTime), r.DeadTime.words(false))), ", ")
}

// Story says what a step of 1 does, in plain words. It is empty unless the path is lags and a dead time, with at most one integrator.
func (p Path) Story() string {
	lag := floats.Sum(p.TimeConstants) - floats.Sum(p.Leads)
	if p.Unclear || p.Gain == 0 || p.Integrators > 1 || len(p.Resonances) > 0 || lag < 0 ||
		slices.ContainsFunc(p.TimeConstants, func(v float64) bool { return v < 0 }) {
		return ""
	}
	way, wait := map[bool]string{true: "raises", false: "lowers"}[p.Gain > 0], "at once"
	if p.DeadTime > 0 {
		wait = "after " + phrase.Duration(p.DeadTime)
	}
	text := fmt.Sprintf("1 more of %s %s %s by %s", p.Control, way, p.Output, phrase.Short(math.Abs(p.Gain)))
	if p.Integrators > 0 {
		return fmt.Sprintf("%s in each second, and it does not settle; that starts %s", text, wait)
	}
	return fmt.Sprintf("%s in the end; that starts %s, and is some two thirds done %s later", text, wait, phrase.Duration(lag))
}

// fastSwing is the frequency, in rad/s, from which a resonance is given in Hz and not by its period.
const fastSwing = math.Pi

// Brief describes the path in a short line, with the range of its gain alone and with times in the units that a person would use.
func (p Path) Brief() string {
	if p.Unclear || p.Gain == 0 {
		return p.String()
	}
	text := "gain " + phrase.Short(p.Gain) + strings.Repeat(" per second", p.Integrators)
	if p.Ranges != nil {
		text += p.Ranges.Gain.words(p.Ranges.Open)
	}
	parts := []string{text}
	if p.Integrators > 0 {
		parts = append(parts, "integrating")
	}
	times := func(values []float64, positive, negative string) {
		var plain, counted []string
		for _, v := range values {
			if v < 0 {
				parts = append(parts, negative+" "+phrase.Duration(-v))
			} else {
				plain = append(plain, phrase.Duration(v))
			}
		}
		for rest := plain; len(rest) > 0; {
			equal := slices.IndexFunc(append(slices.Clip(rest), ""), func(time string) bool { return time != rest[0] })
			if counted = append(counted, rest[0]); equal > 1 {
				counted[len(counted)-1] = fmt.Sprint(equal, " × ", rest[0])
			}
			rest = rest[equal:]
		}
		if plain != nil {
			parts = append(parts, positive+strings.Repeat("s", min(len(plain)-1, 1))+" "+phrase.And(counted))
		}
	}
	times(p.TimeConstants, "time constant", "unstable, with a time constant of")
	times(p.Leads, "lead", "inverse response")
	for _, pair := range p.Resonances {
		text := fmt.Sprintf("a swing every %s with damping %.2g", phrase.Duration(2*math.Pi/pair.Frequency), pair.Damping)
		if pair.Damping > math.Sqrt2/2 {
			text = "two lags of about " + phrase.Duration(pair.Damping/pair.Frequency)
		} else if pair.Frequency >= fastSwing {
			text = fmt.Sprintf("resonance at %s with damping %.2g", phrase.Hertz(pair.Frequency), pair.Damping)
		}
		parts = append(parts, text)
	}
	for _, pair := range p.Antiresonances {
		parts = append(parts, fmt.Sprintf("antiresonance at %s with damping %.2g", phrase.Hertz(pair.Frequency), pair.Damping))
	}
	return strings.Join(append(parts, "dead time "+phrase.Duration(p.DeadTime)), ", ")
}
