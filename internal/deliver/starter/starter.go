package starter

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"alphapi/internal/read/clock"
	"alphapi/logfile"
)

// mostOthers is the most other signals that a starting problem mentions.
const mostOthers = 8

var notInName = regexp.MustCompile(`[^A-Za-z0-9_]+`)

// starter returns a problem file, whose last table is [log].
func starter(c logfile.Contents, o logfile.Options) string {
	r, names := guess(candidates(c)), []string{"t"}
	entry := func(s logfile.Signal, letter string) string {
		name := strings.Trim(notInName.ReplaceAllString(s.Name, "_"), "_")
		name = name[:min(len(name), 40)]
		if name == "" || name[0] <= '9' {
			name = letter + name
		}
		for base, k := name, 2; slices.Contains(names, name); k++ {
			name = base + strconv.Itoa(k)
		}
		names = append(names, name)
		return name + " = " + key(c, s)
	}
	columns := []string{entry(r.control, "u"), entry(r.output, "y")}
	if c.Time >= 0 && !hasOwnTimes(c, r) {
		columns = slices.Insert(columns, 0, "t = "+key(c, c.Signals[c.Time]))
	}
	var text strings.Builder
	fmt.Fprintln(&text, "# A problem file to start from. Which signal is the control is a guess, so check it.")
	fmt.Fprintf(&text, "outputs = [%q]\ncontrols = [%q]\n", names[2], names[1])
	var others []string
	for _, s := range r.others[:min(len(r.others), mostOthers)] {
		others = append(others, entry(s, "y"))
	}
	if others != nil {
		fmt.Fprintf(&text, "# Other signals: %s\n", strings.Join(others, ", "))
	}
	fmt.Fprintf(&text, "\n[log]\ncolumns = { %s }\n", strings.Join(columns, ", "))
	if r.setpoint != nil {
		fmt.Fprintf(&text, "setpoints = { %s = %s }\n", names[2], key(c, *r.setpoint))
	}
	for _, option := range [][2]string{{"sheet", o.Sheet}, {"decimal", o.Decimal}, {"encoding", o.Encoding}} {
		if option[1] != "" {
			fmt.Fprintf(&text, "%s = %q\n", option[0], printable(option[1]))
		}
	}
	if c.Time < 0 {
		fmt.Fprintln(&text, "# The log has no clock. Give the seconds between its rows:\n# sample_time = 1")
	} else if c.Doubt != "" {
		fmt.Fprintln(&text, "# The log does not say what its times are. Give their unit:\n# time_unit = \"ms\"")
	}
	return text.String()
}

// hasOwnTimes reports whether the control and the output each follow a clock of their own.
func hasOwnTimes(c logfile.Contents, r roles) bool {
	follows := func(s logfile.Signal) bool {
		return slices.ContainsFunc(c.Signals, func(t logfile.Signal) bool {
			return t.Position == s.Position-1 && t.Counts && clock.Mentions(t.Heading)
		})
	}
	return follows(r.control) && follows(r.output)
}

// key returns a signal's entry in columns. That is its heading if it is plain and no other
// signal has it, as a heading survives a change of the columns' order.
func key(c logfile.Contents, s logfile.Signal) string {
	twin := slices.ContainsFunc(c.Signals, func(other logfile.Signal) bool {
		return other.Position != s.Position && other.Heading == s.Heading
	})
	switch {
	case s.Path != "":
		return strconv.Quote(printable(s.Path))
	case s.Heading == "" || twin || printable(s.Heading) != s.Heading || !utf8.ValidString(s.Heading):
		return place(s)
	}
	return strconv.Quote(s.Heading)
}
