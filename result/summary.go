package result

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"
	"unicode"

	"alphapi/internal/kernel/phrase"
	"alphapi/solver"
)

// Caveat says what the checks are worth.
const Caveat = "The checks are numerical evidence over this region, not proof."

// ShapingCaveat is the Caveat for a problem with outputs.
const ShapingCaveat = "The checks are numerical evidence about linear models, not proof."

// Fact is one labelled line about a result.
type Fact struct{ Label, Text string }

// Facts describes the level, method, data, region and guarantee in words. For a problem
// with outputs, it describes the model and the loop.
func (f *File) Facts() []Fact {
	if f.Shaping != nil {
		return f.outputFacts()
	}
	level := fmt.Sprintf("γ = %.6g", f.Gamma)
	switch s := f.Search; {
	case len(f.Problem.Problem.Disturbances) == 0:
		level = "none: with no disturbances, this is optimal control"
	case s == nil || f.Status != solver.Accepted:
	case s.Estimate:
		level += ", the least found: an estimate for this basis and region"
		if f.Data != nil {
			level += ", and for this log"
		}
	default:
		level += ", within 1% of the least feasible"
	}
	method := string(f.Method) + " α-policy iteration"
	if f.Method == solver.FittedModel {
		method = "α-policy iteration on a model fitted to the log"
	}
	if f.Iterations == 0 && f.Status != solver.NotConverged {
		method = "none: the verdict came before any iteration"
	} else if f.Start != "" {
		method += fmt.Sprintf(", %s from the %s start", phrase.Count(f.Iterations, "iteration"), f.Start)
	}
	facts := []Fact{{"Level", level}, {"Method", method}}
	if d := f.Data; d != nil {
		windows := fmt.Sprintf("%d intervals of %.3g s (%d held out)", d.Intervals, d.Interval, d.HeldOut)
		if d.Smooth {
			windows = fmt.Sprintf("%d smooth windows of %.3g s", d.Intervals, d.Interval)
		}
		facts = append(facts,
			Fact{"Data", fmt.Sprintf("rows %d, runs %d, gaps %d; %s for %d unknowns", d.Rows, d.Runs, d.Gaps, windows, d.Unknowns)})
	}
	return slices.Concat(facts, f.settingFacts(), []Fact{{"Region", f.ranges(f.Region)}}, f.guaranteeFacts(), f.uncertaintyFacts())
}

// settingFacts gives the notes on the logs, and the operating point.
func (f *File) settingFacts() (facts []Fact) {
	for _, note := range f.Notes {
		facts = append(facts, Fact{"Note", note})
	}
	if p := f.Problem.Problem; f.OperatingPoint != nil {
		var values []string
		for _, name := range slices.Concat(p.States, p.Controls, p.Disturbances) {
			values = append(values, fmt.Sprintf("%s = %.6g", name, f.OperatingPoint[name]))
		}
		facts = append(facts, Fact{"Operating point", strings.Join(values, ", ")})
	}
	return facts
}

// ranges describes a box in the rig's own units.
func (f *File) ranges(r solver.Region) string {
	var ranges []string
	for i, name := range f.Problem.Problem.States {
		// An offset must not swallow the digits of the range.
		steady, digits := f.OperatingPoint[name], 4
		for size := r.Upper[i] - r.Lower[i]; digits < 15 && math.Abs(steady) > 10*size; size *= 10 {
			digits++
		}
		ranges = append(ranges, fmt.Sprintf("%s from %.*g to %.*g", name, digits, steady+r.Lower[i], digits, steady+r.Upper[i]))
	}
	return strings.Join(ranges, ", ")
}

// WriteSummary writes the verdict, controller and checks for a person to read.
// It leaves out the weights of a result that was not accepted.
func (f *File) WriteSummary(w io.Writer) error {
	var text strings.Builder
	line := func(cells ...string) { text.WriteString(strings.Join(cells, "\t") + "\n") }
	if title := f.Problem.Title; title != "" {
		line(oneLine(title))
	}
	for _, read := range f.Read {
		line("Read", oneLine(read))
	}
	line("Verdict", string(f.Status))
	for _, fact := range f.Facts() {
		line(fact.Label, fact.Text)
	}
	if f.Status == solver.Accepted {
		formulas, controls := f.Formulas(), len(f.Problem.Problem.Controls)
		headings := map[int]string{0: "Value function", 1: "Controller", 1 + controls: "Worst disturbance"}
		for i, formula := range formulas {
			if heading, ok := headings[i]; ok {
				line("\n" + heading)
			}
			line(wrap(formula))
		}
	}
	if lines := f.Listing(); lines != nil && f.Shaping == nil {
		line("\nAs it will run\n  " + strings.Join(lines, "\n  "))
	}
	if len(f.Checks) > 0 {
		line("\nChecks")
		for _, c := range f.Checks {
			line(map[bool]string{true: "  pass", false: "  FAIL"}[c.Passed], c.Name, c.Detail)
		}
		if f.Shaping != nil {
			line(ShapingCaveat)
		} else {
			line(Caveat)
		}
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(table, text.String()); err != nil {
		return err
	}
	return table.Flush()
}

// wrap breaks a formula between terms to fit 100 columns.
func wrap(f Formula) string {
	lines := []string{"  " + f.Name + " ="}
	for _, term := range f.Terms {
		if len(lines[len(lines)-1])+len(term) >= 100 {
			lines = append(lines, "     ")
		}
		lines[len(lines)-1] += " " + term
	}
	return strings.Join(lines, "\n")
}

// oneLine returns a user's text without its control characters.
func oneLine(text string) string {
	return strings.Join(strings.FieldsFunc(text, unicode.IsControl), " ")
}
