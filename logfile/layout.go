// Package logfile reads and writes logs: tables with a column for time and one
// for each state, control and disturbance.
//
// It reads them as spreadsheets and data loggers save them. Where a file could
// mean two things, the error says which field of the problem file's [log]
// table, and so of [Options], settles it.
package logfile

import (
	"cmp"
	"fmt"
	"slices"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"

	"alphapi/sim"
)

// Limits on a log. There is none on its length.
const (
	MaxLineLength = 1 << 20 // bytes
	MaxPreamble   = 1000    // lines above the header
)

// Layout names the signals of a log and says how to read it.
type Layout struct {
	States, Controls, Disturbances []string
	Options
}

// Options settles what a file leaves open. The zero value detects everything
// that can be detected.
type Options struct {
	// Columns maps a signal's name, or "t", to its heading where they differ.
	Columns map[string]string
	// TimeUnit is the unit of a numeric time column, such as "ms" or "min".
	TimeUnit string
	// Decimal is the decimal mark, "." or ",".
	Decimal string
	// DateOrder is "dmy" or "mdy", for dates such as 01/02/2024.
	DateOrder string
	// Encoding is the name of a code page, such as "windows-1252".
	Encoding string
}

// Validate returns an error for the first invalid option, or nil.
func (o Options) Validate() error {
	if _, known := parseUnit(o.TimeUnit); o.TimeUnit != "" && !known {
		return fmt.Errorf("the time unit must be ns, us, ms, s, min, h or d, not %.40q", o.TimeUnit)
	}
	if !slices.Contains([]string{"", ".", ","}, o.Decimal) {
		return fmt.Errorf(`the decimal mark must be "." or ",", not %.40q`, o.Decimal)
	}
	if !slices.Contains([]string{"", "dmy", "mdy"}, o.DateOrder) {
		return fmt.Errorf(`the date order must be "dmy" or "mdy", not %.40q`, o.DateOrder)
	}
	if o.Encoding != "" && codePage(o.Encoding) == nil {
		return fmt.Errorf(`unknown encoding %.40q; use a name such as "windows-1252" or "shift_jis"`, o.Encoding)
	}
	return nil
}

// codePage returns nil for an unknown name.
func codePage(name string) encoding.Encoding {
	if e, err := htmlindex.Get(name); err == nil {
		return e
	}
	e, _ := ianaindex.IANA.Encoding(name)
	return e
}

// names lists the columns of a row: time, states, controls, disturbances.
func (l Layout) names() []string {
	return slices.Concat([]string{"t"}, l.States, l.Controls, l.Disturbances)
}

// heading returns the text that heads a signal's column.
func (l Layout) heading(name string) string { return cmp.Or(l.Columns[name], name) }

// sample returns the sample that shares row's memory.
func (l Layout) sample(row []float64) sim.Sample {
	u := 1 + len(l.States)
	w := u + len(l.Controls)
	return sim.Sample{T: row[0], X: row[1:u:u], U: row[u:w:w], W: row[w:len(row):len(row)]}
}
