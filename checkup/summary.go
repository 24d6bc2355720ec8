package checkup

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"unicode"

	"alphapi/internal/kernel/phrase"
	"alphapi/result"
)

// Reports has one for each log, in order of time. The last says how the loop is doing now.
type Reports []*Report

// Now returns the last.
func (all Reports) Now() *Report { return all[len(all)-1] }

// WriteJSON writes the fields of the last report and, if there are several, all of them as logs.
func (all Reports) WriteJSON(w io.Writer) error {
	document := struct {
		*Report
		Logs Reports `json:"logs,omitempty"`
	}{Report: all.Now()}
	if len(all) > 1 {
		document.Logs = all
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(document)
}

// Verdict says in a sentence whether anything is wrong.
func (x *Report) Verdict() string {
	if len(x.Findings) == 0 {
		return "nothing wrong was found"
	}
	return "found: " + x.Kinds()
}

// Kinds lists those of the findings, with their causes.
func (x *Report) Kinds() string {
	var kinds []string
	for _, f := range x.Findings {
		if kinds = append(kinds, string(f.Kind)); f.Cause != "" {
			kinds[len(kinds)-1] += " (" + string(f.Cause) + ")"
		}
	}
	if kinds == nil {
		return "none"
	}
	return strings.Join(kinds, ", ")
}

// Facts gives each finding with what to do, and how a design stands.
func (x *Report) Facts() (facts []result.Fact) {
	add := func(label, text string) { facts = append(facts, result.Fact{Label: label, Text: text}) }
	for _, f := range x.Findings {
		add(strings.ToUpper(string(f.Kind[:1]))+string(f.Kind[1:]), f.Evidence)
		add("What to do", f.Advice)
	}
	for _, text := range x.Unjudged {
		add("Not judged", text)
	}
	d := x.Design
	if d == nil {
		return facts
	}
	if x.DesignHolds == nil {
		add("Design", "the log cannot tell whether it holds: "+d.Reason)
	} else if *x.DesignHolds {
		add("Design", fmt.Sprintf("it holds: on the plant in this log it %s, against its own %.3g", peaking(d.Found.Nominal), d.Peak))
	}
	if d.Is != "" {
		add("Plant then", d.Was)
		add("Plant now", d.Is)
	}
	if d.Response != nil {
		add("Response", fmt.Sprintf("the largest setpoint change differs from the design's prediction by %.0f%% of its size",
			100*d.Response.Miss))
	}
	return facts
}

// Table returns the figures, with a label and then a cell for each report in a row. With several, the first row names them.
func (all Reports) Table() (rows [][]string) {
	add := func(label string, cell func(*Report) string) {
		row := []string{label}
		for _, x := range all {
			row = append(row, strings.Join(strings.FieldsFunc(cell(x), unicode.IsControl), " "))
		}
		rows = append(rows, row)
	}
	percent := func(share float64) string { return phrase.Short(phrase.Rounded(100*share, 2)) + "%" }
	if len(all) > 1 {
		add("Log", func(x *Report) string { return x.Log })
		add("Findings", (*Report).Kinds)
	}
	add("Error", func(x *Report) string { return x.inControl(phrase.Short(x.RMSError) + " RMS") })
	add("Travel", func(x *Report) string { return x.inControl(phrase.Short(x.Travel) + " of " + x.Control + " an hour") })
	add("Time", func(x *Report) string {
		text := percent(x.AtLimit) + " at a limit"
		if x.Manual != nil {
			text += ", " + percent(*x.Manual) + " in manual"
		}
		if x.ShutDown > 0 {
			text += ", " + percent(x.ShutDown) + " shut down"
		}
		return text
	})
	add("Gains", func(x *Report) string {
		if x.Controller == nil {
			return "the log does not fix them"
		}
		return result.GainsWithin(*x.Controller, x.Ranges)
	})
	if len(all) == 1 {
		add("Read", func(x *Report) string { return x.Read })
	}
	return rows
}

// WriteSummary writes what is wrong now and what to do, and then each log's figures side by side.
func (all Reports) WriteSummary(w io.Writer) error {
	var text strings.Builder
	fmt.Fprintf(&text, "Verdict\t%s\n", all.Now().Verdict())
	for _, fact := range all.Now().Facts() {
		fmt.Fprintf(&text, "%s\t%s\n", fact.Label, fact.Text)
	}
	for _, row := range all.Table() {
		text.WriteString(strings.Join(row, "\t") + "\n")
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(table, text.String()); err != nil {
		return err
	}
	return table.Flush()
}

// inControl returns a figure that is taken while the loop is in control, unless it never was.
func (x *Report) inControl(figure string) string {
	if x.Manual != nil && *x.Manual+x.ShutDown > 1-1e-9 {
		return "not measured, as the loop was never in control"
	}
	return figure
}
