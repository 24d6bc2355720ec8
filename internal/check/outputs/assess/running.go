package assess

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/phrase"
	"alphapi/internal/verdict"
)

// Shown tests that the setpoint's moves fixed the plant, in a fit of the whole loop.
func (l Log) Shown() verdict.Check {
	c := verdict.Check{Name: "cause", Value: linalg.Bounded(l.Joint.Looseness), Limit: l.Joint.Limit, Advice: largerSteps}
	if c.Passed, c.Detail = c.Value < c.Limit, string(Setpoint); !c.Passed {
		c.Detail = "the setpoint moved too little or too smoothly, against the disturbances, to show the plant"
	}
	return c
}

// Notes says what else a fit of the whole loop found.
func (l Log) Notes() (notes []string) {
	if lag := l.Joint.ReadingFilter; lag > 0 {
		notes = append(notes, fmt.Sprintf("the controller seems to filter its reading of %s, over roughly %s; the model has that "+
			"as a lag, so leave any such filter as it is", l.Outputs[0], phrase.Duration(lag)))
	}
	if l.Joint.LoadMoves {
		notes = append(notes, fmt.Sprintf("a load may come with each change of the setpoint, which leaves the gain less sure; "+
			"a bump of %s in manual would settle it", l.Controls[0]))
	} else {
		notes = append(notes, "the model's ranges assume that no load changed with the setpoint, as one may at a change of grade")
	}
	return notes
}

// periodsPerRow is taken for a controller that is faster than its log. The log cannot show how much faster, and a tenth of a row
// adds next to no dead time.
const periodsPerRow = 10

// UsualPeriod returns that of a loop whose user states none: the log's step, unless its fit shows a faster controller. A note then
// says so. The estimate may be nil.
func UsualPeriod(e *process.Estimate, step float64) (period float64, notes []string) {
	if e == nil || e.Joint == nil || !e.Joint.Faster {
		return step, nil
	}
	period = phrase.RoundDown(step / periodsPerRow)
	return period, []string{fmt.Sprintf("the controller ran faster than the log's rows, which are %s apart, so it is taken to run "+
		"every %s; give its true period as loop.period", phrase.Duration(step), phrase.Duration(period))}
}

// Contradicted is the check that fails if the gains that ran could not have held the fitted plant.
func Contradicted(nextTest string) verdict.Check {
	return verdict.Check{Name: "ran", Value: 1, Advice: "at a quiet time, " + nextTest,
		Detail: "the gains that ran would be unstable on the model that fits best, yet they held the loop, so that model is wrong"}
}

// SnapshotNote says what it costs that a loop runs faster than its log.
func SnapshotNote(controls []string, step, period float64, paths []process.Path) string {
	delay := math.Inf(1)
	for _, p := range paths {
		// Half of the second lag acts as dead time (Skogestad's half rule).
		delay = min(delay, p.DeadTime+period/2+slices.Concat(p.TimeConstants, []float64{0, 0})[1-min(1, p.Integrators)]/2)
	}
	return fmt.Sprintf("the rows are %s apart and the loop runs every %s, so %s may have changed up to a row before it shows; "+
		"allowing for that makes the loop up to %.0f%% slower, which faster logging would win back; "+
		`if it changed just at its rows, set between_rows = "hold" under [log]`,
		phrase.Duration(step), phrase.Duration(period), strings.Join(controls, " or "), 100*(step-period)/max(delay, period/2))
}
