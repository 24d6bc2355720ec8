package figure

import (
	"fmt"

	"alphapi/result"
)

// Feedforward has the output after a step in each disturbance that a result's PID is given feedforward for, with and without it.
func Feedforward(r *result.File) (all []Figure) {
	output := r.Problem.Shaping.Problem.Outputs[0]
	for _, ff := range r.Shaping.Feedforward {
		s := ff.Step
		if s == nil || len(s.Time) == 0 || len(s.With) != len(s.Time) || len(s.Without) != len(s.Time) {
			continue
		}
		axis, unit := TimeAxis(s.Time[len(s.Time)-1])
		f := Figure{Name: "feedforward", X: axis, Y: Axis{Label: output}}
		f.Caption = fmt.Sprintf("The change in %s after a step of 1 in %s, on the model and with no limits.", output, ff.Disturbance)
		times := mapped(s.Time, func(t float64) float64 { return t / unit })
		f.line("feedback alone", Other, times, s.Without)
		f.line("with feedforward", Main, times, s.With)
		all = append(all, f)
	}
	return all
}
