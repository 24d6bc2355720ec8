package starter

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"alphapi/block"
	"alphapi/internal/read/clock"
	"alphapi/internal/read/firmware"
	"alphapi/logfile"
)

// mostOthers is the most other signals that a starting problem mentions.
const mostOthers = 8

var notInName = regexp.MustCompile(`[^A-Za-z0-9_]+`)

// namer names the signals of a problem.
type namer struct {
	contents logfile.Contents
	names    []string
	// named has the signal that each name is for.
	named []logfile.Signal
}

// of returns the name that a signal was given.
func (n *namer) of(s logfile.Signal) string {
	return n.names[slices.IndexFunc(n.named, func(own logfile.Signal) bool { return same(own, s) })]
}

// add returns a new name for a signal, with its entry in columns. Usual is for one that has no name of its own.
func (n *namer) add(s logfile.Signal, usual string) (name, entry string) {
	name = strings.Trim(notInName.ReplaceAllString(s.Name, "_"), "_")
	name = name[:min(len(name), 40)]
	if (n.contents.Firmware == firmware.Marlin.Name || n.contents.Firmware == firmware.Prusa.Name) && len(name) <= 2 {
		name = map[string]string{"u": "power", "y": "temperature", "x": "signal"}[usual]
	} else if name == "" || name[0] <= '9' {
		name = usual + name
	}
	for base, k := name, 2; name == "t" || slices.Contains(n.names, name); k++ {
		name = base + strconv.Itoa(k)
	}
	n.names, n.named = append(n.names, name), append(n.named, s)
	return name, name + " = " + key(n.contents, s)
}

// File is a starting problem in parts, each of which is whole lines.
type File struct {
	// Control and Output are the names that it gives those signals.
	Control, Output string
	// Top has its top-level keys, Block the tables of the controller that the log shows, and Log the last table.
	Top, Block, Log string
}

func (f File) String() string { return f.Top + f.Block + f.Log }

// Problem returns the file for a table with some roles.
func Problem(c logfile.Contents, r Roles, o logfile.Options) (f File) {
	signals := &namer{contents: c}
	var columns, others []string
	add := func(s logfile.Signal, usual string) string {
		name, entry := signals.add(s, usual)
		columns = append(columns, entry)
		return name
	}
	if c.Time >= 0 && o.SampleTime == 0 && !hasOwnTimes(c, r) {
		columns = []string{"t = " + key(c, c.Signals[c.Time])}
	}
	f.Control, f.Output = add(r.Control, "u"), add(r.Output, "y")
	var inner, setpoints []string
	for k, l := range append([]Level{{r.Output, r.Setpoint}}, r.Inner...) {
		name := f.Output
		if k > 0 {
			name = add(l.Output, "y")
			inner = append(inner, strconv.Quote(name))
		}
		if l.Setpoint != nil {
			setpoints = append(setpoints, name+" = "+key(c, *l.Setpoint))
		}
	}
	controls, disturbance := strconv.Quote(f.Control), r.Disturbance
	if r.Second != nil && r.Block == "" {
		controls += ", " + strconv.Quote(add(*r.Second, "u"))
	} else if r.Second != nil {
		disturbance = r.Second
	}
	f.Top = fmt.Sprintf("outputs = [%q]\ncontrols = [%s]\n", f.Output, controls)
	if disturbance != nil {
		f.Top += fmt.Sprintf("disturbances = [%q]\n", add(*disturbance, "u"))
	}
	for _, s := range r.Others[:min(len(r.Others), mostOthers)] {
		_, entry := signals.add(s, "y")
		others = append(others, entry)
	}
	if others != nil {
		f.Top += fmt.Sprintf("# Other signals: %s\n", strings.Join(others, ", "))
	}
	f.Top += r.doubts(signals.of)
	if inner != nil {
		f.Block = fmt.Sprintf("\n[loop]\ninner = [%s]  # it seems to be a cascade\n", strings.Join(inner, ", "))
	}
	if r.Block != "" {
		f.Block += fmt.Sprintf("\n[block]\nkind = %q\nfull_power = %g\n", r.Block, r.FullPower)
	}
	if kind := block.Find(r.Block); kind != nil && slices.Contains(kind.VersionNames(), c.Version) {
		f.Block += fmt.Sprintf("version = %q\n", c.Version)
	}
	top, log := heaterKeys(r, f.Control)
	o.TimeUnit = cmp.Or(o.TimeUnit, c.TimeUnit)
	f.Top, f.Log = f.Top+top, logTable(c, r, o, columns, setpoints)+log
	return f
}

// logTable writes [log], for the entries of columns and setpoints.
func logTable(c logfile.Contents, r Roles, o logfile.Options, columns, setpoints []string) string {
	var text strings.Builder
	fmt.Fprintf(&text, "\n[log]\ncolumns = { %s }\n", strings.Join(columns, ", "))
	if setpoints != nil {
		fmt.Fprintf(&text, "setpoints = { %s }\n", strings.Join(setpoints, ", "))
	}
	if r.Mode != nil && r.Second == nil {
		fmt.Fprintf(&text, "mode = %s\n", key(c, *r.Mode))
	}
	for _, option := range [][2]string{{"sheet", o.Sheet}, {"decimal", o.Decimal}, {"encoding", o.Encoding},
		{"time_unit", o.TimeUnit}, {"date_order", o.DateOrder}} {
		if option[1] != "" {
			fmt.Fprintf(&text, "%s = %q\n", option[0], printable(option[1]))
		}
	}
	if o.SampleTime > 0 {
		fmt.Fprintf(&text, "sample_time = %g\n", o.SampleTime)
	} else if c.Time < 0 {
		fmt.Fprintln(&text, "# The log has no clock. Give the seconds between its rows:\n# sample_time = 1")
	} else if c.Doubt != "" && o.TimeUnit == "" {
		fmt.Fprintln(&text, "# The log does not say what its times are. Give their unit:\n# time_unit = \"ms\"")
	}
	return text.String()
}

// hasOwnTimes reports whether the control and the output each follow a clock of their own.
func hasOwnTimes(c logfile.Contents, r Roles) bool {
	follows := func(s logfile.Signal) bool {
		return slices.ContainsFunc(c.Signals, func(t logfile.Signal) bool {
			return t.Position == s.Position-1 && t.Counts && clock.Mentions(t.Heading)
		})
	}
	return follows(r.Control) && follows(r.Output)
}

// Column is how a problem can name one signal of a table.
type Column struct {
	// Name is unlike that of any other. Heading is the value for log.columns, unless it is empty and the Position serves.
	Name, Heading string
	Position      int
}

// Columns returns one for each signal. The control and the output have the names that Problem gives them.
func Columns(c logfile.Contents, r Roles) []Column {
	names, all := &namer{contents: c}, make([]Column, len(c.Signals))
	for _, usual := range []string{"u", "y", "x"} {
		for k, s := range c.Signals {
			if all[k].Name == "" && (usual == "x" || same(s, map[string]logfile.Signal{"u": r.Control, "y": r.Output}[usual])) {
				all[k].Name, _ = names.add(s, usual)
				if all[k].Heading, _ = strconv.Unquote(key(c, s)); all[k].Heading == "" { // a position has no quotes
					all[k].Position = s.Position
				}
			}
		}
	}
	return all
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
