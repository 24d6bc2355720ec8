package ui

import (
	"context"
	"slices"

	"alphapi/checkup"
	"alphapi/internal/deliver/figure"
	"alphapi/result"
	"alphapi/route"
)

// findings is what check says of a log.
type findings struct {
	// Inner is the output of a cascade's innermost loop, which is the one that is checked.
	Inner   string        `json:"inner"`
	Verdict string        `json:"verdict"`
	Found   bool          `json:"found"`
	Facts   []result.Fact `json:"facts"`
	// Valve says what is wrong with one that is bad, and Figures has the case for that.
	Valve   string          `json:"valve"`
	Figures []figure.Figure `json:"figures"`
}

// check examines all of the first log, whichever stretches are fitted.
func (s *Server) check(ctx context.Context, q request) (*findings, error) {
	own, inner := q.ofWholeLog("limits", "known").ofValveLoop()
	p, err := own.parse()
	if err != nil {
		return nil, err
	}
	logs, err := s.logs(q)
	if err != nil {
		return nil, err
	}
	reports, _, err := route.Check(ctx, p, nil, logs[0])
	if err != nil {
		return nil, err
	}
	x, table := reports.Now(), reports.Table()
	// The export as a whole may have shown that another loop is to blame.
	if own := s.surveyed(q, x); own != nil {
		x.Findings, x.Unjudged = slices.Clone(own.Findings), own.Unjudged
	}
	// Of a test by hand, only the faults of the sensor and the valve are news.
	if p.Shaping.Settings.Setpoints == nil && x.Controller == nil {
		usual := func(f checkup.Finding) bool { return f.Kind == checkup.Oscillation || f.Kind == checkup.Saturation }
		x.Findings, x.Unjudged, table = slices.DeleteFunc(x.Findings, usual), nil, nil
	}
	f := &findings{Inner: inner, Verdict: x.Verdict(), Found: len(x.Findings) > 0, Facts: x.Facts()}
	for _, found := range x.Findings {
		if found.Kind == checkup.Stiction {
			f.Valve = found.Evidence + "; " + found.Advice
			f.Figures = slices.DeleteFunc(figure.Check(x), func(own figure.Figure) bool { return own.Name != "valve" })
		}
	}
	for _, row := range table {
		if row[0] != "Read" {
			f.Facts = append(f.Facts, result.Fact{Label: row[0], Text: row[1]})
		}
	}
	return f, nil
}
