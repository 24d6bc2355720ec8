package history

import (
	"cmp"
	"math"
	"slices"

	"alphapi/internal/kernel/lagged"
)

// Event is what makes a stretch show the plant.
type Event string

// The events.
const (
	ManualMove   Event = "a move in manual"
	SetpointMove Event = "a setpoint change"
	// Running is all that lies between shutdowns, in a log with neither of those.
	Running Event = "running"
)

// Stretch is a series of rows to fit.
type Stretch struct {
	Span
	Event Event
	// size is how far the output moved.
	size float64
}

const (
	// A log of over longLog rows is cut down to its events if those take under eventShare of it. A shorter one is taken
	// for a test, unless it has a shutdown or a change of mode.
	longLog, eventShare = 5000, 0.25
	// clearMove is how many times its usual scatter the output must move, to show the plant.
	clearMove = 6
	// A stretch lasts for responses times the output's rise, and at least shortestStretch rows. A share leadShare of that comes before the move.
	responses, shortestStretch, leadShare = 10, 40, 0.12
	// An output is upset once it is off by upsetSpreads times its usual error, and by the share upsetShare of what a move then does.
	upsetSpreads, upsetShare = 3, 0.1
	// mostStretches is the most that are fitted. More would cost time, and add little.
	mostStretches = 6
	// mostMoves is the most that are looked at. A setpoint with more is always on the move.
	mostMoves = 2000
	// longHold is how many times its usual hold a control must stand still, to be taken for in manual where no mode is logged.
	longHold = 20
)

// Stretches returns those that show the plant, in order. It returns nil if the record is best used whole.
func (r *Record) Stretches() []Stretch {
	r.Upsets = 0
	scatter := r.scatter()
	var all []Stretch
	manual := r.In(InManual)
	if r.Mode == nil {
		manual = r.holds()
	}
	// An operator who plainly answered one upset may have answered others that the noise hides. Only a wait rules that out.
	answers := r.Mode != nil && slices.ContainsFunc(manual, func(s Span) bool { return r.upset(s, 0, scatter) && !r.waited(s) })
	// With no mode, a control may stand still at its limit while it follows a new setpoint.
	var limits []float64
	if r.Mode == nil && r.Setpoint != nil && manual != nil {
		limits = []float64{slices.Min(r.Control), slices.Max(r.Control)}
	}
	for _, s := range manual {
		events := r.events(s, r.Control, ManualMove, scatter)
		if len(events) > 0 && !slices.Contains(limits, r.Control[s.From]) &&
			(r.upset(s, events[0].size, scatter) || answers && s.From > 0 && !r.waited(s)) {
			r.Upsets++
		} else {
			all = append(all, events...)
		}
	}
	for _, s := range r.In(InControl) {
		all = append(all, r.events(s, r.Setpoint, SetpointMove, scatter)...)
	}
	var covered int
	for _, s := range all {
		covered += s.Rows()
	}
	stopped, mixed := len(r.In(ShutDown)) > 0, len(r.In(InManual)) > 0 && len(r.In(InControl)) > 0
	idle := len(r.Time) > longLog && float64(covered) < eventShare*float64(len(r.Time))
	if all == nil && (stopped || r.Upsets > 0) {
		for _, s := range r.Spans {
			if s.State != ShutDown && (s.State == InControl || r.Upsets == 0) && s.Rows() >= shortestStretch {
				all = append(all, Stretch{s, Running, float64(s.Rows())})
			}
		}
	}
	if !stopped && !mixed && !idle && r.Upsets == 0 {
		return nil
	}
	slices.SortStableFunc(all, func(a, b Stretch) int { return cmp.Compare(b.size, a.size) })
	var chosen []Stretch
	for _, s := range all {
		overlaps := func(other Stretch) bool { return s.From < other.To && other.From < s.To }
		if len(chosen) < mostStretches && !slices.ContainsFunc(chosen, overlaps) {
			chosen = append(chosen, s)
		}
	}
	slices.SortFunc(chosen, func(a, b Stretch) int { return a.From - b.From })
	return chosen
}

// upset reports whether the loop was taken into manual while its output was off its course: clearly so, and by a good part of the
// size of the move that followed. That move then answers a load, and is not independent of it.
func (r *Record) upset(manual Span, size, scatter float64) bool {
	at := slices.IndexFunc(r.Spans, func(s Span) bool { return s.To >= manual.From })
	if before := r.Spans[at]; before.State != InControl || manual.From-before.From < shortestStretch/2 {
		return false
	}
	if k := manual.From; r.Setpoint != nil && r.Setpoint[k] != r.Setpoint[k-shortestStretch/2] {
		return false
	}
	from := r.Spans[at].From
	usual := Quantile(0.5, from, manual.From, func(k int) float64 { return r.Output[k] })
	off := func(k int) float64 {
		if r.Setpoint != nil {
			return math.Abs(r.Output[k] - r.Setpoint[k])
		}
		return math.Abs(r.Output[k] - usual)
	}
	return max(
		off(manual.From-1),
		off(manual.From),
	) > max(upsetSpreads*max(scatter, 1.5*Quantile(0.5, from, manual.From, off)), upsetShare*size)
}

// waited reports whether a stay in manual began with the control left where it was, as a planned test does.
func (r *Record) waited(manual Span) bool {
	const rows = 3
	from := max(manual.From, rows+1)
	if from+rows > manual.To {
		return false
	}
	u := r.Control
	return math.Abs(u[from+rows-1]-u[from-1]) <= upsetShare*(slices.Max(u[from-1:manual.To])-slices.Min(u[from-1:manual.To]))
}

// scatter returns about the standard deviation of the output, apart from what moves it on purpose.
func (r *Record) scatter() float64 {
	const lag = 10
	change := Quantile(0.68, lag, len(r.Time), func(k int) float64 { return math.Abs(r.Output[k] - r.Output[k-lag]) })
	// A reading that is held still has the error of its least change.
	least := Quantile(0.1, 1, len(r.Time), func(k int) float64 { return math.Abs(cmp.Or(r.Output[k]-r.Output[k-1], math.NaN())) })
	return max(change/math.Sqrt2, least/2)
}

// holds returns the spans in which the control stood still for far longer than it usually does, each from the move before.
func (r *Record) holds() (all []Span) {
	var lengths []float64
	var runs []Span
	for _, s := range r.In(InControl) {
		for from, to := range lagged.Stays(r.Control[s.From:s.To]) {
			if to-from >= shortestStretch/2 {
				runs = append(runs, Span{s.From + from, s.From + to, InManual})
			}
			if len(lengths) < sampledRows {
				lengths = append(lengths, float64(to-from))
			}
		}
	}
	usual := Quantile(0.5, 0, len(lengths), func(k int) float64 { return lengths[k] })
	for _, s := range runs {
		if last := len(all) - 1; float64(s.Rows()) < longHold*usual {
			continue
		} else if last >= 0 && all[last].To == s.From {
			all[last].To = s.To
		} else {
			all = append(all, s)
		}
	}
	return all
}

// events returns the stretches of a span in which moves of a signal clearly moved the output. Moves that follow closely share one.
func (r *Record) events(s Span, signal []float64, event Event, scatter float64) (all []Stretch) {
	// The rows before the span may show the rest before a move, unless the plant was shut down or they were lost.
	at := slices.IndexFunc(r.Spans, func(other Span) bool { return other.To > s.From })
	earliest := r.Spans[at].From
	if earliest == s.From && at > 0 && r.Spans[at-1].State != ShutDown && r.Time[s.From]-r.Time[s.From-1] <= gapSteps*r.Step {
		earliest = r.Spans[at-1].From
	}
	for k, moves := max(s.From, earliest+1), 0; signal != nil && k < s.To && moves < mostMoves; k++ {
		if signal[k] == signal[k-1] {
			continue
		}
		moves++
		rise, size := r.response(k, s.To, clearMove*scatter)
		if event == SetpointMove && !r.asked(k, min(k+rise, s.To-1), size) || rise == 0 {
			continue
		}
		length := max(responses*rise, shortestStretch)
		own := Stretch{Span{max(earliest, k-int(leadShare*float64(length))), min(s.To, k+length), s.State}, event, size}
		if last := len(all) - 1; last >= 0 && own.From < all[last].To {
			all[last].To, all[last].size = max(all[last].To, own.To), max(all[last].size, size)
		} else {
			all = append(all, own)
		}
	}
	return slices.DeleteFunc(all, func(s Stretch) bool { return s.Rows() < shortestStretch/2 })
}

// asked reports whether the setpoint's change over some rows accounts for much of a move of the output.
func (r *Record) asked(from, to int, size float64) bool {
	return math.Abs(r.Setpoint[to]-r.Setpoint[from-1]) > size/3
}

// response returns how far the output moved from a row until it came to rest, and the rows that it took for 63% of that.
// Both are zero if it moved less than some least.
func (r *Record) response(from, end int, least float64) (rise int, size float64) {
	y, before := r.Output, r.Output[from-1]
	furthest := func(rows int) (distance float64) {
		for _, v := range y[from:min(from+rows, end)] {
			distance = max(distance, math.Abs(v-before))
		}
		return distance
	}
	// At rest, twice the time adds little. A move that has not shown by the longest wait never will.
	const longestWait = 1 << 12
	rows := 8
	for size = furthest(rows); from+rows < end &&
		(size < least && rows < longestWait || size >= least && furthest(2*rows) > 1.25*size); size = furthest(rows) {
		rows *= 2
	}
	if !(size >= least && size > 0) {
		return 0, 0
	}
	return 1 + slices.IndexFunc(y[from:end], func(v float64) bool { return math.Abs(v-before) > 0.63*size }), size
}
