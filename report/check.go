package report

import (
	"cmp"
	"io"

	"alphapi/checkup"
	"alphapi/internal/deliver/figure"
)

// WriteCheck writes the page for the checks of a running loop, under a title that may be empty.
func WriteCheck(w io.Writer, title string, reports checkup.Reports) error {
	p := struct {
		checkup.Reports
		Title    string
		Sections []section
	}{Reports: reports, Title: cmp.Or(title, "The loop of "+reports.Now().Output)}
	for _, x := range reports {
		s := drawn(x.Log, "", figure.Check(x)...)
		if s.err != nil {
			return s.err
		}
		p.Sections = append(p.Sections, s)
	}
	return pageTemplate().ExecuteTemplate(w, "check", p)
}
