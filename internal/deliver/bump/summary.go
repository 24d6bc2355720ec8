package bump

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"alphapi/internal/kernel/phrase"
)

// WriteSummary writes the plan for a person to follow.
func (p *Plan) WriteSummary(w io.Writer) error {
	var text strings.Builder
	var logged, swings, moves []string
	for _, o := range p.request.Outputs {
		logged = append(logged, o.Name)
		swings = append(swings, fmt.Sprintf("%s moves by up to %s", o.Name, phrase.Short(p.Swings[o.Name])))
		if sane(o.Move) {
			moves = append(moves, fmt.Sprintf("%s stays within %g", o.Name, o.Move))
		}
	}
	for _, c := range p.request.Controls {
		logged = append(logged, c.Name)
	}
	fmt.Fprintf(&text, "The test takes %s. In manual, wait until the plant is steady. Then log %s every %g s.\n\n",
		phrase.Duration(p.Duration), phrase.And(logged), p.Every)
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "  at %s\tstart the log\n", p.clock(0))
	for _, c := range p.Changes {
		switch {
		case c.Offset > 0:
			fmt.Fprintf(table, "  at %s\tset %s to %g above where it began\n", p.clock(c.Time), c.Control, c.Offset)
		case c.Offset < 0:
			fmt.Fprintf(table, "  at %s\tset %s to %g below where it began\n", p.clock(c.Time), c.Control, -c.Offset)
		default:
			fmt.Fprintf(table, "  at %s\tset %s back to where it began\n", p.clock(c.Time), c.Control)
		}
	}
	fmt.Fprintf(table, "  at %s\tstop the log\n", p.clock(p.Duration))
	if err := table.Flush(); err != nil {
		return err
	}
	fmt.Fprintf(&text,
		"\nOn the model, %s.\nWith its noise, %s of its start if the model's gain and times are right to a factor of %g.\n",
		phrase.And(swings), phrase.And(moves), roughness)
	fmt.Fprintf(&text, "Drift and loads add to that. If it nears the limit, make the next change early, and keep the log.\n"+
		"If the noise is all that disturbs it, the fit should be good to about %.2g%%.\n", 100*p.Error)
	for _, hz := range p.Unseen {
		fmt.Fprintf(&text, "These rows cannot show the resonance at %g Hz, so a loop that is tuned on them may excite it.\n", hz)
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// clock writes a time of the test: in seconds, or as a stopwatch shows it if the test is long and its times are whole.
func (p *Plan) clock(seconds float64) string {
	whole := int64(seconds)
	if p.Duration < 600 || p.Duration > 1e9 || p.Every != float64(int64(p.Every)) {
		return fmt.Sprintf("%g s", seconds)
	}
	return fmt.Sprintf("%d:%02d:%02d", whole/3600, whole/60%60, whole%60)
}

// WriteJSON writes the plan for a script.
func (p *Plan) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(p)
}
