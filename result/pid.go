package result

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"alphapi/block"
	"alphapi/goal"
	"alphapi/internal/kernel/phrase"
	"alphapi/loopshape"
)

// currentFacts describes the present tuning, if there is one.
func (f *File) currentFacts() []Fact {
	r := f.Controllers().Controller(loopshape.PresentKind)
	if r == nil {
		return nil
	}
	given := cmp.Or(f.Problem.Shaping.Settings.Current, &loopshape.Tuning{})
	var text string
	switch {
	case r.Peak == nil || r.LoadErrorRatio == nil:
		text = "it is UNSTABLE on the model"
		if r.Steps != nil && r.Failings != nil {
			text = "it works on the nominal model, but " + strings.Replace(r.Failings[0], "unstable", "UNSTABLE", 1)
		}
		if wrong := f.wrongWay(r); len(r.Gains) > 1 && wrong != nil {
			text += "; for " + phrase.And(wrong) + ", the gains and the plant's differ in sign: write kc or kp negative for a " +
				"loop that is direct acting, and positive for one that is reverse acting"
		} else if (given.Kp+given.Ki)*f.Shaping.Model.Paths[0].Gain < 0 {
			text += "; its gains and the plant's differ in sign, so write them negative if its block reverses the action"
		}
	case *r.LoadErrorRatio > 1e100:
		text = fmt.Sprintf("it is stable and peaks at %s, but leaves a steady error after a load", peaks(r))
	default:
		text = fmt.Sprintf("it is stable, peaks at %s and has %.3g times the new load error", peaks(r), *r.LoadErrorRatio)
		if r.AsGood {
			text = "keep it, as it is as good: " + text
		} else if r.Failings != nil {
			text += ", but " + strings.Join(r.Failings, "; and ")
		}
	}
	if numbers := f.blockNumbers(r.Numbers); numbers != "" {
		text = "as the block shows it, " + numbers + "; " + text
	}
	if s := f.Problem.Shaping.Settings; f.Ran != nil && s.Current == nil && (s.Block == nil || s.Block.Present == nil) {
		text = "the log shows " + GainsWithin(*f.Ran, f.RanRanges) + "; " + text
	}
	return []Fact{{"Present tuning", text}}
}

// blockNumbers writes those of the user's block, in the order of its fields. It is empty if there are none.
func (f *File) blockNumbers(numbers map[string]float64) string {
	var parts []string
	if b := f.Block(); b != nil && block.Find(b.Kind) != nil {
		for _, field := range block.Find(b.Kind).Fields {
			if v, shown := numbers[field.Name]; shown {
				parts = append(parts, field.Name+" "+plainly(v))
			}
		}
	}
	return strings.Join(parts, ", ")
}

// peaks writes a stable record's, with that on the nominal model first if it is over a tenth lower. A cascade's may be at
// another place than that one.
func peaks(r *loopshape.Record) string {
	if l := r.Loop; l != nil && r.Cascade == nil && 1.1*max(l.SensitivityPeak, l.ComplementaryPeak) < *r.Peak {
		return fmt.Sprintf("%.3g (%.3g at worst, on another plausible model)", max(l.SensitivityPeak, l.ComplementaryPeak), *r.Peak)
	}
	return fmt.Sprintf("%.3g", *r.Peak)
}

// keepsPresent reports whether the present tuning is as good as the new one.
func (f *File) keepsPresent() bool {
	r := f.Controllers().Controller(loopshape.PresentKind)
	return r != nil && r.AsGood
}

// pidFacts gives the gains of the best PID, or the settings of the user's block.
func (f *File) pidFacts() (facts []Fact) {
	s := f.Controllers()
	best := s.BestPID()
	if best == nil {
		return nil
	}
	if b := f.Block(); b != nil {
		for line := range strings.Lines(b.Text) {
			facts = append(facts, Fact{"Setting", strings.TrimSuffix(line, "\n")})
		}
		for _, note := range b.Notes {
			facts = append(facts, Fact{"Also", note})
		}
		return append(facts, Fact{"In the rig's units", parallelForm(best.Gains[0])})
	}
	if len(best.Gains) > 1 && (best.Cascade != nil || f.Problem.Shaping.Settings.Layout.Stated()) {
		for line := range strings.Lines(f.pasted(best)) {
			facts = append(facts, Fact{"Setting", strings.TrimSuffix(line, "\n")})
		}
		gains, notes := f.severalSettings(best)
		return slices.Concat(facts, gains, notes, f.cascadeFacts(best), f.interactionFacts(best))
	}
	if best.AsGood && best != s.Linear() {
		facts = []Fact{{"Or a PID", "recommended, as it is within 10% of the H∞ controller"}}
	}
	for _, l := range best.Gains {
		facts = append(facts, Fact{"Parallel form", parallelForm(l)}, Fact{"Standard form", standardForm(l)},
			Fact{"Action", action(l) + "; " + Weighting(l)})
	}
	return append(facts, f.interactionFacts(best)...)
}

// trialFacts says what the gains, and the exported update, do with the goal and in any warm-up.
func (f *File) trialFacts() (facts []Fact) {
	p, own := f.Problem.Shaping, f.Shaping.Linear()
	add := func(label string, o *goal.Outcome) {
		if o != nil {
			facts = append(facts, Fact{label, o.Words(p.Settings.Goal, p.Problem.Outputs[0], p.Problem.Controls[0])})
		}
	}
	if own == nil {
		return nil
	}
	if kind := p.Settings.Goal.Kind(); kind != goal.LoadError {
		add("Goal", own.Trial(kind))
		add("Goal, if exported", f.Shaping.Exported)
	}
	add("Warm-up", own.Trial(goal.WarmUp))
	if own.Block != nil {
		add("Setpoint", own.Trial(goal.Step))
		facts = append(facts, f.noiseFacts(own, nil)...)
	}
	return facts
}

func (f *File) blockTitle() string {
	if k := block.Find(f.Block().Kind); k != nil {
		return k.Title
	}
	return "the block"
}

// plainly writes a gain to four digits, with no exponent unless it is extreme.
func plainly(v float64) string {
	if size := math.Abs(v); size > 1e-9 && size < 1e12 {
		return strconv.FormatFloat(phrase.Rounded(v, 4), 'f', -1, 64)
	}
	return fmt.Sprintf("%.4g", v)
}

// Gains writes a tuning in parallel form, without the terms that it lacks.
func Gains(t loopshape.Tuning) string { return GainsWithin(t, nil) }

// GainsWithin is Gains with the range of each, unless that is nil or within a twentieth.
func GainsWithin(t loopshape.Tuning, ranges *loopshape.RanGains) string {
	r := cmp.Or(ranges, &loopshape.RanGains{})
	term := func(v float64, ends loopshape.Range, unit string) string {
		if ends[1]-ends[0] <= math.Abs(v)/20 {
			return phrase.Short(v) + unit
		}
		return fmt.Sprintf("%s%s (%s to %s)", phrase.Short(v), unit, phrase.Short(ends[0]), phrase.Short(ends[1]))
	}
	text := "Kp " + term(t.Kp, r.Kp.Range, "")
	if t.Ki != 0 {
		text += ", Ki " + term(t.Ki, r.Ki.Range, " per s")
	}
	if t.Kd != 0 {
		text += ", Kd " + term(t.Kd, r.Kd.Range, " s")
	}
	if t.Kp*t.Ki > 0 {
		text += fmt.Sprintf(", which is Ti %s s", phrase.Short(t.Kp/t.Ki))
	}
	if r.ReadingFilter > 0 {
		text += ", on a reading filtered over " + phrase.Duration(r.ReadingFilter)
	}
	return text
}

func parallelForm(l loopshape.PIDLoop) string {
	text := fmt.Sprintf("Kp %s %s per %s, Ki %s of that per s", plainly(l.Kp), l.Control, l.Output, plainly(l.Ki))
	if l.Kd != 0 {
		text += fmt.Sprintf(", Kd %s of that × s, derivative filter %s s", plainly(l.Kd), phrase.Short(l.Filter))
	}
	return text
}

func standardForm(l loopshape.PIDLoop) string {
	text := fmt.Sprintf("Kc %s %s per %s", plainly(math.Abs(l.Kp)), l.Control, l.Output)
	if l.Ki != 0 {
		text += ", Ti " + seconds(l.Kp/l.Ki)
	}
	if l.Kd != 0 {
		text += fmt.Sprintf(", Td %s, filter %.3g × Td", seconds(l.Kd/l.Kp), l.Filter*l.Kp/l.Kd)
	}
	return text
}

func action(l loopshape.PIDLoop) string {
	way, name := "rises", "reverse"
	if l.Kp < 0 {
		way, name = "falls", "direct"
	}
	return fmt.Sprintf("%s %s while %s is below its setpoint (%s acting)", l.Control, way, l.Output, name)
}

// Weighting gives a loop's overshoot with its setpoint weight, and with none.
func Weighting(l loopshape.PIDLoop) string {
	text := fmt.Sprintf("a small step overshoots by %.1f%% with the setpoint weight b = %.2g", 100*l.Overshoot, l.B)
	if l.B != 1 && l.FullOvershoot != nil {
		text += fmt.Sprintf(", and by %.1f%% at b = 1, which most blocks have", 100**l.FullOvershoot)
	}
	return text
}

// seconds writes a time, and its minutes too unless it is under a second.
func seconds(v float64) string {
	if math.Abs(v) < 1 {
		return plainly(v) + " s"
	}
	return fmt.Sprintf("%s s (%s min)", plainly(v), phrase.Short(v/60))
}
