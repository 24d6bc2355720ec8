package ui

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"alphapi/internal/clean/history"
	"alphapi/logfile"
	"alphapi/problem"
	"alphapi/sim"
)

const (
	// mostSignals are drawn beside those with roles. Up to mostReadings of a log each hold mostValues row for row, and the
	// signals that are then left are drawn from their outlines.
	mostSignals, mostReadings, mostValues = 64, 5, 1 << 23
	// gapSteps is the number of usual steps from which a time with no rows is a gap.
	gapSteps = 5
)

// record is a log as it is drawn. Its times count from the first row that is fitted.
type record struct {
	// tracks has the rows of a signal by its place in the table, if they were read.
	tracks map[int]track
	length float64
	read   string
	start  *wallTime
	// failure says why there is no time.
	failure error
}

// track is the rows of one signal, with the first of them after each gap.
type track struct {
	time, values []float64
	gaps         []int
}

// wallTime is that of a log's first row, as in logfile.Summary.Origin.
type wallTime struct {
	Seconds float64 `json:"seconds"`
	Dated   bool    `json:"dated"`
}

// record reads a table once for a problem's layout. A failure is kept too, so that a zoom need not meet it again.
func (s *Server) record(ctx context.Context, q request, p *problem.File, t *table, all []signal) (*record, error) {
	l := *cmp.Or(p.Mode, &p.Log)
	key := fmt.Sprint(q.Logs[0], l)
	for _, c := range []cache[*record]{s.records, s.failures} {
		if r, kept := c.Get(key); kept {
			return r, nil
		}
	}
	r := s.readRecord(ctx, q, l, t, all)
	if _, gone := s.files.Get(q.Logs[0]); gone != nil || ctx.Err() != nil {
		return nil, cmp.Or(gone, ctx.Err())
	}
	if r.failure == nil {
		s.records.Add(key, r)
	} else {
		s.failures.Add(key, r)
	}
	return r, nil
}

// readRecord reads the signals with roles just as a fit does, so that no other signal decides which rows they have.
// It keeps those rows for the check and the fit.
func (s *Server) readRecord(ctx context.Context, q request, l logfile.Layout, t *table, all []signal) *record {
	used := placesOf(l, all)
	var rows int
	for _, own := range t.Signals {
		rows = max(rows, own.Length)
	}
	// Signals with as many readings as each other are likely to share their rows.
	alike := map[int][]int{}
	for _, k := range t.others(all, used) {
		alike[t.Signals[k].Length] = append(alike[t.Signals[k].Length], k)
	}
	room := mostValues/max(1, rows) - 1
	var whole []int
	if !t.Tagged {
		whole = alike[rows][:max(0, min(len(alike[rows]), room-len(used)))]
	}
	first, err := s.read(ctx, q, extended(l, all, whole))
	if err != nil && len(whole) > 0 {
		whole = nil
		first, err = s.read(ctx, q, l)
	}
	if err != nil {
		return &record{failure: err}
	}
	s.rows.Add(q.Logs[0], first.rows)
	r := &record{tracks: map[int]track{}, length: first.Length(), read: first.summary.String()}
	if _, dated, stamped := first.summary.Origin(); stamped {
		r.start = &wallTime{first.start, dated}
	}
	r.add(first, slices.Concat(used, whole), 0)

	alike[rows] = alike[rows][len(whole):]
	var groups [][]int
	for _, length := range slices.Backward(slices.Sorted(maps.Keys(alike))) {
		groups = slices.AppendSeq(groups, slices.Chunk(alike[length], max(1, room-1)))
	}
	l.States, l.Controls, l.Disturbances, l.Mode = l.States[:1], nil, nil, ""
	for _, group := range groups[:min(len(groups), mostReadings-1)] {
		if next, err := s.read(ctx, q, extended(l, all, group)); err == nil {
			r.add(next, slices.Concat([]int{-1}, group), next.start-first.start)
		}
	}
	return r
}

// add takes the columns of a reading for the signals at some places. Its first row is so many seconds after the record's.
func (r *record) add(from *reading, places []int, later float64) {
	var gaps []int
	for k := range from.Time {
		if from.Time[k] += later; k > 0 && from.Time[k]-from.Time[k-1] > gapSteps*from.summary.Step*float64(from.Stride) {
			gaps = append(gaps, k)
		}
	}
	for at, k := range places {
		if k >= 0 {
			r.tracks[k] = track{from.Time, from.Columns[at], gaps}
		}
	}
}

// placesOf returns that of each signal of a layout, or −1 if it is not known.
func placesOf(l logfile.Layout, all []signal) (places []int) {
	for _, name := range slices.Concat(l.States, l.Controls, l.Disturbances) {
		column := cmp.Or(l.Columns[name], name)
		if position := l.Positions[name]; position > 0 {
			column = fmt.Sprint(position)
		}
		k := slices.IndexFunc(all, func(s signal) bool { return s.Heading == column })
		if k < 0 {
			k = slices.IndexFunc(all, func(s signal) bool {
				return slices.ContainsFunc(s.Aliases, func(alias string) bool { return strings.EqualFold(alias, column) })
			})
		}
		places = append(places, k)
	}
	return places
}

// others returns the places of the signals that are drawn though they have no role. A large export's are of other loops.
func (t *table) others(all []signal, used []int) (places []int) {
	if len(all) > mostSignals && t.loops() != nil {
		return nil
	}
	for k, own := range all {
		if !own.counts && !own.Modes && !slices.Contains(used, k) && len(places) < mostSignals {
			places = append(places, k)
		}
	}
	return places
}

// extended returns a layout that also reads the signals at some places, as its last inputs.
func extended(l logfile.Layout, all []signal, places []int) logfile.Layout {
	l.Columns, l.Positions = maps.Collect(maps.All(l.Columns)), maps.Collect(maps.All(l.Positions))
	for _, k := range places {
		name := fmt.Sprint("other signal ", k) // no signal of a problem can have it
		if l.Disturbances = append(slices.Clip(l.Disturbances), name); all[k].Heading != "" {
			l.Columns[name] = all[k].Heading
		} else {
			l.Positions[name] = all[k].Position
		}
	}
	return l
}

// reading is one pass over a log. Start is the time of its first row, on a clock that all passes share.
type reading struct {
	*history.Record
	rows    *logfile.Rows
	summary logfile.Summary
	start   float64
}

func (s *Server) read(ctx context.Context, q request, l logfile.Layout) (*reading, error) {
	logs, err := s.logs(q)
	if err != nil {
		return nil, err
	}
	r := &reading{Record: history.New(len(l.States) + len(l.Controls) + len(l.Disturbances))}
	r.rows, r.summary, err = logfile.Keep(ctx, logs[0].Name, logs[0].Source, l, func(s sim.Sample) error {
		if len(r.Time) == 0 {
			r.start = s.T
		}
		r.Add(s.T, s.X, s.U, s.W)
		return nil
	})
	if err != nil || len(r.Time) < 2 || !slices.IsSorted(r.Time) {
		return nil, cmp.Or(err, errors.New("it has no rows in order of time"))
	}
	origin, _, _ := r.summary.Origin()
	r.start += origin
	return r, nil
}
