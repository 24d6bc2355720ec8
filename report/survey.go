package report

import (
	"io"

	"alphapi/internal/deliver/figure"
	"alphapi/survey"
)

// mostDrawn is the most loops of an export that have plots. Each adds some hundred kilobytes to the page.
const mostDrawn = 25

// WriteSurvey writes the page for an export: its loops worst first, with plots of the first that have findings.
func WriteSurvey(w io.Writer, s *survey.Survey) error {
	type shown struct {
		*survey.Loop
		Sections []section
	}
	p := struct {
		*survey.Survey
		Title string
		Shown []shown
	}{Survey: s, Title: "The loops of " + s.Log}
	for k, l := range s.Loops {
		own := shown{Loop: l}
		if k < mostDrawn && len(l.Findings) > 0 {
			plots := drawn("", "", figure.Check(l.Report)...)
			if plots.err != nil {
				return plots.err
			}
			own.Sections = []section{plots}
		}
		p.Shown = append(p.Shown, own)
	}
	return pageTemplate().ExecuteTemplate(w, "survey", p)
}
