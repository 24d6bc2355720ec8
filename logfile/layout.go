// Package logfile is for callers who read or write logs themselves. A log is a table with a column for time and one
// for each state, control and disturbance.
//
// It reads delimited text as spreadsheets and data loggers save it, a serial monitor's
// text, the logs of Marlin, Klipper and ESPHome, JSON lines, LabVIEW's .lvm, xlsx workbooks and level 5 MAT-files, and tells them
// apart by content. Each layout yields cells under names (open.go), one reader parses them
// (reader.go), and one stage turns them into timed rows (rows.go). Where a file could
// mean two things, the error says which field of the problem file's [log]
// table, and so of [Options], settles it.
package logfile

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"

	"alphapi/internal/read/clock"
	"alphapi/sim"
)

// Limits on a log. There is none on the length of text with full rows.
const (
	MaxLineLength = 1 << 20 // bytes
	MaxPreamble   = 1000    // lines above the header
	MaxPosition   = 1 << 14 // of a column
	// MaxBinarySize is the limit in bytes on a workbook or a MAT-file, and
	// MaxUnpackedSize that on a workbook's contents, or on the variables read.
	MaxBinarySize   = 256 << 20
	MaxUnpackedSize = 512 << 20
	// MaxTableValues is the limit on the values that are read from a MAT-file, or
	// from a log that has each signal on its own rows, or its newest row first.
	MaxTableValues = 20_000_000
)

// Layout names the signals that a log holds and says how to read it.
type Layout struct {
	States, Controls, Disturbances []string
	Options
	// NewRun, if it is not nil, is called before the first row after Klipper's clock began again. The times run on, after a gap.
	NewRun func() error
}

// Options settles what a file leaves open. The zero value detects everything
// that can be detected.
type Options struct {
	// Columns maps a signal's name, or "t", to its heading where they differ. For a
	// MAT-file that may be a path, such as "data(:,2)" or "run.Y(2).Data".
	Columns map[string]string
	// Positions maps a name to its column instead, counted from 1: in text or a sheet,
	// which then need no header, or in a MAT-file's only matrix.
	Positions map[string]int
	// TimeUnit is the unit of a numeric time column, such as "ms" or "min". It
	// overrides a heading's unit and a sheet's time format.
	TimeUnit string
	// Decimal is the decimal mark of numbers that are written as text, "." or ",".
	Decimal string
	// DateOrder is "dmy", "mdy" or "ymd", for dates such as 01/02/2024.
	DateOrder string
	// Encoding is the name of a code page, such as "windows-1252".
	Encoding string
	// SampleTime is the time between rows in seconds. If it is not zero, no time
	// column is read.
	SampleTime float64
	// Sheet names the sheet of a workbook, where several have the columns.
	Sheet string
	// Mode names the signal, if any, whose cells may be words such as AUTO and MAN. See Automatic and Manual.
	Mode string
	// Linear says that the inputs are samples of smooth signals, and are not
	// held. It matters here only where signals on separate rows are merged.
	Linear bool
}

// Validate returns an error for the first invalid option, or nil.
func (o Options) Validate() error {
	if _, known := clock.ParseUnit(o.TimeUnit); o.TimeUnit != "" && !known {
		return fmt.Errorf("the time unit must be ns, us, ms, s, min, h or d, not %.40q", o.TimeUnit)
	}
	if !slices.Contains([]string{"", ".", ","}, o.Decimal) {
		return fmt.Errorf(`the decimal mark must be "." or ",", not %.40q`, o.Decimal)
	}
	if !slices.Contains(append(clock.Orders[:], ""), o.DateOrder) {
		return fmt.Errorf(`the date order must be "dmy", "mdy" or "ymd", not %.40q`, o.DateOrder)
	}
	if o.SampleTime != 0 && !(o.SampleTime >= 1e-12 && o.SampleTime <= 1e12) {
		return fmt.Errorf("the sample time must be from 1e-12 to 1e12 seconds, not %g", o.SampleTime)
	}
	seen := map[int]string{}
	for _, name := range slices.Sorted(maps.Keys(o.Positions)) {
		switch position := o.Positions[name]; {
		case position < 1 || position > MaxPosition:
			return fmt.Errorf("the position of %s must be from 1 to %d, not %d", name, MaxPosition, position)
		case seen[position] != "":
			return fmt.Errorf("%s and %s both have the position %d", seen[position], name, position)
		default:
			seen[position] = name
		}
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

// logged lists the columns that a file must have.
func (l Layout) logged() []string {
	if l.SampleTime > 0 {
		return l.names()[1:]
	}
	return l.names()
}

// heading returns the text that heads a signal's column.
func (l Layout) heading(name string) string { return cmp.Or(l.Columns[name], name) }

// sample returns the sample that shares row's memory.
func (l *Layout) sample(row []float64) sim.Sample {
	u := 1 + len(l.States)
	w := u + len(l.Controls)
	return sim.Sample{T: row[0], X: row[1:u:u], U: row[u:w:w], W: row[w:len(row):len(row)]}
}
