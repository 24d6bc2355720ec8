package route

import (
	"fmt"
	"math"
	"slices"

	"alphapi/checkup"
	"alphapi/internal/check/running"
	"alphapi/loopshape"
	"alphapi/problem"
	"alphapi/result"
	"alphapi/solver"
)

// running reports whether the last log is that of a single loop with a setpoint or a mode.
func (d *Data) running() bool {
	return d.kept != nil && single(d.problem) && (d.kept[len(d.kept)-1].Setpoint != nil || d.kept[len(d.kept)-1].Mode != nil)
}

// settings returns a problem's, with the gains that ran as the present tuning unless it states one.
func (f *Fit) settings(p *problem.File) *loopshape.Settings {
	s := p.Shaping.Settings
	if s.Current == nil && (s.Block == nil || s.Block.Present == nil) {
		s.Current = running.Tuning(f.ran)
	}
	unsteady := func(found checkup.Finding) bool {
		return found.Kind == checkup.Oscillation || found.Kind == checkup.Saturation
	}
	if f.checked != nil && !slices.ContainsFunc(f.checked.Findings, unsteady) {
		s.Held = f.held
	}
	return &s
}

// alikeGains is the share by which a stated gain may differ from one that was read. A logger that is slower than the loop gives half of that.
const alikeGains = 0.25

// compare warns if a result's present tuning is not what ran.
func compare(r *result.File, gains *loopshape.RanGains) {
	present, ran := r.Shaping.Controller(loopshape.PresentKind), running.Tuning(gains)
	if r.Ran, r.RanRanges = ran, gains; ran == nil || present == nil {
		return
	}
	stated := present.Gains[0].Tuning
	differ := func(a, b float64) bool { return math.Abs(a-b) > alikeGains*max(math.Abs(a), math.Abs(b)) }
	// A slow log cannot show a short derivative.
	shown := ran.Kd != 0 || math.Abs(stated.Kd) > r.Data.Step*math.Abs(stated.Kp)
	if differ(stated.Kp, ran.Kp) || differ(stated.Ki, ran.Ki) || shown && differ(stated.Kd, ran.Kd) {
		const format = "[current] is %s in the rig's units, but the log shows %s; check its units, or leave it out to use those"
		r.Warnings = append(r.Warnings, fmt.Sprintf(format, result.Gains(stated), result.Gains(*ran)))
	}
}

// nameValve tells a result of a valve that sticks. It comes first in the advice for a refusal, as no other test would mend it.
func nameValve(r *result.File, checked *checkup.Report) {
	for k := 0; checked != nil && k < len(checked.Findings); k++ {
		f := checked.Findings[k]
		if f.Kind != checkup.Stiction {
			continue
		}
		if text := f.Evidence + "; " + f.Advice; r.Status == solver.Accepted {
			r.Warnings = append(r.Warnings, text+", and the loop may hunt with any gains")
		} else {
			r.Advice = text + "; then, " + r.Advice
		}
	}
}
