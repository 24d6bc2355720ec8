package logfile

import (
	"errors"
	"fmt"
	"slices"

	"alphapi/internal/kernel/phrase"
	"alphapi/internal/read/clock"
)

// Summary says what was read from a log.
type Summary struct {
	// Rows counts the whole rows. Step is the usual time between them, and Length that
	// from the first to the last, in seconds.
	Rows         int
	Step, Length float64
	// Clock says where the times and their unit came from.
	Clock string
	// Notes state what was done beyond reading row for row, and each guess that could change
	// the result. Warnings count what was skipped.
	Notes, Warnings []string

	// stamp is the timestamp in the file's first row, if it has one, and before is the time from the earliest row to that.
	stamp, dateOrder string
	before           float64
	// zero is the time from that timestamp to the one that the rows count from.
	zero float64
	// merged is set if the signals were on separate rows.
	merged bool
}

// Origin returns the time that the rows count from, as the log's timestamps would write it: in seconds from 1970 if it is dated,
// and else from midnight. A date that can be read in two ways counts as none. It reports false if the log has no times of day.
func (s Summary) Origin() (seconds float64, dated, ok bool) {
	if seconds, dated, ok = clock.Wall(s.stamp, s.dateOrder); ok {
		seconds += s.zero
	}
	return seconds, dated, ok
}

// Since returns the seconds from the log's earliest row to a timestamp, which is written as those of the log are.
func (s Summary) Since(stamp string) (float64, error) {
	if s.stamp == "" {
		return 0, errors.New("the log's times are numbers, so give seconds from its first row")
	}
	c := clock.New("", "s", s.dateOrder)
	_, _ = c.Stamp(s.stamp) // it has been read once
	since, err := c.Stamp(stamp)
	return since + s.before, err
}

// String writes the rows, the step, the length and the clock for a person to read.
func (s Summary) String() string {
	return fmt.Sprintf("%s, one every %s, %s; %s", phrase.Count(s.Rows, "row"), phrase.Duration(s.Step), phrase.Duration(s.Length),
		s.Clock)
}

// span measures the times of the rows as they pass.
type span struct {
	rows        int
	first, last float64
	steps       []float64
}

func (s *span) add(t float64) {
	if s.rows == 0 {
		s.first = t
	} else if len(s.steps) < clockRows {
		s.steps = append(s.steps, t-s.last)
	}
	s.rows, s.last = s.rows+1, t
}

// step returns the mean of the first steps, without the gaps. Rows may be stamped in
// bursts, so it looks at several steps at a time.
func (s *span) step() float64 {
	var sums []float64
	group := 1 + len(s.steps)/40
	for steps := range slices.Chunk(s.steps[:len(s.steps)/group*group], group) {
		var sum float64
		for _, step := range steps {
			sum += step / float64(group)
		}
		sums = append(sums, sum)
	}
	if sums == nil {
		return 0
	}
	slices.Sort(sums)
	return sums[(len(sums)-1)/2]
}

// summary describes a log that has been read to its end.
func (s *rowSource) summary(times span) Summary {
	out := Summary{Rows: times.rows, Step: times.step(), Length: times.last - times.first, Warnings: s.warnings()}
	out.merged = s.merged != nil
	notes := slices.Clone(s.header.notes)
	if s.clock == nil {
		out.Clock = "the step is from sample_time"
		if _, named := s.layout.Columns["t"]; named || s.layout.Positions["t"] > 0 || slices.ContainsFunc(s.header.cells, isTime) {
			notes = append(notes, fmt.Sprintf(
				"the rows were taken to be %g s apart, as sample_time says, and the time column was not read", s.layout.SampleTime))
		}
	} else {
		column := fmt.Sprintf("%.40q", s.clock.heading)
		if s.clock.heading == "" {
			column = fmt.Sprint("column ", s.clock.column+1)
		}
		out.Clock = "time is from " + column + ", " + s.clock.Source()
		out.stamp, out.dateOrder = s.clock.first, s.layout.DateOrder
		if s.reversed != nil {
			out.before, out.zero = -s.reversed.start, s.reversed.start
		} else if s.merged != nil {
			out.before, out.zero = -s.merged.origin-times.first, s.merged.origin
		}
		more, _ := s.clock.Finish() // the error has ended the log already
		notes = append(notes, more...)
	}
	if s.reversed != nil || (s.merged != nil && s.merged.reversed) {
		notes = append(notes, "the newest row comes first, so the rows were turned round")
	}
	if s.merged != nil {
		notes = append(notes, fmt.Sprintf("the signals are on separate rows, so %d rows were merged into %d at the times of %s; %s",
			s.rows, s.merged.rows, s.layout.States[s.merged.reference], s.merged.method()))
	}
	for _, note := range notes {
		out.Notes = append(out.Notes, s.name+": "+note)
	}
	return out
}
