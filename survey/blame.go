package survey

import (
	"cmp"
	"fmt"
	"slices"

	"alphapi/checkup"
	"alphapi/internal/kernel/phrase"
)

// clearOuterLoops takes back what was said of the valve of a loop that has none, as its control is another's setpoint.
func clearOuterLoops(loops []*Loop, all []Cascade) {
	for _, l := range loops {
		k := slices.IndexFunc(all, func(c Cascade) bool { return c.Outer == l.Tag })
		if k < 0 {
			continue
		}
		why, advice := "its control is the setpoint of "+all[k].Inner, "check how well "+all[k].Inner+" follows that"
		if l.dropStiction() {
			l.Unjudged = append(l.Unjudged, "what acts like a valve that sticks, as "+why+"; "+advice)
		}
		if swing := finding(l.Report, checkup.Oscillation); swing != nil && swing.Cause == checkup.Valve {
			l.explain(swing, checkup.Outside, why+", so the likely cause is in that loop", advice)
		}
	}
}

// clearInnerLoops takes back the offset of a loop that another gives its setpoint, as that one makes up for it.
func clearInnerLoops(loops []*Loop, all []Cascade) {
	for _, l := range loops {
		if slices.ContainsFunc(all, func(c Cascade) bool { return c.Inner == l.Tag }) {
			l.Findings = slices.DeleteFunc(l.Findings, func(f checkup.Finding) bool { return f.Kind == checkup.Offset })
		}
	}
}

// shareSwings leaves open which loop of a cascade is badly tuned, if both swing with one period.
func shareSwings(loops []*Loop, all []Cascade) {
	for _, c := range all {
		pair := slices.DeleteFunc(slices.Clone(loops), func(l *Loop) bool {
			return l.Tag != c.Outer && l.Tag != c.Inner || finding(l.Report, checkup.Oscillation) == nil
		})
		if len(swings(pair)) == 0 {
			continue
		}
		for _, l := range pair {
			if swing := finding(l.Report, checkup.Oscillation); swing.Cause == checkup.Tuning {
				l.explain(swing, checkup.Unknown, fmt.Sprintf("%s and %s are in cascade and swing together, so either may be the cause",
					c.Outer, c.Inner), fmt.Sprintf("put %s in manual for %s; if the swing ends, retune it, and if not, retune %s",
					c.Outer, phrase.Duration(4*swing.Period), c.Inner))
			}
		}
	}
}

// clearDownstream takes the blame from loops that move in step with one whose valve sticks more plainly.
//
// The jumps of a valve reach the loops near it as loads. A control that cancels such a load seems to move nothing until it
// turns back, so a loop by itself cannot tell them from its own valve's. The evidence is strongest where they start.
func clearDownstream(loops []*Loop) {
	sticky := slices.DeleteFunc(slices.Clone(loops), func(l *Loop) bool { return finding(l.Report, checkup.Stiction) == nil })
	slices.SortStableFunc(sticky, func(a, b *Loop) int { return cmp.Compare(b.Valve.Evidence, a.Valve.Evidence) })
	for k, source := range sticky {
		for _, l := range loops {
			blamed := finding(source.Report, checkup.Stiction) != nil && !slices.Contains(sticky[:k+1], l)
			if blamed && len(l.Findings) > 0 && l.outline.follows(source.outline) {
				l.blame(source)
			}
		}
	}
}

// blame puts down to a source the findings that it can explain.
func (l *Loop) blame(source *Loop) {
	why := fmt.Sprintf("it moves in step with %s, whose valve sticks", source.Tag)
	again := fmt.Sprintf("mend %s first, and then check this loop again", source.Tag)
	if l.dropStiction() {
		l.Unjudged = append(l.Unjudged, "the valve, as "+why+" more plainly, and that can make a sound one look stuck; "+again)
	}
	own, other := finding(l.Report, checkup.Oscillation), finding(source.Report, checkup.Oscillation)
	if own != nil && (own.Cause == checkup.Valve || other != nil && onePeriod(own.Period, other.Period)) {
		l.explain(own, checkup.Outside, why+", so that is the likely cause", again)
	}
}

// dropStiction removes that finding, and reports whether there was one.
func (l *Loop) dropStiction() bool {
	before := len(l.Findings)
	l.Findings = slices.DeleteFunc(l.Findings, func(f checkup.Finding) bool { return f.Kind == checkup.Stiction })
	return len(l.Findings) < before
}

// explain gives a swing another cause.
func (l *Loop) explain(swing *checkup.Finding, cause checkup.Cause, why, advice string) {
	swing.Cause, swing.Advice = cause, advice
	swing.Evidence = fmt.Sprintf("%s swings by about ±%.2g every %s; %s", l.Output, swing.Size, phrase.Duration(swing.Period), why)
}
