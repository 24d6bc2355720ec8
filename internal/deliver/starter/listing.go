// Package starter writes what a log holds for a person to read, with a problem
// file to start from.
package starter

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"alphapi/logfile"
)

// Write lists each table's signals, and ends with a problem for the first that has
// enough of them. The options are those that the log was read with.
func Write(w io.Writer, tables []logfile.Contents, o logfile.Options) error {
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, c := range tables {
		if c.Sheet != "" {
			fmt.Fprintf(out, "Sheet %q\n", c.Sheet)
		}
		list(out, c)
	}
	usable, roles := First(tables)
	if usable < 0 {
		fmt.Fprintln(out, "A design needs a control and a measured signal, of the same length, that both vary.")
		return out.Flush()
	}
	if len(tables) > 1 {
		o.Sheet = tables[usable].Sheet
	}
	if err := out.Flush(); err != nil {
		return err
	}
	var export string
	if loops := Whole(Loops(tables[usable])); len(loops) > 1 {
		export = fmt.Sprintf("# It has %d loops: %s.\n# alphapi check LOG lists them worst first, and "+
			"alphapi inspect LOG --loop TAG gives the problem file for one.\n", len(loops), tagList(loops))
	}
	_, err := fmt.Fprint(w, export, "# A problem file to start from. Which signal is the control is a guess, so check it.\n",
		Problem(tables[usable], roles, o))
	return err
}

// WriteLoop writes only the problem, for the loop with a tag. The options are those that the log was read with.
func WriteLoop(w io.Writer, tables []logfile.Contents, tag string, o logfile.Options) error {
	c, r, err := FindLoop(tables, tag)
	if err != nil {
		return err
	}
	if len(tables) > 1 {
		o.Sheet = c.Sheet
	}
	_, err = fmt.Fprintf(w, "# A problem file to start from, for %s. The roles are from the tags.\n%s",
		printable(tag), Problem(c, r, o))
	return err
}

// First returns the place of the first table that has enough signals, or −1, with their roles.
func First(tables []logfile.Contents) (int, Roles) {
	for k, c := range tables {
		if roles, found := Guess(c); found {
			return k, roles
		}
	}
	return -1, Roles{}
}

func list(w io.Writer, c logfile.Contents) {
	if len(c.Signals) > 0 {
		fmt.Fprintf(w, "%s\tName\tLength\tFrom\tTo\n", map[bool]string{true: "Position", false: "Path"}[c.Signals[0].Path == ""])
	}
	for _, s := range c.Signals {
		// Adding zero drops the sign of a negative zero.
		fmt.Fprintf(w, "%s\t%s\t%d\t%.6g\t%.6g\n", printable(place(s)), printable(cmp.Or(s.Name, "-")), s.Length, s.Low+0, s.High+0)
	}
	if c.Mark != "" {
		fmt.Fprintf(w, "These figures may be wrong: %s; give --decimal . or --decimal ,\n", printable(c.Mark))
	}
	for _, other := range c.Others[:min(len(c.Others), 20)] {
		fmt.Fprintln(w, "Not a signal: "+printable(other))
	}
	switch {
	case len(c.Signals) == 0:
		fmt.Fprintln(w, "There are no columns of numbers.")
	case c.Time < 0:
		fmt.Fprintln(w, "Time step: unknown, as the log has no clock; give the seconds between rows as sample_time")
	case c.Doubt != "":
		fmt.Fprintf(w, "Time step: %.6g, from %s, in a unit that is in doubt: %s\n", c.Step, source(c.Signals[c.Time]),
			printable(c.Doubt))
	default:
		fmt.Fprintf(w, "Time step: %.6g s, from %s, %s\n", c.Step, source(c.Signals[c.Time]), c.Clock)
	}
	fmt.Fprintln(w)
}

func place(s logfile.Signal) string { return cmp.Or(s.Path, strconv.Itoa(s.Position)) }

func source(s logfile.Signal) string { return printable(cmp.Or(s.Path, "column "+place(s))) }

// printable keeps a file's text from acting on the terminal or the table.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, text)
}
