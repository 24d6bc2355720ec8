package excitation

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/clean/record"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/phrase"
	"alphapi/internal/verdict"
)

// SameSignal is the relative difference below which two signals count as one.
const SameSignal = 1e-5

// Confounded lists the inputs whose effects the log cannot tell apart, as each
// follows from the others. Rest says that the plant's rest point is unknown too.
func Confounded(l *record.Log, rest bool) (inputs []int) {
	columns, one := inputColumns(l)
	for j, column := range columns {
		others := slices.Concat(columns[:j], columns[j+1:])
		if rest {
			others = append(others, one)
		}
		// An input with no second level that lasts is a test by pulses.
		if floats.Min(column) < floats.Max(column) && others.Explain(column, SameSignal) {
			inputs = append(inputs, j)
		}
	}
	return inputs
}

// HidesOffset reports whether some sum of the inputs is constant. An offset then
// looks like a change in their effect, and the log cannot test for one.
func HidesOffset(l *record.Log) bool {
	columns, one := inputColumns(l)
	return columns.Explain(one, SameSignal)
}

// inputColumns returns a column for each input, and a column of ones.
func inputColumns(l *record.Log) (linalg.Columns, []float64) {
	values := l.InputValues()
	columns := linalg.NewColumns(len(values), l.Inputs())
	for i, row := range values {
		columns.SetRow(i, row)
	}
	return columns, slices.Repeat([]float64{1}, len(values))
}

// Varied returns an *ExcitationError unless every signal of a log moves, and each input
// moves apart from the others. Names labels the signals, and so many of the inputs are controls.
func Varied(log *record.Log, names []string, controls int) error {
	var flat, tied []string
	lower, upper := log.Range()
	for k, name := range names {
		if !(upper[k]-lower[k] > 1/record.MaxValue && log.Deviation[k] > 0) {
			flat = append(flat, name)
		}
	}
	if flat != nil {
		e := &verdict.ExcitationError{Terms: flat, Cause: "there is no change in " + phrase.List(flat, 6)}
		e.Advice = "check that the columns are the right ones, and leave out a disturbance that stayed as it was"
		if k := slices.Index(names, flat[0]); k >= log.States && k < log.States+controls {
			e.Advice = fmt.Sprintf("if %s was stepped as the log began, with the plant at rest, give its value before that: "+
				"add initial = { %[1]s = 0 } under [log], with that value for 0; otherwise record a step in it", flat[0])
		}
		return e
	}
	for _, j := range Confounded(log, true) {
		tied = append(tied, names[log.States+j])
	}
	if tied != nil {
		return &verdict.ExcitationError{Terms: tied, Cause: phrase.List(tied, 6) + " move only together"}
	}
	return nil
}
