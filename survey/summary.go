package survey

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"alphapi/checkup"
	"alphapi/internal/kernel/phrase"
	"alphapi/logfile"
	"alphapi/result"
)

// Verdict says in a sentence how many loops need work.
func (s *Survey) Verdict() string {
	var found, unread int
	for _, l := range s.Loops {
		if len(l.Findings) > 0 {
			found++
		} else if l.Error != "" {
			unread++
		}
	}
	checked := phrase.Count(len(s.Loops)-unread, "loop")
	text := "nothing wrong was found in " + checked
	if found > 0 {
		text = fmt.Sprintf("something is wrong with %d of %s; start with %s", found, checked, s.Loops[0].Tag)
	}
	if unread > 0 {
		text += fmt.Sprintf("; %d more could not be checked", unread)
	}
	return text
}

// mostListed is the most tags in a sentence.
const mostListed = 20

// Links says which loops swing together, and which are in cascade.
func (s *Survey) Links() (facts []result.Fact) {
	const together = "%s swing about every %s, so they may have one cause; %s"
	const cascade = "the control of %s is the setpoint of %s; mend or tune %[2]s first, or tune the two together"
	for _, swing := range s.Swings {
		advice := "none of them seems to be the source, so look for what else cycles with that period"
		if len(swing.Sources) > 0 {
			advice = "mend " + phrase.List(swing.Sources, mostListed) + " first, and then check the others again"
		}
		facts = append(facts, result.Fact{Label: "One period", Text: fmt.Sprintf(together,
			phrase.List(swing.Tags, mostListed), phrase.Duration(swing.Period), advice)})
	}
	for _, c := range s.Cascades {
		facts = append(facts, result.Fact{Label: "Cascade", Text: fmt.Sprintf(cascade, c.Outer, c.Inner)})
	}
	return facts
}

// State says in a few words how a loop is.
func (l *Loop) State() string {
	switch {
	case l.Error != "":
		return "not checked"
	case len(l.Findings) > 0:
		return l.Kinds()
	case l.Unjudged != nil:
		return "nothing, but not all could be judged"
	}
	return "nothing"
}

// ErrorSize writes its RMS error, in the units of its output. It is empty if the loop was not checked.
func (l *Loop) ErrorSize() string {
	if l.Error != "" {
		return ""
	}
	return phrase.Short(l.RMSError)
}

// Facts says what is wrong with a loop, what to do, and whether its record is enough to retune it.
func (l *Loop) Facts() []result.Fact {
	if l.Error != "" {
		return []result.Fact{{Label: "Not checked", Text: l.Error}}
	}
	facts := append(l.Report.Facts(), result.Fact{Label: "Enough to retune", Text: l.Retune.Answer + ": " + l.Retune.Reason})
	for _, text := range l.Warnings {
		facts = append(facts, result.Fact{Label: "Warning", Text: text})
	}
	return facts
}

// Figures has its error, travel, time and gains.
func (l *Loop) Figures() (facts []result.Fact) {
	if l.Error != "" {
		return nil
	}
	for _, row := range (checkup.Reports{l.Report}).Table() {
		if row[0] == "Gains" && l.Screened && l.Controller == nil {
			row[1] = "not found, as the loops of a large export are not fitted; check this one by itself"
		}
		facts = append(facts, result.Fact{Label: row[0], Text: row[1]})
	}
	return facts
}

// WriteJSON writes all its fields.
func (s *Survey) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(s)
}

// WriteSummary writes the verdict, a line for each loop, and then the facts of those that need work.
func (s *Survey) WriteSummary(w io.Writer) error {
	var text strings.Builder
	line := func(cells ...string) {
		for k, cell := range cells {
			cells[k] = strings.Join(strings.FieldsFunc(cell, unicode.IsControl), " ")
		}
		text.WriteString(strings.Join(cells, "\t") + "\n")
	}
	line("Verdict", s.Verdict())
	for _, fact := range s.Links() {
		line(fact.Label, fact.Text)
	}
	line("Next", "alphapi inspect LOG --loop TAG gives the problem file for one loop, to check it in full or to retune it")
	line()
	line("Loop", "Found", "RMS error", "Enough to retune")
	for _, l := range s.Loops {
		line(l.Tag, l.State(), l.ErrorSize(), l.Retune.Answer)
	}
	for _, l := range s.Loops {
		if len(l.Findings) == 0 && l.Error == "" && l.Warnings == nil {
			continue
		}
		line()
		line(l.Tag)
		for _, fact := range l.Facts() {
			line("  "+fact.Label, fact.Text)
		}
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(table, strings.ToValidUTF8(text.String(), "\uFFFD")); err != nil {
		return err
	}
	return table.Flush()
}

// WriteCSV writes a row for each loop, worst first. A cell is empty where there is no figure, and no text in it is a formula.
func (s *Survey) WriteCSV(w io.Writer) error {
	rows := [][]string{strings.Fields("tag found what_is_wrong what_to_do not_judged enough_to_retune why swings_with " +
		"outer_loop rms_error travel_per_hour at_limit in_manual period_s kp ki kd")}
	for _, l := range s.Loops {
		row := s.words(l)
		for k, cell := range row {
			row[k] = logfile.AsText(cell)
		}
		rows = append(rows, append(row, l.numbers()...))
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// words returns the cells of a loop's row that are text.
func (s *Survey) words(l *Loop) []string {
	var evidence, advice, partners, outer []string
	for _, f := range l.Findings {
		evidence, advice = append(evidence, f.Evidence), append(advice, f.Advice)
	}
	for _, swing := range s.Swings {
		if slices.Contains(swing.Tags, l.Tag) {
			partners = slices.DeleteFunc(slices.Clone(swing.Tags), func(tag string) bool { return tag == l.Tag })
		}
	}
	for _, c := range s.Cascades {
		if c.Inner == l.Tag {
			outer = append(outer, c.Outer)
		}
	}
	return []string{l.Tag, l.State(), strings.Join(evidence, ". "), strings.Join(advice, ". "),
		l.Error + strings.Join(l.Unjudged, ". "), l.Retune.Answer, l.Retune.Reason,
		strings.Join(partners, ", "), strings.Join(outer, ", ")}
}

// numbers returns the other cells.
func (l *Loop) numbers() (cells []string) {
	var errorSize, travel, atLimit, period, kp, ki, kd *float64
	if l.Error == "" {
		errorSize, travel, atLimit = &l.RMSError, &l.Travel, &l.AtLimit
	}
	if swing := finding(l.Report, checkup.Oscillation); swing != nil {
		period = &swing.Period
	}
	if g := l.Controller; g != nil {
		kp, ki, kd = &g.Kp, &g.Ki, &g.Kd
	}
	for _, v := range []*float64{errorSize, travel, atLimit, l.Manual, period, kp, ki, kd} {
		if cells = append(cells, ""); v != nil {
			cells[len(cells)-1] = strconv.FormatFloat(*v, 'g', 4, 64)
		}
	}
	return cells
}
