// Package history holds the whole record of a running loop. It tells when the loop was in control, in manual or shut
// down, and which stretches show the plant.
package history

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// MostRows is the most that a Record keeps, which is 24 days of seconds, and mostValues the most in all its columns. That is
// 64 MiB, which leaves a fit its room in 2 GB of address space. Beyond either, rows are left out evenly.
const MostRows, mostValues = 1 << 21, 1 << 23

// Record is one log, by columns.
type Record struct {
	// Time counts from the first row, in seconds.
	Time    []float64
	Columns [][]float64
	// Output, Control, Setpoint and Mode are among those. The last two are nil if they were not logged.
	Output, Control, Setpoint, Mode []float64
	// Each row stands for Stride of the log's. Step is the usual time between them.
	Stride int
	Step   float64
	// Spans cover the rows in order.
	Spans []Span
	// Upsets counts the stays in manual that Stretches left out, as each answered an upset.
	Upsets int

	seen  int
	start float64
}

// New returns an empty record with so many columns.
func New(columns int) *Record { return &Record{Columns: make([][]float64, columns), Stride: 1} }

// Add appends a row, whose values are given in parts.
func (r *Record) Add(time float64, parts ...[]float64) {
	if r.seen == 0 {
		r.start = time
	}
	if r.seen++; len(r.Time) == r.most() {
		r.Time, r.Stride = halved(r.Time), 2*r.Stride
		for c, column := range r.Columns {
			r.Columns[c] = halved(column)
		}
	}
	if (r.seen-1)%r.Stride != 0 {
		return
	}
	if len(r.Time) == cap(r.Time) {
		r.Time = r.grown(r.Time)
		for c, column := range r.Columns {
			r.Columns[c] = r.grown(column)
		}
	}
	r.Time = append(r.Time, time-r.start)
	var c int
	for _, part := range parts {
		for _, v := range part {
			r.Columns[c], c = append(r.Columns[c], v), c+1
		}
	}
}

// most returns the even number of rows that are kept.
func (r *Record) most() int { return min(MostRows, mostValues/(1+len(r.Columns))&^1) }

// grown returns a full column with more room. Append would leave five times the record as garbage. These sizes end exactly at
// the most, so the last copy is small, and memory that is never written costs nothing.
func (r *Record) grown(column []float64) []float64 {
	const factor = 8
	size := r.most()
	for size/factor > len(column) {
		size /= factor
	}
	return append(make([]float64, 0, size), column...)
}

func halved(values []float64) []float64 {
	for k := range len(values) / 2 {
		values[k] = values[2*k]
	}
	return values[:len(values)/2]
}

// Roles has the places of a loop's signals among the columns. That of one which was not logged is negative.
type Roles struct {
	Output, Control, Setpoint, Mode int
	// Automatic and Manual are the values of the mode's words. Other values are judged by what the control does.
	Automatic, Manual float64
}

// End finishes a record that has rows, and divides it into its Spans.
func (r *Record) End(roles Roles) {
	column := func(c int) []float64 {
		if c < 0 {
			return nil
		}
		return r.Columns[c]
	}
	r.Output, r.Control, r.Setpoint, r.Mode = column(roles.Output), column(roles.Control), column(roles.Setpoint), column(roles.Mode)
	r.Step = r.Length() / float64(max(1, len(r.Time)-1))
	if usual := Quantile(0.5, 1, len(r.Time), func(k int) float64 {
		return r.Time[k] - r.Time[k-1]
	}); usual > r.Step/gapSteps/gapSteps && usual < 0.8*r.Step {
		r.Step = usual
	}
	r.divide(roles)
}

// Length returns the seconds from the first row to the last.
func (r *Record) Length() float64 { return r.Time[len(r.Time)-1] }

// Row returns the first at or after a time.
func (r *Record) Row(time float64) int {
	k, _ := slices.BinarySearch(r.Time, time)
	return k
}

// sampledRows is the most from which a quantile is taken.
const sampledRows = 20_000

// Quantile returns about that of a value over the rows from one up to another. NaN is left out, and is the answer if all are.
func Quantile(share float64, from, to int, value func(row int) float64) float64 {
	var values []float64
	// The spacing wanders, so that it cannot fall in step with a cycle.
	for k, turn, stride := from, 0, 1+(to-from)/sampledRows; k < to; k, turn = k+1+turn*7919%(2*stride-1), turn+1 {
		if v := value(k); !math.IsNaN(v) {
			values = append(values, v)
		}
	}
	if values == nil {
		return math.NaN()
	}
	slices.Sort(values)
	return stat.Quantile(share, stat.Empirical, values, nil)
}
