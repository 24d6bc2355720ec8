package inventory

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"alphapi/logfile"
)

// mostOutputs is the most measured signals that a starting problem mentions.
const mostOutputs = 8

var (
	// controlName matches the usual names of a control.
	controlName = regexp.MustCompile(
		`^[uU]([\d_A-Z]|$)|^Q\d|(?i)input|command|cmd|control|force|torque|volt|pwm|duty|heater|pump|valve`,
	)
	notInName = regexp.MustCompile(`[^A-Za-z0-9_]+`)
)

// candidates lists the signals, other than time, that vary and could be read with it.
func candidates(c logfile.Contents) (signals []logfile.Signal) {
	var length int
	for _, s := range c.Signals {
		length = max(length, s.Length)
	}
	if c.Time >= 0 {
		length = c.Signals[c.Time].Length
	}
	for k, s := range c.Signals {
		if k != c.Time && s.Low < s.High && (s.Path == "" || s.Length == length) && !strings.EqualFold(s.Name, "time") {
			signals = append(signals, s)
		}
	}
	return signals
}

// starter returns a problem file. The control is the first signal with a control's
// name, or else the one that changes least often.
func starter(c logfile.Contents, o logfile.Options) string {
	signals := candidates(c)
	control := slices.IndexFunc(signals, func(s logfile.Signal) bool { return controlName.MatchString(s.Name) })
	if control < 0 {
		steadiest := slices.MinFunc(signals, func(a, b logfile.Signal) int { return a.Changes - b.Changes })
		control = slices.IndexFunc(signals, func(s logfile.Signal) bool { return s.Changes == steadiest.Changes })
	}
	signals = slices.Concat(signals[control:control+1], signals[:control], signals[control+1:])
	// The measured signal is the first that is not another control.
	slices.SortStableFunc(signals[1:], func(a, b logfile.Signal) int {
		return len(controlName.FindStringIndex(a.Name)) - len(controlName.FindStringIndex(b.Name))
	})
	names, columns := []string{"t"}, []string{}
	if c.Time >= 0 {
		columns = append(columns, "t = "+key(c.Signals[c.Time]))
	}
	for _, s := range signals[:min(len(signals), 1+mostOutputs)] {
		name := strings.Trim(notInName.ReplaceAllString(s.Name, "_"), "_")
		name = name[:min(len(name), 40)]
		if name == "" || name[0] <= '9' {
			name = map[bool]string{true: "u", false: "y"}[len(names) == 1] + name
		}
		for base, k := name, 2; slices.Contains(names, name); k++ {
			name = base + strconv.Itoa(k)
		}
		names, columns = append(names, name), append(columns, name+" = "+key(s))
	}
	var text strings.Builder
	fmt.Fprintln(&text, "# A problem file to start from. Which signal is the control is a guess, so check it.")
	fmt.Fprintf(&text, "outputs = [%q]\ncontrols = [%q]\n", names[2], names[1])
	if len(names) > 3 {
		fmt.Fprintf(&text, "# Other signals: %s\n", strings.Join(columns[len(columns)-len(names)+3:], ", "))
		columns = columns[:len(columns)-len(names)+3]
	}
	fmt.Fprintf(&text, "\n[log]\ncolumns = { %s }\n", strings.Join(columns, ", "))
	if c.Time < 0 {
		fmt.Fprintln(&text, "sample_time = 1 # replace 1 by the seconds between rows")
	} else if c.Doubt != "" {
		fmt.Fprintln(&text, `# time_unit = "ms" # give the unit of time`)
	}
	for _, option := range [][2]string{{"sheet", o.Sheet}, {"decimal", o.Decimal}, {"encoding", o.Encoding}} {
		if option[1] != "" {
			fmt.Fprintf(&text, "%s = %q\n", option[0], printable(option[1]))
		}
	}
	return text.String()
}

// key returns a signal's entry in columns.
func key(s logfile.Signal) string {
	if s.Path == "" {
		return place(s)
	}
	return strconv.Quote(printable(s.Path))
}
