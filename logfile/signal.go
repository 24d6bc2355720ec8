package logfile

import (
	"cmp"
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"alphapi/internal/read/clock"
	"alphapi/internal/read/xlsx"
)

const (
	// maxInspected is the most signals that are listed for one table, which is a thousand loops. A MAT-file has at most
	// maxVectors, as a wider matrix is no table of signals.
	maxInspected, maxVectors = 4096, 256
	// clockRows is the number of rows from which the time step is found.
	clockRows = 1000
	// A column counts if evenShare of its steps are within a factor evenBand of their median.
	evenShare, evenBand = 0.8, 1.5
)

// Signal is one column of numbers.
type Signal struct {
	// Name is its Heading without a unit. Both may be empty. It has either a Position,
	// from 1, or a Path in a MAT-file.
	Name, Heading string
	Position      int
	Path          string
	// Length counts its numbers, which run from Low to High with a Mean, and Changes those
	// that differ from the one before.
	Length, Changes int
	Low, High, Mean float64
	// Counts is set for a clock, a date or an index, which is no measurement.
	Counts bool
	// Modes is set if its cells are words such as AUTO and MAN, whose values are Automatic and Manual.
	Modes bool
	// Outline has its value at up to OutlineRows of the table's rows, evenly spread and the same for each signal. It is
	// NaN before its first number.
	Outline []float64

	stride  int
	counted rising
	last    float64
	// start holds its first cells, from which it is judged as a clock.
	start  []string
	stored xlsx.Cell
	unit   string
	// stamps reads its timestamps, if it has them.
	stamps *clock.Clock
}

func (s *Signal) add(v float64) {
	if !isFinite(v) {
		return
	}
	if s.Length == 0 {
		s.Low, s.High = v, v
	} else if v != s.last {
		s.Changes++
	}
	s.Length++
	if v < s.Low {
		s.Low = v
	} else if v > s.High {
		s.High = v
	}
	s.Mean, s.last = s.Mean+(v-s.Mean)/float64(s.Length), v
}

// OutlineRows is the most values in a Signal's Outline.
const OutlineRows = 2048

// isDue reports whether the outline wants a row that has so many before it.
func (s *Signal) isDue(row int) bool { return len(s.Outline)*max(1, s.stride) <= row }

// mark notes that a row has ended, which has so many before it.
func (s *Signal) mark(row int) {
	for s.stride = max(1, s.stride); s.isDue(row); {
		if len(s.Outline) == OutlineRows {
			for k := range OutlineRows / 2 {
				s.Outline[k] = s.Outline[2*k]
			}
			s.Outline, s.stride = s.Outline[:OutlineRows/2], 2*s.stride
		}
		if s.Outline = append(s.Outline, s.last); s.Length == 0 || (len(s.Outline)-1)*s.stride < row {
			s.Outline[len(s.Outline)-1] = math.NaN()
		}
	}
}

func (s *Signal) addCell(cell string, stored *xlsx.Cell, n *numbers) {
	if cell == "" {
		return
	}
	if s.Length == 0 && s.stamps == nil && !isNumber(cell) && clock.IsStamp(cell) {
		s.stamps = clock.New("", "s", "")
	}
	if s.stamps == nil && len(s.start) == clockRows {
		if v, plain := s.counted.plain(cell, stored.Kind, n); plain {
			s.add(v)
			return
		}
	}
	var v float64
	var err error
	if mode, named := modeOf(cell); named && (s.Modes || s.Length == 0) {
		v, s.Modes = mode, true
	} else if s.stamps != nil {
		v, err = s.stamps.Stamp(cell)
	} else {
		v, _, err = n.reading(s.counted.ungrouped(cell), stored.Kind)
		s.counted.last = v
	}
	if s.stamps != nil && err != nil && !errors.Is(err, clock.ErrUnlike) {
		v, err = s.last, nil
	}
	if err != nil || !isFinite(v) {
		return
	}
	s.add(v)
	if len(s.start) < clockRows {
		s.start, s.stored = append(s.start, strings.Clone(cell)), *stored
	}
}

// storedAs is a table whose cells are all stored alike.
type storedAs struct {
	table
	cell xlsx.Cell
}

func (s storedAs) stored(int) xlsx.Cell { return s.cell }

// asClock reads the signal's first cells as times. It returns their usual step, or zero, and
// whether most steps are near it. With an error, the step is in the column's own unit.
func (s Signal) asClock(o Options) (step float64, even bool, source string, err error) {
	h := header{cells: []string{s.Heading}, timeUnit: s.unit}
	c := newTimeColumn(h, 0, &numbers{}, o)
	var times, steps []float64
	for _, cell := range s.start {
		t, unread := c.read([]string{cell}, storedAs{cell: s.stored})
		if unread != nil {
			err = cmp.Or(err, unread)
			continue
		}
		if times != nil && t != times[len(times)-1] {
			steps = append(steps, t-times[len(times)-1])
		}
		times = append(times, t)
	}
	if steps == nil {
		return 0, false, "", err
	}
	slices.Sort(steps)
	median := steps[len(steps)/2]
	near := slices.DeleteFunc(steps, func(step float64) bool { return !(step/median < evenBand && step/median > 1/evenBand) })
	step, even = math.Abs(stat.Mean(near, nil)), float64(len(near)) >= evenShare*float64(len(times)-1)
	err = cmp.Or(err, c.Settle(times))
	if err == nil {
		step = c.Seconds(step) - c.Seconds(0)
	}
	return step, even, c.Source(), err
}

// findTime marks the signals that count, and takes the likeliest of them for time: one that
// is named so, then timestamps, then the first that moves in even steps and is no index.
func (c *Contents) findTime(o Options) {
	c.Time = -1
	best := 0
	for k := range c.Signals {
		s := &c.Signals[k]
		step, even, source, err := s.asClock(o)
		index := errors.Is(err, clock.ErrCounter) || clock.NamesCounter(s.Name)
		var rank int
		switch date := clock.NamesDate(s.Name); {
		case isTime(s.Heading):
			rank = 4 + count(even)
		case s.stamps != nil || s.stored.Format != xlsx.Plain || date:
			rank = 2 + count(even)
		case even && !index && (k < 2 || clock.Mentions(s.Heading)):
			rank = 1
		}
		// A lone letter, such as i or n, may well be a current or a speed.
		s.Counts = rank > 0 || even || calendarPart.MatchString(s.Name) || (clock.NamesCounter(s.Name) && len(s.Name) > 2) ||
			strings.HasSuffix(strings.ToLower(s.Name), "time")
		if rank > best && (step > 0 || (err != nil && rank > 1)) {
			c.Time, c.Step, c.Clock, c.Doubt, best = k, step, source, "", rank
			if err != nil {
				c.Doubt = err.Error()
			}
		}
	}
}

var calendarPart = regexp.MustCompile(`(?i)^(year|month|day|hour|minute|second|min|sec)s?$`)
