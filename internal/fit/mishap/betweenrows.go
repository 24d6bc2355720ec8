package mishap

import (
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"alphapi/internal/kernel/phrase"
)

const (
	// fewestSwitches is the fewest that show a relay: two each way after the first.
	fewestSwitches = 5
	// relayScatter is the most that the outputs at a relay's switches may scatter, against their swing between them.
	relayScatter = 0.25
)

// BetweenRows mends a relay that runs faster than the logger. Each switch is then logged up to a row late, and the
// dead time comes out short.
//
// It moves the switches half a row earlier, if the control has two levels and each switch one way comes at about the same output.
func BetweenRows(r *Raw) (f Finding, found bool) {
	u, rows := r.Control, renewals(r.Control)
	if len(rows) < fewestSwitches {
		return f, false
	}
	// The first switches may belong to a warm-up.
	rows = rows[len(rows)/4:]
	later, outputs := u[rows[0]:], map[float64][]float64{}
	for _, k := range rows {
		outputs[u[k]] = append(outputs[u[k]], r.Output[k])
	}
	swing := floats.Max(r.Output[rows[0]:]) - floats.Min(r.Output[rows[0]:])
	for _, at := range outputs {
		if len(outputs) != 2 || len(later) < 2*len(rows) || !(stat.StdDev(at, nil) < relayScatter*swing) {
			return f, false
		}
	}
	for k := range len(u) - 1 {
		u[k] = (u[k] + u[k+1]) / 2
	}
	r.Early = 0.5
	text := fmt.Sprintf("%s may have switched between rows, so the dead time has half a row added: %s", r.ControlName,
		phrase.Duration(r.Step/2))
	return Finding{Kind: "between-rows", Size: r.Step / 2, Text: text, Possible: true}, true
}
