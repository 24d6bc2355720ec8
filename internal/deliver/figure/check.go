package figure

import (
	"fmt"

	"alphapi/checkup"
)

// Check has a running loop's output and its control, any case for a valve that sticks, and any response that a design predicts.
func Check(x *checkup.Report) []Figure {
	s := x.Signals
	axis, unit := TimeAxis(s.Output.Time[len(s.Output.Time)-1])
	scaled := func(times []float64) []float64 { return mapped(times, func(t float64) float64 { return t / unit }) }
	y := Figure{Name: "output", Caption: x.Output + ", as logged.", X: axis, Y: Axis{Label: x.Output}}
	y.line("logged", Main, scaled(s.Output.Time), s.Output.Values)
	y.line("setpoint", Reference, scaled(s.Setpoint.Time), s.Setpoint.Values)
	u := Figure{Name: "control", Caption: x.Control + ", as logged.", X: axis, Y: Axis{Label: x.Control}}
	u.line("logged", Main, scaled(s.Control.Time), s.Control.Values)
	all := []Figure{y, u}
	if v := x.Valve; v != nil {
		const format = "%s, and where a valve that sticks would have been. That explains %s better by %.0f in log likelihood; " +
			"simulated with a sound valve, this loop gives up to %.0f."
		f := Figure{Name: "valve", Caption: fmt.Sprintf(format, x.Control, x.Output, v.Evidence, v.Chance), X: axis, Y: u.Y}
		f.line("command", Other, scaled(v.Time), v.Command)
		f.line("valve", Main, scaled(v.Time), v.Position)
		all = append(all, f)
	}
	if x.Design == nil || x.Design.Response == nil {
		return all
	}
	r := x.Design.Response
	f := Figure{Name: "response", Caption: "The largest setpoint change, as logged and as the design predicts.", Y: y.Y}
	f.X, unit = TimeAxis(r.Time[len(r.Time)-1] - r.Time[0])
	times := mapped(r.Time, func(t float64) float64 { return (t - r.Time[0]) / unit })
	f.line("setpoint", Reference, times, r.Setpoint)
	f.line("predicted", Other, times, r.Predicted)
	f.line("logged", Main, times, r.Logged)
	return append(all, f)
}
