package clock

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"
)

const unitAdvice = `set time_unit in the problem file's [log], for example to "s" or "ms"`

// ErrCounter is wrapped by the error for a column that counts rows.
var ErrCounter = errors.New("looks like a count of rows, not a time")

const (
	// A spreadsheet's day numbers from 1968 to 2105 are taken to be dates. MATLAB's are higher.
	firstDate, lastDate, matlabShift = 25000, 75000, 693960
	// Unix times from 2001 to 2096, in seconds.
	firstUnix, lastUnix = 1e9, 4e9
	// slowestUnix is the longest step, in seconds, at which large numbers are surely Unix
	// times. A finer count since a start would seem to have a longer one.
	slowestUnix = 600
	// From longStep up, whole steps are as likely to be milliseconds as seconds, unless they
	// make whole minutes. The column t has seconds by definition, so it gets ten times the room.
	longStep = 100
	// finestStep is the shortest step in seconds of a clock that has run for hours, and
	// slowestDays the longest in days of a log with day numbers.
	finestStep, slowestDays = 1e-3, 0.05
)

// usualSteps are the seconds between rows that people choose.
var usualSteps = []float64{
	0.01, 0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 1, 2, 2.5, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60, 120, 180, 300, 600, 900, 1200, 1800, 3600,
}

func isDayNumber(v float64) bool {
	return (v > firstDate && v < lastDate) || (v > firstDate+matlabShift && v < lastDate+matlabShift)
}

func isNear(a, b float64) bool { return math.Abs(a-b) <= 0.002*b }

// isRound reports whether v has two digits at most.
func isRound(v float64) bool {
	scaled := v / math.Pow10(int(math.Floor(math.Log10(v)))-1)
	return math.Abs(scaled-math.Round(scaled)) < 0.002
}

// usualStep returns the mean size of the ordinary steps between some times, or zero, and
// whether all the times are whole numbers.
func usualStep(times []float64) (step float64, whole bool) {
	var steps []float64
	for k := 1; k < len(times); k++ {
		if times[k] != times[k-1] {
			steps = append(steps, math.Abs(times[k]-times[k-1]))
		}
	}
	if steps == nil {
		return 0, false
	}
	slices.Sort(steps)
	median := steps[len(steps)/2]
	steps = slices.DeleteFunc(steps, func(step float64) bool { return step > 1.5*median || step < median/1.5 })
	return stat.Mean(steps, nil), !slices.ContainsFunc(times, func(t float64) bool { return t != math.Trunc(t) })
}

// Settle fixes the unit, if the log gave none, from its first times. It works the unit
// out where only one reading is sensible, and returns an error where several are.
func (c *Clock) Settle(times []float64) error {
	if c.unit != 0 {
		return nil
	}
	c.unit, c.source = time.Second, ""
	step, whole := usualStep(times)
	least := float64(longStep)
	if c.heading == "t" {
		least *= 10
	}
	switch {
	case c.digits.confirmed:
	case c.first >= 1e11:
		return c.settleUnix(step)
	case c.first > firstUnix && c.first < 2*firstUnix && (step < least || math.Mod(step, 60) == 0):
		c.source = "the size of its Unix times"
	case c.unknownUnit != "":
		return fmt.Errorf("unknown time unit %.40q; %s", c.unknownUnit, unitAdvice)
	case isDayNumber(c.first) && step > 0 && step < slowestDays:
		return c.settleDays(step)
	case whole && !Mentions(c.heading) && c.heading != "T" && c.heading != "tout" && (step == 1 || NamesCounter(c.heading)):
		return fmt.Errorf(`the column %w; set sample_time in the problem file's [log] to the seconds between rows, `+
			`or time_unit if it is a time`, ErrCounter)
	case whole && step >= least && (math.Mod(step, 60) != 0 || math.Mod(step, 1000) == 0):
		return fmt.Errorf("the times are %.6g apart and have no unit, so they may be in milliseconds or finer; %s", step, unitAdvice)
	}
	return nil
}

func (c *Clock) settleUnix(step float64) error {
	for _, unit := range []time.Duration{time.Millisecond, time.Microsecond, time.Nanosecond} {
		if date := c.first * unit.Seconds(); date > firstUnix && date < lastUnix && step*unit.Seconds() <= slowestUnix {
			c.unit, c.source = unit, "the size of its Unix times"
			return nil
		}
	}
	return fmt.Errorf("%.0f is too large for a date in seconds, and may be in milliseconds or finer; %s", c.first, unitAdvice)
}

// settleDays tells day numbers from the seconds since midnight, by which gives a usual step.
func (c *Clock) settleDays(step float64) error {
	asDays := slices.ContainsFunc(usualSteps, func(usual float64) bool { return isNear(step*day.Seconds(), usual) })
	switch round := isRound(step); {
	case step < finestStep && asDays && !round:
		c.unit, c.source = day, "the size and step of its day numbers"
	case round && step >= finestStep/10, step >= finestStep && !asDays:
	default:
		return errors.New(`these times look like a spreadsheet's or MATLAB's day numbers; ` +
			`set time_unit in the problem file's [log] to "d", or to "s" if they are seconds`)
	}
	return nil
}
