package ui

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/deliver/figure"
	"alphapi/internal/kernel/thin"
)

const (
	// shownPoints is about the most of one signal that are sent, which is two for each pixel of a wide plot.
	shownPoints = 2000
	// longestAxis is the most seconds for which an axis is in hours. Days would not suit a zoom.
	longestAxis = 4 * 86400
)

// plotted is a part of a log.
type plotted struct {
	// Series has one for each of a listing's signals, which is empty if that is not drawn.
	Series []series `json:"series"`
	// X is their axis, with so many seconds in its Unit at any zoom. Unit is zero if time cannot be read, and X then counts rows.
	X    figure.Axis `json:"x"`
	Unit float64     `json:"unit"`
	// Length is the whole log's, in seconds or rows. Read describes it, and Start is nil unless it has timestamps.
	Length float64   `json:"length"`
	Read   string    `json:"read"`
	Start  *wallTime `json:"start"`
}

type series struct {
	X []float64 `json:"x"`
	Y []float64 `json:"y"`
	// Gaps has the first point after each.
	Gaps []int `json:"gaps,omitempty"`
}

// signals returns a part of the first log, thinned so that it keeps its spikes.
func (s *Server) signals(ctx context.Context, q request) (*plotted, error) {
	t, err := s.table(ctx, q)
	if err != nil {
		return nil, err
	}
	all, r := t.signals(), &record{}
	var used []int
	if p, err := q.ofWholeLog().parse(); err != nil {
		r.failure = err
	} else if r, err = s.record(ctx, q, p, t, all); err != nil {
		return nil, err
	} else {
		used = placesOf(*cmp.Or(p.Mode, &p.Log), all)
	}
	out := &plotted{Series: make([]series, len(all)), X: figure.Axis{Label: "row"}, Length: r.length, Read: r.read, Start: r.start}
	if r.failure == nil {
		out.X, out.Unit = figure.TimeAxis(min(out.Length, longestAxis))
	}
	for k := 0; r.failure != nil && k < len(all); k++ {
		out.Length = max(out.Length, float64(t.Signals[k].Length))
	}
	if !(q.To > q.From) {
		q.From, q.To = 0, 1
	}
	drawn := slices.Concat(used, t.others(all, used))
	for k, own := range all {
		rows, read := r.tracks[k]
		if !read && (own.Modes || slices.Contains(drawn, k)) {
			rows = t.outlined(k, out.Length, r.failure == nil)
		}
		out.Series[k] = rows.part(q.From*out.Length, q.To*out.Length)
	}
	return out, nil
}

// outlined lays a signal's outline over a length: by the table's clock if that is wanted and runs forward, and else evenly.
func (t *table) outlined(k int, length float64, timed bool) track {
	y := t.Signals[k].Outline
	first := slices.IndexFunc(y, func(v float64) bool { return !math.IsNaN(v) })
	if len(y) < 2 || first < 0 {
		return track{}
	}
	x := floats.Span(make([]float64, len(y)), 0, length)
	if timed && t.Time >= 0 {
		if c := t.Signals[t.Time].Outline; len(c) == len(x) && slices.IsSorted(c) && c[len(c)-1] > c[0] {
			for at := range x {
				x[at] = length * (c[at] - c[0]) / (c[len(c)-1] - c[0])
			}
		}
	}
	return track{time: x[first:], values: y[first:]}
}

// part returns the rows between two times, and a row beyond each. It is empty unless they are finite.
func (t track) part(from, to float64) (s series) {
	first, _ := slices.BinarySearch(t.time, from)
	last, _ := slices.BinarySearch(t.time, to)
	first, last = max(0, first-1), min(last+1, len(t.time))
	rows := last - first
	add := func(end int) {
		x, y := thin.Extremes(t.time[first:end], t.values[first:end], max(2, shownPoints*(end-first)/max(1, rows)))
		s.X, s.Y, first = append(s.X, x...), append(s.Y, y...), end
	}
	for _, k := range t.gaps {
		// One that is narrower than a pixel could not be seen.
		if k > first && k < last && t.time[k]-t.time[k-1] > (to-from)/shownPoints {
			add(k)
			s.Gaps = append(s.Gaps, len(s.X))
		}
	}
	if add(last); math.IsNaN(0 * floats.Sum(s.Y)) {
		return series{}
	}
	return s
}
