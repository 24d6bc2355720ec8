package logfile

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"alphapi/internal/read/clock"
	"alphapi/internal/read/xlsx"
)

// timeColumn gives a clock the cells of a column, joined with those of any column of dates.
type timeColumn struct {
	*clock.Clock
	heading      string
	column, date int
	numbers      *numbers
	// unit is the one in its cells.
	unit    string
	counted rising
	// first is the first timestamp, as it was written.
	first string
}

func newTimeColumn(h header, column int, n *numbers, o Options) *timeColumn {
	t := &timeColumn{column: column, date: dateBeside(h.cells, column), numbers: n}
	if !h.unnamed {
		t.heading = trim(h.cells[column])
	}
	for c, cell := range h.cells {
		if t.date < 0 && clock.NamesDate(t.heading) && strings.EqualFold(trim(cell), "time") {
			t.column, t.date, t.heading = c, column, trim(cell)
		}
	}
	t.Clock = clock.New(t.heading, o.TimeUnit, o.DateOrder)
	t.Label(h.timeUnit, "its row of units")
	return t
}

// read returns a row's time, in the log's own unit.
func (t *timeColumn) read(cells []string, source table) (float64, error) {
	cell := cells[t.column]
	if t.Stamped(cell) {
		if t.date >= 0 && t.date < len(cells) && clock.IsTimeOfDay(cell) && source.stored(t.date).Kind == xlsx.Text {
			cell = trim(cells[t.date]) + " " + cell
		}
		if t.first == "" && clock.IsStamp(cell) {
			t.first = strings.Clone(trim(cell))
		}
		return t.Stamp(cell)
	}
	stored := source.stored(t.column)
	if v, plain := t.counted.plain(cell, stored.Kind, t.numbers); plain && stored.Format == xlsx.Plain {
		return t.Number(v, cell, stored)
	}
	v, text, err := t.numbers.read(t.counted.ungrouped(cell), stored.Kind)
	if err != nil {
		v, text, err = t.withUnit(cell, err)
	}
	if err != nil {
		return 0, err
	}
	t.counted.last = v
	if t.date >= 0 && stored.Format != xlsx.Plain && v < 1 && source.stored(t.date).Format == xlsx.Date {
		days, _ := strconv.ParseFloat(cells[t.date], 64) // a cell with no number adds nothing
		v, stored.Format = v+math.Floor(days), xlsx.Date
	}
	return t.Number(v, text, stored)
}

// withUnit reads a cell such as "250 ms", or else returns the error that it gave as a number.
func (t *timeColumn) withUnit(cell string, asNumber error) (float64, string, error) {
	number, unit := cutUnit(cell)
	if _, known := clock.ParseUnit(unit); !known {
		if asNumber == errBlank {
			return 0, "", stray{asNumber}
		}
		return 0, "", asNumber
	}
	if t.unit == "" {
		t.unit = strings.Clone(unit)
		t.Label(unit, "the unit in its cells")
	}
	if unit != t.unit {
		return 0, "", fmt.Errorf("%.40q has another unit than the times above it; convert them to one", cell)
	}
	return t.numbers.parse(number)
}
