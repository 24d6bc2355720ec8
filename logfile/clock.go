package logfile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"alphapi/internal/format/xlsx"

	"golang.org/x/text/width"
)

// parseUnit returns the length of a unit of time, such as "ms" or "[s]".
func parseUnit(text string) (time.Duration, bool) {
	text = strings.ToLower(strings.ReplaceAll(strings.Trim(trim(text), "()[] "), "\xb5s", "us"))
	for unit, names := range map[time.Duration]string{
		time.Nanosecond: "ns nsec nanosecond", time.Microsecond: "us µs μs usec microsecond", time.Millisecond: "ms msec milli millisecond",
		time.Second: "s sec second", time.Minute: "min minute", time.Hour: "h hr hour", day: "d day",
	} {
		if slices.ContainsFunc(
			strings.Fields(names),
			func(name string) bool { return text == name || (len(name) > 1 && text == name+"s") },
		) {
			return unit, true
		}
	}
	return 0, false
}

const unitAdvice = `set time_unit in the problem file's [log], for example to "s" or "ms"`

// clock turns the cells of a time column into seconds. Timestamps and large
// numbers are counted from the first row, so that no digits are lost.
type clock struct {
	numbers   *numbers
	dateOrder string
	// unit is zero if the file gives none, and unknownUnit is one not understood.
	unit        time.Duration
	unknownUnit string
	// stated is set if the unit is an option's, and note says how it was chosen.
	stated bool
	note   string
	// fromFirst is set if numeric times count from the first.
	fromFirst bool

	rows int
	// origin is subtracted from numeric times, of which first is the first.
	origin int64
	first  float64
	// readings are the ways of reading the timestamps that have held so far.
	readings []reading
}

type reading struct {
	pattern string
	start   time.Time
}

// noteUnit takes the unit from a heading or a row of units, unless it is known.
func (c *clock) noteUnit(text string) {
	if c.unit != 0 || strings.Trim(trim(text), "-()[] ") == "" {
		return
	}
	c.unit, _ = parseUnit(text)
	if c.unit == 0 {
		c.unknownUnit = strings.Clone(text)
	}
}

func (c *clock) seconds(cell string, stored xlsx.Cell) (float64, error) {
	c.rows++
	if c.rows == 1 && strings.Contains(width.Fold.String(cell), ":") {
		if err := c.startTimestamps(cell); err != nil {
			return 0, err
		}
	}
	if c.readings != nil {
		return c.elapsed(cell)
	}
	v, text, err := c.numbers.read(cell, stored.Kind)
	if err != nil {
		return 0, err
	}
	if c.rows == 1 {
		if err := c.start(v, stored); err != nil {
			return 0, err
		}
	}
	if c.unit == 0 && c.rows <= 2 {
		if err := c.checkSeconds(v); err != nil {
			return 0, err
		}
	}
	if c.fromFirst {
		v -= c.first
	} else if c.origin != 0 {
		v = c.sinceOrigin(text, v)
	}
	if c.unit > time.Second {
		return v * c.unit.Seconds(), nil
	}
	if c.unit != 0 {
		v /= float64(time.Second / c.unit)
	}
	return v, nil
}

// A spreadsheet's day numbers from 1968 to 2105 are taken to be dates.
const firstDate, lastDate = 25000, 75000

const day = 24 * time.Hour

var unitNames = map[time.Duration]string{
	time.Nanosecond: "nanoseconds", time.Microsecond: "microseconds", time.Millisecond: "milliseconds",
	time.Second: "seconds", time.Minute: "minutes", time.Hour: "hours", day: "days",
}

// start settles the unit and the origin from the first time, which is a number.
func (c *clock) start(v float64, stored xlsx.Cell) error {
	clocked := stored.Kind == xlsx.Number && stored.Format != xlsx.Plain
	dated := clocked && stored.Format == xlsx.Date && v > firstDate && v < lastDate
	switch {
	case dated || (clocked && (c.unit == 0 || c.unit == day)):
		c.unit, c.fromFirst = day, true
		c.note = "the time cells have a date or time format, so their numbers were read as days, counted from the first row"
	case clocked && !c.stated:
		return fmt.Errorf(`the heading gives the time in %s, but the cells have a time format, whose numbers are days; `+
			`set time_unit in the problem file's [log], to "d" if the format is right`, unitNames[c.unit])
	case clocked:
		c.note = fmt.Sprintf(
			"the time cells have a time format, but their numbers were read as %s, as time_unit says",
			unitNames[c.unit],
		)
	case !c.stated && c.unit != 0 && c.unit != time.Second:
		c.note = fmt.Sprintf("time was read in %s, as its label says", unitNames[c.unit])
	}
	c.first, c.fromFirst = v, c.fromFirst || (c.unit == day && v > firstDate)
	if v >= 1e5 && v < 1<<63 {
		c.origin = int64(v)
	}
	return nil
}

// checkSeconds returns an error if the first two times, which have no known
// unit, look as if they were not seconds.
func (c *clock) checkSeconds(v float64) error {
	switch {
	case c.unknownUnit != "":
		return fmt.Errorf("unknown time unit %.40q; %s", c.unknownUnit, unitAdvice)
	case c.first >= 1e11:
		return fmt.Errorf("%.0f is too large for a date in seconds, and may be in milliseconds or finer; %s", c.first, unitAdvice)
	case ((c.first > firstDate && c.first < lastDate) || (c.first > 719529 && c.first < 770000)) && v > c.first && v-c.first < 2e-5:
		return errors.New(
			`these times look like a spreadsheet's or MATLAB's day numbers; set time_unit in the problem file's [log] to "d", or to "s" if they are seconds`,
		)
	}
	return nil
}

// sinceOrigin subtracts the origin from the whole part of v's text before
// adding its fraction, which v is too large to hold exactly.
func (c *clock) sinceOrigin(text string, v float64) float64 {
	digits, decimals, _ := strings.Cut(strings.Replace(text, ",", ".", 1), ".")
	whole, err := strconv.ParseInt(digits, 10, 64)
	if err != nil || whole < c.origin/2 || strings.ContainsAny(decimals, "eEpP") {
		return v - float64(c.origin)
	}
	fraction, _ := strconv.ParseFloat("0."+decimals, 64)
	return float64(whole-c.origin) + fraction
}

// patterns lists the forms of timestamp. Seconds may have a fraction.
func (c *clock) patterns() (patterns []string) {
	dates := []string{"2006-1-2T", "2006-1-2 ", "2006/1/2 ", "2006.1.2 ", "2-Jan-2006 ", "2 Jan 2006 ", "Jan 2 2006 ", ""}
	for _, year := range []string{"2006 ", "06 "} {
		if c.dateOrder != "mdy" {
			dates = append(dates, "2.1."+year, "2/1/"+year, "2-1-"+year)
		}
		if c.dateOrder != "dmy" {
			dates = append(dates, "1/2/"+year, "1-2-"+year)
		}
	}
	for _, date := range dates {
		for _, hours := range []string{"15:04:05", "3:04:05 PM", "15:04", "3:04 PM"} {
			for _, zone := range []string{"", "Z07:00", "Z0700", "Z07", " Z07:00", " Z0700", " UTC"} {
				patterns = append(patterns, date+hours+zone)
			}
		}
	}
	return append(patterns, "4:05")
}

func timestampText(cell string) string { return strings.ToUpper(width.Fold.String(trim(cell))) }

func (c *clock) startTimestamps(cell string) error {
	text := timestampText(cell)
	for _, pattern := range c.patterns() {
		if start, err := time.Parse(pattern, text); err == nil {
			c.readings = append(c.readings, reading{pattern, start})
		}
	}
	if c.readings == nil {
		return fmt.Errorf("%.40q is neither a number nor a known form of timestamp, such as 2024-03-01 12:00:00.250", cell)
	}
	return nil
}

// elapsed drops the readings that do not fit the cell, and requires the rest
// to agree. So a date such as 01/02/2024 matters only once it changes.
func (c *clock) elapsed(cell string) (float64, error) {
	text, seconds := timestampText(cell), math.NaN()
	kept := c.readings[:0]
	for _, r := range c.readings {
		t, err := time.Parse(r.pattern, text)
		if err != nil {
			continue
		}
		v := float64(t.Sub(r.start)) / 1e9
		if len(kept) > 0 && v != seconds {
			if r.pattern == "4:05" {
				return 0, fmt.Errorf(
					"%.40q is ambiguous: it could be hours and minutes, or minutes and seconds; write times as hh:mm:ss",
					cell,
				)
			}
			return 0, fmt.Errorf(`the date in %.40q is ambiguous; set date_order = "dmy" or "mdy" in the problem file's [log]`, cell)
		}
		kept, seconds = append(kept, r), v
	}
	c.readings = kept
	if len(kept) == 0 {
		return 0, fmt.Errorf("%.40q is not a timestamp like those above it", cell)
	}
	return seconds, nil
}
