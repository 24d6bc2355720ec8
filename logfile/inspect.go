package logfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"alphapi/internal/kernel/phrase"
	"alphapi/internal/read/clock"
	"alphapi/internal/read/matfile"
	"alphapi/internal/read/textio"
	"alphapi/internal/read/xlsx"
)

// Contents is what one table of a file holds: a text, a sheet or a MAT-file.
type Contents struct {
	// Sheet is the name of a workbook's sheet, or empty.
	Sheet   string
	Signals []Signal
	// Others describes what is there but cannot be read as a signal.
	Others []string
	// Mark is empty unless its numbers leave the decimal mark in doubt, and then says how. Its Signals may then be misread.
	Mark string
	// Unlisted is set if it has more signals than are listed.
	Unlisted bool
	// Time is the index of the signal that looks like time, or −1. Step is its median
	// step, in seconds unless Doubt says why its unit is not known.
	Time  int
	Step  float64
	Doubt string
	// Clock says how the times were read. Tagged is set for a log in long form, whose
	// signals are its tags.
	Clock  string
	Tagged bool
	// Firmware is "marlin", "prusa", "klipper" or "esphome" for a log of that program's, and Version any release that it states.
	Firmware, Version string
	// TimeUnit is the one that makes the times last from a start to an end which the header states, if they have none of their own.
	TimeUnit string

	lasts float64
	// held has its cells, or else whole has its file, if it came from Hold.
	held  *heldTable
	whole *io.SectionReader
}

// Inspect lists what a log holds, whatever its columns are called. It streams the
// file, and stops once ctx ends. Errors give name.
func Inspect(ctx context.Context, name string, source io.Reader, o Options) (tables []Contents, err error) {
	return inspect(ctx, name, source, o, false)
}

// inspect is Inspect, which may also hold the cells of a text or a sheet.
func inspect(ctx context.Context, name string, source io.Reader, o Options, hold bool) (tables []Contents, err error) {
	m := newMatcher(Layout{Options: Options{Decimal: o.Decimal, Encoding: o.Encoding, SampleTime: 1}})
	m.TimeUnit, m.DateOrder = o.TimeUnit, o.DateOrder
	f, err := recognise(ctx, source)
	switch err = cmp.Or(o.Validate(), err); {
	case err != nil:
	case f.arrays != nil:
		tables, err = inspectArrays(f.arrays)
	case f.book != nil:
		tables, err = inspectSheets(ctx, f.book, m, o.Sheet, hold)
	default:
		tables, err = inspectText(ctx, f.text, m, hold)
	}
	if err == nil && !slices.ContainsFunc(tables, func(c Contents) bool { return len(c.Signals)+len(c.Others) > 0 }) {
		err = errors.New("it has no rows of numbers")
	}
	if err != nil {
		return nil, textio.FileError(name, err)
	}
	for i := range tables {
		c := &tables[i]
		if c.findTime(o); c.Time >= 0 && o.TimeUnit == "" && (c.Doubt != "" || strings.Contains(c.Clock, clock.Assumed)) {
			s := c.Signals[c.Time]
			if c.TimeUnit = clock.UnitLasting(s.High-s.Low, c.lasts); c.TimeUnit != "" {
				c.Doubt = ""
				c.findTime(Options{TimeUnit: c.TimeUnit, DateOrder: o.DateOrder})
			}
		}
		// An export has so many of these that each collection would be slow.
		for k := range c.Signals {
			c.Signals[k].start = nil
		}
	}
	return tables, nil
}

func inspectText(ctx context.Context, source io.Reader, m matcher, hold bool) ([]Contents, error) {
	t, h, err := openText(source, m)
	if err != nil {
		return nil, err
	}
	labels := &finder{}
	if delimited, ok := t.(*textTable); ok {
		labels = delimited.finder
	} else {
		h.long, hold = findLongForm(h.cells, m), false
	}
	c, err := inspectTable(ctx, t, h, labels, m, hold)
	c.Firmware, c.Version, c.lasts = h.firmware, h.version, h.lasts
	return []Contents{c}, err
}

// inspectTable reads a table whose first row of data is next.
func inspectTable(ctx context.Context, t table, h header, labels *finder, m matcher, hold bool) (c Contents, _ error) {
	n := newNumbers(t, m.Decimal)
	// Every cell of a text is stored alike.
	_, isText := t.(*textTable)
	if hold {
		c.held = newHeldTable(t, h, labels)
		t = holding{t, c.held}
	}
	var long *longTable
	if h.long != nil {
		long, h = openLong(t, h, m)
		long.clock = clock.New("", "", "")
		t, c.Tagged = long, true
	}
	signals := make([]Signal, min(max(labels.width, filled(h.cells)), maxInspected+count(long != nil)))
	var stored xlsx.Cell
	add := func(cells []string, k int) {
		if !isText {
			stored = t.stored(k)
		}
		signals[k].addCell(cells[k], &stored, &n)
	}
	for read, rows := 0, 0; ; read++ {
		cells, line, _, err := t.next()
		if read%batchRows == 0 && ctx.Err() != nil {
			return c, ctx.Err()
		}
		if err == io.EOF {
			break
		}
		if err != nil && !errors.As(err, new(stray)) {
			return c, fmt.Errorf("%s %d: %w", t.place(), line, err)
		}
		listed := len(signals)
		switch {
		case cells == nil || long == nil && filled(cells) == 0:
			continue
		case long != nil:
			listed = 1 + len(long.tags)
			add(cells, 0)
			add(cells, long.last)
		case len(cells) >= min(labels.width, listed):
			for k := range min(listed, len(cells)) {
				add(cells, k)
			}
		}
		// The first is marked last, as it says when all are due.
		for k := listed - 1; k >= 0 && signals[0].isDue(rows); k-- {
			signals[k].mark(rows)
		}
		rows++
	}
	if cell := cmp.Or(n.unlike, n.doubtful); cell != "" {
		c.Mark = fmt.Sprintf("the mark in numbers such as %.40q may separate decimals or thousands", cell)
	}
	if long != nil {
		h.cells, signals = append(h.cells[:1], long.tags...), signals[:1+len(long.tags)]
	}
	if c.Unlisted = long == nil && filled(h.cells) > maxInspected || long != nil && long.others != nil; c.Unlisted {
		c.Others = append(c.Others, fmt.Sprintf("all after the first %d, which are not listed", maxInspected))
	}
	for k, s := range signals {
		s.Position = k + 1
		if k < len(h.cells) && !h.unnamed {
			s.Heading, s.unit = strings.Clone(trim(h.cells[k])), labels.timeUnit(k)
			s.Name, _ = splitUnit(s.Heading)
		}
		if s.Length > 1 || s.Length > 0 && c.Tagged && s.Position > 1 {
			c.Signals = append(c.Signals, s)
		} else if s.Name != "" || s.Length > 0 {
			c.Others = append(c.Others, fmt.Sprintf("column %d, %.40q, has %s", s.Position, s.Name, phrase.Count(s.Length, "number")))
		}
	}
	return c, nil
}

func inspectSheets(ctx context.Context, book *xlsx.Workbook, m matcher, chosen string, hold bool) (tables []Contents, _ error) {
	names, err := sheetNames(book, chosen)
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		var c Contents
		t, err := openSheet(book, name, m)
		if err == nil && t.header.cells != nil {
			c, err = inspectTable(ctx, t, t.header, t.finder, m, hold)
		}
		if err != nil {
			return nil, err
		}
		c.Sheet = name
		tables = append(tables, c)
	}
	return tables, nil
}

func inspectArrays(f *matfile.File) ([]Contents, error) {
	var c Contents
	var vectors []matfile.Vector
	for _, a := range f.Arrays {
		if a.Dims == nil {
			c.Others = append(c.Others, fmt.Sprintf("%.100s is %s", a.Path, a.Kind))
		} else if a.Width() > maxVectors-len(vectors) {
			c.Others = append(c.Others, fmt.Sprintf("%.100s, %s, has too many signals to list", a.Path, a.Size()))
			continue
		}
		for k := range a.Width() {
			s := Signal{Path: a.Line(k).Path, stored: xlsx.Cell{Kind: xlsx.Number}}
			s.Name, _ = splitUnit(vectorName(a))
			if a.Width() > 1 {
				s.Name += strconv.Itoa(k + 1)
			} else {
				s.Heading = vectorName(a)
			}
			c.Signals, vectors = append(c.Signals, s), append(vectors, a.Line(k))
		}
	}
	err := f.Read(vectors, func(k int, n matfile.Number) {
		s := &c.Signals[k]
		s.add(n.Float())
		s.mark(s.Length - 1)
		if len(s.start) < clockRows {
			s.start = append(s.start, n.String())
		}
	})
	return []Contents{c}, err
}
