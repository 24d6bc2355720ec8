package block

import (
	"fmt"
	"math"
)

// The ISA form stands for any block with a gain and two times, whose filter can be set. Few have a setpoint weight.
var isa = &Kind{
	Name: "isa", Title: "an ISA block", Form: Standard, Units: SpanIfGiven, Fields: named("Kc", "Ti", "Td"),
	Filter: Filter{Unknown: true}, Dial: seconds, Weights: fullWeight, Windups: usualWindups,
	write: func(s *Setup, g Gains, n shown) (lines, notes []string) {
		lines, notes = gainAndTimes(s, g, n)
		if g.Kd != 0 && g.Filter > 0 {
			lines[2] += fmt.Sprintf(", with a filter of %s s (N = %s)", n.text("filter"), about(g.Kd/g.Kp/g.Filter))
		}
		if g.Kd != 0 && s.Adjustable() {
			notes = append(notes, "if its filter cannot be set, give block.filter")
		}
		return lines, notes
	},
}

// gainAndTimes writes the three numbers of the standard or the series form, in the units that such blocks use.
func gainAndTimes(s *Setup, g Gains, n shown) (lines, notes []string) {
	gain := fmt.Sprintf("Kc = %s %%/%% (a band of %s%%)", n.text("Kc"), about(100/n["Kc"]))
	if !s.Percent {
		gain = fmt.Sprintf("Kc = %s %s per %s", n.text("Kc"), s.Control, s.Output)
		notes = append(notes, "if it works in per cent of span, give block.spans")
	}
	lines = []string{gain, fmt.Sprintf("Ti = %s s (%s min, or %s repeats/min)", n.text("Ti"), about(n["Ti"]/60), about(60/n["Ti"])),
		"Td = 0"}
	if g.Ki == 0 {
		lines[1] = noIntegral
	}
	if g.Kd != 0 {
		lines[2] = fmt.Sprintf("Td = %s s (%s min), on the measurement", n.text("Td"), about(n["Td"]/60))
	}
	if g.B != 1 {
		lines = append(lines, "Setpoint weight b = "+plainly(g.B))
	}
	return append(lines, action(s, g)), append(notes, scan(s))
}

// action gives the direction in words, as makers do not agree on which is the reverse one.
func action(s *Setup, g Gains) string {
	text := fmt.Sprintf("%s %s while %s is below its setpoint", s.Control, either(g.Kp > 0, "rises", "falls"), s.Output)
	if !math.IsInf(s.Limit.High, 1) {
		text += fmt.Sprintf(", from %s to %s", plainly(s.Limit.Low), plainly(s.Limit.High))
	}
	return text
}

// scan says which period the block was checked at.
func scan(s *Setup) string {
	return fmt.Sprintf("it must run every %s s%s", about(s.Period),
		either(s.block.Period > 0, "", "; give block.period if it does not"))
}

// noIntegral stands in for the Ti of a P controller, as makers differ on the number that switches it off.
const noIntegral = "Ti off (no integral action)"
