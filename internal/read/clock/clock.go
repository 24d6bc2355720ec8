// Package clock turns the cells of a log's time column into seconds, and says where
// their unit came from. It never guesses a unit in silence.
package clock

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"alphapi/internal/read/xlsx"
)

// ErrUnlike is the error for a cell that is no time of this log's kind. Any other
// error means that the whole column is in doubt.
var ErrUnlike = errors.New("is not a timestamp like those above it")

// Clock reads one log's times. Stamp and Number give them in the log's own unit, Settle
// fixes that unit from the first few, and Seconds converts them. Timestamps and large
// numbers count from the first row, so that no digits are lost.
type Clock struct {
	heading, dateOrder string
	// unit is zero until it is known, and source says where it came from.
	unit   time.Duration
	source string
	// unknownUnit is a label that was not understood, and stated is set if an option gave the unit.
	unknownUnit string
	stated      bool
	notes       []string

	rows int
	// first is the first number. Origin is its whole part, if that is subtracted from
	// the others, and fromFirst is set if all of it is.
	first     float64
	origin    int64
	fromFirst bool
	// dated is set for numbers of days that include the date.
	dated  bool
	digits sexagesimal

	stamped  bool
	parser   stampParser
	calendar calendar
	start    stamp
	// pairs is the seconds in each of the last field of a time such as 12:30, or zero if unknown.
	pairs int64

	// dials has one for each series of times, of which dial is the current one.
	dials    []*dial
	dial     *dial
	newBlock bool
}

// New returns the Clock of a column. The heading, the unit and the order of dates may be empty.
func New(heading, unit, dateOrder string) *Clock {
	c := &Clock{heading: heading, dateOrder: dateOrder, stated: unit != ""}
	c.Column(0)
	c.Label(unit, "time_unit")
	if c.unit == 0 {
		c.unit, c.source = UnitOf(heading), "its heading"
	}
	if open := strings.IndexAny(heading, "([\n"); open > 0 {
		c.Label(heading[open:], "its heading")
	} else if list := words(heading); len(list) > 1 && isMultiple(list, len(list)-1) {
		c.unknownUnit = heading
	}
	return c
}

// Label takes the unit from a label in some place of the file, unless it is known.
func (c *Clock) Label(label, place string) {
	label = strings.Trim(label, "-()[] \t\n")
	if c.unit != 0 || label == "" {
		return
	}
	c.unit, c.source = UnitOf(label), place
	if c.unit == 0 {
		c.unknownUnit = strings.Clone(label)
	}
}

// Column says that the next time is from the k-th of several columns of times, from 0.
func (c *Clock) Column(k int) {
	for len(c.dials) <= k {
		c.dials = append(c.dials, &dial{})
	}
	c.dial = c.dials[k]
}

// NewSignal says that the next time is a signal's first. If it is nearer to the log's start
// than to the time before it, the signals come in blocks, and each starts afresh.
func (c *Clock) NewSignal() { c.newBlock = true }

func (c *Clock) follow(t float64) *dial {
	if c.newBlock && c.rows > 1 && math.Abs(t) < math.Abs(t-c.dial.last) {
		c.Column(len(c.dials))
	}
	c.newBlock = false
	return c.dial
}

// Stamped reports whether a cell is to be read by Stamp, and not by Number.
func (c *Clock) Stamped(cell string) bool {
	if c.rows > 0 {
		return c.stamped
	}
	_, notNumber := strconv.ParseFloat(strings.TrimSpace(cell), 64)
	return (notNumber != nil || c.unit == 0) && IsStamp(cell)
}

// Stamp reads a timestamp.
func (c *Clock) Stamp(cell string) (float64, error) {
	s, ok := c.parser.parse(cell)
	if ok && c.rows == 0 {
		ok = c.startStamps(s)
	}
	if !ok {
		return 0, fmt.Errorf("%.40q %w", cell, ErrUnlike)
	}
	if err := c.calendar.move(s.date, c.dial.pace > 0); errors.Is(err, ErrUnlike) {
		return 0, fmt.Errorf("%.40q %w", cell, err)
	} else if err != nil {
		return 0, err
	}
	c.rows++
	seconds, period := s.timeOfDay()-c.start.timeOfDay(), 24.0*hour
	if c.start.count == 2 && c.pairs != 60 && s.count == 2 {
		if c.pairs == 0 && seconds != 0 {
			return 0, fmt.Errorf(`%.40q is ambiguous: it could be hours and minutes, or minutes and seconds; `+
				`set time_unit in the problem file's [log] to "min" or "s", for its last field`, cell)
		}
		seconds /= 60
	}
	if c.pairs == 1 {
		period = hour
	}
	seconds += 24*hour*c.calendar.days - s.offset + c.start.offset
	t := (float64(seconds)*1e9 + float64(s.nanos-c.start.nanos)) / 1e9
	d := c.follow(t)
	var more float64
	if s.date == "" && s.fields[0] < 24 || c.pairs == 1 && s.fields[0] < 60 && s.count == 2 {
		more = d.nearestTurn(t, period)
	}
	if !s.zoned && more == 0 {
		more = d.summerTime(t, float64(s.timeOfDay()))
	}
	return d.advance(t, more), nil
}

func (c *Clock) startStamps(s stamp) bool {
	if !c.calendar.start(s.date, c.dateOrder) {
		return false
	}
	switch heading := strings.ToLower(c.heading); {
	case s.count == 3 && !s.minutes:
	case s.minutes:
		c.pairs = 1
	case s.date != "" || s.meridiem != 0 || strings.Contains(heading, "h:m") || (c.stated && c.unit >= time.Minute):
		c.pairs = 60
	case s.fields[0] > 23 || strings.Contains(heading, "m:s") || c.stated:
		c.pairs = 1
	}
	c.start, c.stamped, c.unit = s, true, time.Second
	return true
}

// Number reads a number with its text, and the form in which a workbook stores it.
func (c *Clock) Number(v float64, text string, stored xlsx.Cell) (float64, error) {
	if c.rows == 0 {
		if err := c.startNumbers(v, text, stored); err != nil {
			return 0, err
		}
	}
	c.rows++
	t := v
	if c.fromFirst {
		t -= c.first
	} else if c.origin != 0 {
		t = c.sinceOrigin(text, v)
	}
	d := c.follow(t)
	var more float64
	switch {
	case c.digits.possible:
		return c.digits.advance(d, v, t)
	case c.dated:
		more = d.summerTime(t*24*hour, math.Mod(v, 1)*24*hour)
		return d.advance(t*24*hour, more) / (24 * hour), nil
	case c.fromFirst && c.first < 1 && v < 1:
		more = d.nearestTurn(t, 1)
	default:
		more = d.rollover(t)
	}
	return d.advance(t, more), nil
}

// startNumbers settles the origin from the first time, and the unit if its format gives one.
func (c *Clock) startNumbers(v float64, text string, stored xlsx.Cell) error {
	clocked := stored.Kind == xlsx.Number && stored.Format != xlsx.Plain
	c.dated = clocked && stored.Format == xlsx.Date && isDayNumber(v)
	switch {
	case c.dated || (clocked && (c.unit == 0 || c.unit == day)):
		c.unit, c.source, c.fromFirst = day, "its cells' format", true
		c.notes = []string{"the time cells have a date or time format, so their numbers were read as days, counted from the first row"}
	case clocked && !c.stated:
		return fmt.Errorf(`the heading gives the time in %s, but the cells have a time format, whose numbers are days; `+
			`set time_unit in the problem file's [log], to "d" if the format is right`, unitNames[c.unit])
	case clocked:
		c.notes = []string{
			"the time cells have a time format, but their numbers were read as " + unitNames[c.unit] + ", as time_unit says",
		}
	case UnitOf(stored.Label) != 0:
		c.Label(stored.Label, "its cells' format")
	}
	c.first, c.fromFirst = v, c.fromFirst || (c.unit == day && v > firstDate)
	if v >= 1e5 && v < 1<<63 {
		c.origin = int64(v)
	}
	whole, _, _ := strings.Cut(strings.TrimSpace(text), ".")
	c.digits.possible = c.unit == 0 && (len(whole) == 5 || len(whole) == 6) && isTimeOfDay(v)
	return nil
}

// sinceOrigin subtracts the origin from the whole part of v's text before
// adding its fraction, which v is too large to hold exactly.
func (c *Clock) sinceOrigin(text string, v float64) float64 {
	digits, decimals, _ := strings.Cut(strings.Replace(text, ",", ".", 1), ".")
	whole, err := strconv.ParseInt(digits, 10, 64)
	if err != nil || whole < c.origin/2 || strings.ContainsAny(decimals, "eEpP") {
		return v - float64(c.origin)
	}
	fraction, _ := strconv.ParseFloat("0."+decimals, 64)
	return float64(whole-c.origin) + fraction
}

// Seconds converts a time that was read, once the unit is settled.
func (c *Clock) Seconds(t float64) float64 {
	switch {
	case c.unit == time.Second:
		return t
	case c.unit == day && !c.fromFirst && isDayNumber(c.first):
		t -= c.first - float64(c.origin)
	case c.unit < time.Second:
		return t / float64(time.Second/c.unit)
	}
	return t * c.unit.Seconds()
}

// Relative reports whether the times count from the first row.
func (c *Clock) Relative() bool {
	return c.stamped || c.fromFirst || c.origin != 0 || (c.unit == day && isDayNumber(c.first))
}

// Source says how the times were read, as in "in minutes, going by its heading".
func (c *Clock) Source() string {
	switch {
	case c.stamped:
		return "as timestamps"
	case c.digits.confirmed:
		return "as times of day, written hhmmss"
	case c.source == "":
		return Assumed
	}
	return fmt.Sprintf("in %s, going by %s", unitNames[c.unit], c.source)
}

// Finish returns the notes on what was done to the times. It is an error if only some of
// several series showed a change of the clocks, as the others are then an hour out.
func (c *Clock) Finish() (notes []string, _ error) {
	summer := c.dials[0].summer
	if slices.ContainsFunc(c.dials, func(d *dial) bool { return d.summer != summer }) {
		return nil, errors.New("the clocks change for summer time, but not every signal shows when; export the log with UTC times")
	}
	notes = c.notes
	if summer != 0 {
		notes = append(notes, "the clock leaps by an hour in the night, which was taken for a change of summer time and undone")
	}
	if rolled := c.dials[0].added; rolled != 0 && !c.stamped && !c.fromFirst && !c.digits.confirmed {
		notes = append(notes, fmt.Sprintf("the clock rolls over, and %.10g was added from there on", math.Abs(rolled)))
	}
	return notes, nil
}

// Unit returns the unit as far as it is known, or else a second.
func (c *Clock) Unit() time.Duration { return cmp.Or(c.unit, time.Second) }
