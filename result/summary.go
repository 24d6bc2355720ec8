package result

import (
	"fmt"
	"io"
	"math"
	"strings"
	"text/tabwriter"
	"unicode"

	"alphapi/solver"
)

// Caveat says what the checks are worth.
const Caveat = "The checks are numerical evidence over this region, not proof."

// Formula is V, a control or a disturbance, written out.
type Formula struct {
	Name string
	// Terms are the signed products, as in "-0.5*x1" and "+ 2*x1*x2".
	Terms []string
}

// String returns the formula in the syntax of a problem file's expressions.
func (f Formula) String() string { return f.Name + " = " + strings.Join(f.Terms, " ") }

// Formulas returns V, then the controls, then the worst disturbances, with
// weights to six digits. It returns nil if there is no Controller.
func (f *File) Formulas() []Formula {
	c := f.Controller
	if c == nil {
		return nil
	}
	p := c.Problem()
	formulas := []Formula{formula("V", p.Critic.Terms(), c.Critic)}
	for j, name := range p.Controls {
		formulas = append(formulas, formula(name, p.Actor.Terms(), c.Actor[j]))
	}
	for j, name := range p.Disturbances {
		formulas = append(formulas, formula(name, p.Disturbance.Terms(), c.Disturbance[j]))
	}
	return formulas
}

func formula(name string, terms []string, weights []float64) Formula {
	f := Formula{Name: name}
	for k, w := range weights {
		sign := "+ "
		if w < 0 {
			sign = "- "
		}
		if k == 0 {
			sign = strings.Trim(sign, "+ ")
		}
		f.Terms = append(f.Terms, fmt.Sprintf("%s%.6g*%s", sign, math.Abs(w), terms[k]))
	}
	return f
}

// Fact is one labelled line about a result.
type Fact struct{ Label, Text string }

// Facts describes the level, method, data and region in words.
func (f *File) Facts() []Fact {
	level := fmt.Sprintf("γ = %.6g", f.Gamma)
	switch s := f.Search; {
	case len(f.Problem.Problem.Disturbances) == 0:
		level = "none: with no disturbances, this is optimal control"
	case s == nil || f.Status != solver.Accepted:
	case s.Estimate:
		level += ", the least found: an estimate for this basis and region"
	default:
		level += ", within 1% of the least feasible"
	}
	method := string(f.Method) + " α-policy iteration"
	if f.Start != "" {
		noun := "iterations"
		if f.Iterations == 1 {
			noun = "iteration"
		}
		method += fmt.Sprintf(", %d %s from the %s start", f.Iterations, noun, f.Start)
	}
	facts := []Fact{{"Level", level}, {"Method", method}}
	if d := f.Data; d != nil {
		facts = append(facts, Fact{"Data", fmt.Sprintf("rows %d, runs %d, gaps %d; %d intervals of %.3g s (%d held out) for %d unknowns",
			d.Rows, d.Runs, d.Gaps, d.Intervals, d.Interval, d.HeldOut, d.Unknowns)})
	}
	var ranges []string
	for i, name := range f.Problem.Problem.States {
		ranges = append(ranges, fmt.Sprintf("%s from %.4g to %.4g", name, f.Region.Lower[i], f.Region.Upper[i]))
	}
	return append(facts, Fact{"Region", strings.Join(ranges, ", ")})
}

// WriteSummary writes the verdict, controller and checks for a person to read.
// It leaves out the weights of a result that was not accepted.
func (f *File) WriteSummary(w io.Writer) error {
	var text strings.Builder
	line := func(cells ...string) { text.WriteString(strings.Join(cells, "\t") + "\n") }
	if title := f.Problem.Title; title != "" {
		line(strings.Join(strings.FieldsFunc(title, unicode.IsControl), " "))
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
	if len(f.Checks) > 0 {
		line("\nChecks")
		for _, c := range f.Checks {
			line(map[bool]string{true: "  pass", false: "  FAIL"}[c.Passed], c.Name, c.Detail)
		}
		line(Caveat)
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
