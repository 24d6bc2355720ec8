package block

import (
	"fmt"
	"strings"
)

// compactRatio is the default of TdFiltRatio.
const compactRatio = 0.2

// Siemens's facts are from the PID control manual of the S7-1200 and S7-1500. Its equation has the output in per cent, and the
// process value as it is shown. It does not say how its anti-windup works.
var pidCompact = &Kind{
	Name: "pid-compact", Title: "Siemens's PID_Compact", Form: Standard, Units: Duty, Fields: named("Gain", "Ti", "Td"),
	Filter: Filter{Usual: func(g Gains, _ float64) float64 { return ratioTime(compactRatio, g, 0) }},
	Dial: &Dial{
		Field:  Field{Name: "TdFiltRatio", Step: 0.01, Most: 1},
		Number: func(g Gains, _ float64) float64 { return g.Filter * g.Kp / g.Kd },
		Time:   ratioTime,
	},
	Weights: anyWeight, WeightName: "PWeighting", Windups: usualWindups, Pulses: true,
	write: func(s *Setup, g Gains, n shown) (lines, notes []string) {
		set := func(name, value string) string { return fmt.Sprintf("Retain.CtrlParams.%s := %s;", name, value) }
		lines = []string{
			strings.Join([]string{set("Gain", n.text("Gain")), set("Ti", n.text("Ti")), set("Td", n.text("Td"))}, " "),
			strings.Join([]string{set("PWeighting", n.text("PWeighting")), set("DWeighting", "0"), set("Cycle", plainly(s.Period))}, " "),
		}
		if g.Kd != 0 {
			lines = append(lines, set("TdFiltRatio", n.text("TdFiltRatio")))
		}
		if window := s.block.Window; window > 0 && window != s.Period {
			notes = []string{fmt.Sprintf("Output_PWM switches once in each Cycle, so a window of %s s needs a pulse block of its own",
				about(window))}
		}
		return append(lines, `// "Invert control logic": `+either(g.Kp > 0, "off", "on")), append(notes,
			"Cycle must be a multiple of the calling block's"+limits(s),
			fmt.Sprintf("check its scaling: with Ti and Td at 0, an error of 1%s must move Output by %s%%",
				either(s.Percent, "% of span", ""), n.text("Gain")),
		)
	},
}

func ratioTime(ratio float64, g Gains, _ float64) float64 {
	if g.Kp == 0 {
		return 0
	}
	return ratio * g.Kd / g.Kp
}

// limits completes a sentence with the output's, if they are narrower than its whole range.
func limits(s *Setup) string {
	whole, _ := s.whole()
	return either(s.Limit == whole, "",
		fmt.Sprintf("; limit its output to %s%% to %s%%", s.percent(s.Limit.Low), s.percent(s.Limit.High)))
}
