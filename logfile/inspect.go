package logfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"alphapi/internal/format/matfile"
	"alphapi/internal/format/textio"
	"alphapi/internal/format/xlsx"
	"alphapi/internal/kernel/phrase"
)

// Contents is what one table of a file holds: a text, a sheet or a MAT-file.
type Contents struct {
	// Sheet is the name of a workbook's sheet, or empty.
	Sheet   string
	Signals []Signal
	// Others describes what is there but cannot be read as a signal.
	Others []string
	// Time is the index of the signal that looks like time, or −1. Step is its median
	// step, in seconds unless Doubt says why its unit is not known.
	Time  int
	Step  float64
	Doubt string
}

// Signal is one column of numbers.
type Signal struct {
	// Name is its heading without a unit, or empty. It has either a Position, from 1,
	// or a Path in a MAT-file.
	Name     string
	Position int
	Path     string
	// Length counts its numbers, which run from Low to High, and Changes those that
	// differ from the one before.
	Length, Changes int
	Low, High       float64

	last float64
	// start holds its first cells, from which it is judged as a clock.
	start  []string
	stored xlsx.Cell
	unit   string
}

const (
	// maxInspected is the most signals that are listed for one table or matrix.
	maxInspected = 256
	// clockRows is the number of rows from which the time step is found.
	clockRows = 1000
)

func (s *Signal) add(v float64) {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return
	}
	if s.Length == 0 {
		s.Low, s.High = v, v
	} else if v != s.last {
		s.Changes++
	}
	s.Low, s.High, s.last = min(s.Low, v), max(s.High, v), v
	s.Length++
}

// Inspect lists what a log holds, whatever its columns are called. It streams the
// file, and stops once ctx ends. Errors give name.
func Inspect(ctx context.Context, name string, source io.Reader, o Options) (tables []Contents, err error) {
	m := newMatcher(Layout{Options: Options{Decimal: o.Decimal, Encoding: o.Encoding, SampleTime: 1}})
	f, err := recognise(ctx, source)
	switch err = cmp.Or(o.Validate(), err); {
	case err != nil:
	case f.arrays != nil:
		tables, err = inspectArrays(f.arrays)
	case f.book != nil:
		tables, err = inspectSheets(ctx, f.book, m, o.Sheet)
	default:
		var t *textTable
		t, _, err = openText(f.text, m)
		if err == nil {
			tables = make([]Contents, 1)
			tables[0], err = inspectTable(ctx, t, t.finder, o.Decimal)
		}
	}
	if err == nil && !slices.ContainsFunc(tables, func(c Contents) bool { return len(c.Signals)+len(c.Others) > 0 }) {
		err = errors.New("it has no rows of numbers")
	}
	if err != nil {
		return nil, textio.FileError(name, err)
	}
	for i := range tables {
		tables[i].findTime(o)
	}
	return tables, nil
}

func inspectSheets(ctx context.Context, book *xlsx.Workbook, m matcher, chosen string) (tables []Contents, _ error) {
	names, err := sheetNames(book, chosen)
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		var c Contents
		t, err := openSheet(book, name, m)
		if err == nil && t.finder.width > 0 {
			c, err = inspectTable(ctx, t, t.finder, m.Decimal)
		}
		if err != nil {
			return nil, err
		}
		c.Sheet = name
		tables = append(tables, c)
	}
	return tables, nil
}

// inspectTable reads a table whose first row of data is next.
func inspectTable(ctx context.Context, t table, f *finder, decimal string) (c Contents, _ error) {
	signals := make([]Signal, min(max(f.width, filled(f.headings)), maxInspected))
	n := newNumbers(t, decimal)
	stamps := make([]clock, len(signals))
	for count := 0; ; count++ {
		cells, line, _, err := t.next()
		if count%batchRows == 0 && err == nil {
			err = ctx.Err()
		}
		if err == io.EOF {
			break
		}
		if err != nil {
			return c, fmt.Errorf("%s %d: %w", t.place(), line, err)
		}
		for k, cell := range cells[:min(len(cells), len(signals))] {
			s := &signals[k]
			v, _, err := n.read(cell, t.stored(k).Kind)
			if err != nil && isTimestamp(cell) {
				stamps[k].numbers = &n
				v, err = stamps[k].seconds(cell, t.stored(k))
			}
			if err != nil {
				continue
			}
			s.add(v)
			if len(s.start) < clockRows {
				s.start, s.stored = append(s.start, strings.Clone(cell)), t.stored(k)
			}
		}
	}
	for k, s := range signals {
		s.Position = k + 1
		if k < len(f.headings) {
			s.Name, _ = splitUnit(trim(f.headings[k]))
			s.unit = f.timeUnit(k)
		}
		if s.Length > 1 {
			c.Signals = append(c.Signals, s)
		} else if s.Name != "" || s.Length > 0 {
			c.Others = append(c.Others, fmt.Sprintf("column %d, %.40q, has %s", s.Position, s.Name, phrase.Count(s.Length, "number")))
		}
	}
	return c, nil
}

func inspectArrays(f *matfile.File) ([]Contents, error) {
	var c Contents
	var vectors []matfile.Vector
	for _, a := range f.Arrays {
		if a.Dims == nil {
			c.Others = append(c.Others, fmt.Sprintf("%.100s is %s", a.Path, a.Kind))
		} else if a.Width() > maxInspected-len(vectors) {
			c.Others = append(c.Others, fmt.Sprintf("%.100s, %s, has too many signals to list", a.Path, a.Size()))
			continue
		}
		for k := range a.Width() {
			s := Signal{Path: a.Line(k).Path, stored: xlsx.Cell{Kind: xlsx.Number}}
			s.Name, s.unit = splitUnit(vectorName(a))
			if a.Width() > 1 {
				s.Name += strconv.Itoa(k + 1)
			}
			c.Signals, vectors = append(c.Signals, s), append(vectors, a.Line(k))
		}
	}
	err := f.Read(vectors, func(k int, n matfile.Number) {
		s := &c.Signals[k]
		s.add(n.Float())
		if len(s.start) < clockRows {
			s.start = append(s.start, n.String())
		}
	})
	return []Contents{c}, err
}

// findTime picks the signal that is named as time or, if there is none, the first if
// it rises in even steps.
func (c *Contents) findTime(o Options) {
	c.Time = slices.IndexFunc(c.Signals, func(s Signal) bool { return isTime(s.Name) })
	named := c.Time >= 0
	if len(c.Signals) == 0 {
		return
	}
	s := c.Signals[max(c.Time, 0)]
	steps, err := s.steps(o)
	if err != nil {
		o.TimeUnit, c.Doubt = "s", err.Error()
		steps, _ = s.steps(o) // with no steps, it is not time
	}
	if len(steps) == 0 {
		return
	}
	slices.Sort(steps)
	even := steps[0] > 0 && steps[len(steps)*9/10] < 1.5*steps[len(steps)/10]
	if rising := slices.DeleteFunc(steps, func(step float64) bool { return step <= 0 }); (named || even) && len(rising) > 0 {
		c.Time, c.Step = max(c.Time, 0), rising[len(rising)/2]
	}
}

// steps reads the signal's first cells as times, and returns their differences.
func (s Signal) steps(o Options) (steps []float64, _ error) {
	c := clock{numbers: &numbers{}, dateOrder: o.DateOrder, stated: o.TimeUnit != ""}
	c.noteUnit(o.TimeUnit)
	c.noteUnit(s.unit)
	var last float64
	for i, cell := range s.start {
		now, err := c.seconds(cell, s.stored)
		if err != nil {
			return nil, err
		}
		if i > 0 {
			steps = append(steps, now-last)
		}
		last = now
	}
	return steps, nil
}
