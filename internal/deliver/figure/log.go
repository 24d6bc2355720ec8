package figure

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"alphapi/internal/kernel/phrase"
	"alphapi/loopshape"
	"alphapi/result"
)

// The most stretches, and points in each, that are drawn.
const (
	MostStretches = 10
	MostPoints    = 200
)

// Log has each logged output of a result with outputs, against its model's free runs. Parts that were fitted apart are laid
// end to end, as they are for the times in the result's findings. The figure then says so, and marks where each starts.
func Log(r *result.File) (all []Figure) {
	if r.Shaping.Model == nil {
		return nil
	}
	for i, fit := range r.Shaping.Model.Fits {
		name := r.Problem.Shaping.Problem.Outputs[i]
		f := Figure{Name: "log", Y: Axis{Label: name}}
		f.Caption = fmt.Sprintf("%s, as logged and as predicted. The error is %.3g%% of its movement.", name, 100*fit.Error)
		stretches := fit.Stretches[:min(len(fit.Stretches), MostStretches)]
		offsets, parts := endToEnd(stretches)
		var unit, length float64
		for _, p := range parts {
			length = p.start + p.length
		}
		f.X, unit = TimeAxis(length)
		for k, s := range stretches {
			cut := func(series []float64) []float64 { return series[:min(len(series), MostPoints)] }
			times := mapped(cut(s.Time), func(t float64) float64 { return (offsets[k] + t) / unit })
			f.plausible(times, cut(s.Low), cut(s.High))
			f.line("logged", Reference, times, cut(s.Logged))
			f.line("predicted", Main, times, cut(s.Predicted))
			f.line("the control's part", Part, times, cut(s.Alone))
		}
		f.place(r, parts, unit)
		if len(fit.Stretches) > MostStretches {
			f.Caption += fmt.Sprintf(" Another %d are not drawn.", len(fit.Stretches)-MostStretches)
		}
		for _, m := range r.Shaping.Mishaps {
			for k, at := range []float64{m.From, m.To} {
				if at > 0 {
					f.Marks = append(f.Marks, Mark{[]string{m.Kind, ""}[k], at / unit})
				}
			}
		}
		all = append(all, f)
	}
	return all
}

// part is a series of a log's rows with no break, at its place on a plot. Both times are in seconds.
type part struct{ start, length float64 }

// endToEnd returns the seconds to add to the times of each free run, and the parts that they make up. Each part's times start
// afresh, so a run whose times go on from the last one's is of the same part.
func endToEnd(runs []loopshape.Stretch) (offsets []float64, parts []part) {
	var own part
	last := math.Inf(1)
	for _, s := range runs {
		if count := min(len(s.Time), MostPoints); count > 0 {
			if s.Time[0] <= last {
				own.start += own.length
				parts = append(parts, own)
			}
			last = s.Time[count-1]
			own.length = last + (last-s.Time[0])/float64(count)
			parts[len(parts)-1] = own
		}
		offsets = append(offsets, own.start)
	}
	return offsets, parts
}

// sameLength is the share by which a part may be shorter or longer than its stretch, as it is thinned and may be averaged.
const sameLength = 0.1

// place says where some parts are in the logs, unless the axis is the log's own.
func (f *Figure) place(r *result.File, parts []part, unit float64) {
	known := slices.EqualFunc(parts, r.Stretches, func(p part, s result.Stretch) bool {
		return math.Abs(p.length-(s.To-s.From)) <= sameLength*p.length
	})
	switch {
	case len(parts) > 1:
		f.Caption += fmt.Sprintf(" The time is not the log's: %d parts were fitted apart, and are laid end to end.", len(parts))
		f.X.Label += ", parts end to end"
	case len(parts) == 1 && known && r.Stretches[0].From > 0:
		f.Caption += fmt.Sprintf(" The time counts from the start of the part that was fitted, %s into the log.",
			phrase.Duration(r.Stretches[0].From))
		return
	case len(r.Stretches) > 0 && !known:
		f.Caption += " The time counts from the start of the part that was fitted."
		return
	default:
		return
	}
	for k, p := range parts {
		var name string
		switch d := r.Data; {
		case known:
			name = "from " + phrase.Duration(r.Stretches[k].From)
			if slices.ContainsFunc(r.Stretches, func(s result.Stretch) bool { return s.Log != r.Stretches[k].Log }) {
				name += " of " + filepath.Base(r.Stretches[k].Log)
			}
		case k == 0:
			continue
		case d != nil && d.Runs == 1 && d.Gaps == len(parts)-1:
			name = "gap"
		case d != nil && d.Runs == len(parts) && d.Gaps == 0 && r.Stretches == nil:
			name = fmt.Sprint("run ", k+1)
		default:
			name = fmt.Sprint("part ", k+1)
		}
		f.Marks = append(f.Marks, Mark{name, p.start / unit})
	}
}
