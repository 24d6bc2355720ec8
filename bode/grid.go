package bode

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// mostPreamble is the most lines above a table.
const mostPreamble = 1000

var errNoTable = errors.New("no table of numbers was found: it needs a column of frequencies, and columns of gain and phase")

// grid is a file's numbers.
type grid struct {
	// headings is nil if there are none.
	headings []heading
	rows     []row
	// place is what a row is called, steps counts a stepped simulation's runs, and trailer is the start of any text below the rows.
	place, trailer string
	steps          int
	// angular is set if frequencies with no unit are likely to be in rad/s.
	angular bool
	notes   []string
}

type row struct {
	number, step int
	cells        []cell
}

// at returns the cell at a position, from 1.
func (r row) at(position int) cell {
	if position < 1 || position > len(r.cells) {
		return cell{}
	}
	return r.cells[position-1]
}

// line is a row as text, without its last empty cells.
type line struct {
	number int
	cells  []string
}

func newLine(number int, cells []string) line {
	for k := range cells {
		cells[k] = strings.TrimSpace(cells[k])
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return line{number, cells}
}

// numbers counts the cells that hold one.
func (l line) numbers() (count int) {
	for _, text := range l.cells {
		if parse(text).shape != noNumber {
			count++
		}
	}
	return count
}

// isRow reports whether it has several numbers.
func (l line) isRow() bool { return len(l.cells) > 1 && l.numbers() > 1 }

func (l line) isHeader() bool {
	return len(l.cells) > 1 && l.numbers() == 0 &&
		slices.ContainsFunc(l.cells, func(text string) bool { return newHeading(text).role == frequency })
}

// locate returns the index of the last header that numbers follow, and that of the first of those. Without such a header,
// the first is −1. Without numbers, both are.
func locate(lines []line) (header, first int) {
	header, first = -1, -1
	for k := 0; k+1 < min(len(lines), mostPreamble); k++ {
		switch {
		case lines[k].isRow() && (header >= 0 || lines[k+1].isRow()):
			if header >= 0 {
				return header, k
			}
			if first < 0 {
				first = k
			}
		case first >= 0 && k > first+glance && lines[k-1].isRow():
			return -1, first
		case header >= 0 && header == k-1 && slices.ContainsFunc(lines[k].cells, isUnit):
		case lines[k].isHeader():
			header = k
		}
	}
	return -1, first
}

// newGrid returns at most so many rows of some lines, none of which is empty.
func newGrid(lines []line, place string, most int) (*grid, error) {
	header, first := locate(lines)
	if first < 0 {
		return nil, errNoTable
	}
	g := &grid{place: place}
	if header >= 0 {
		names := slices.Clone(lines[header].cells)
		if first = header + 1; slices.ContainsFunc(lines[first].cells, isUnit) {
			for k, unit := range lines[first].cells[:min(len(names), len(lines[first].cells))] {
				if unit != "" {
					names[k] += " (" + strings.Trim(unit, "()[]") + ")"
				}
			}
			first++
		}
		for _, name := range names {
			g.headings = append(g.headings, newHeading(name))
		}
	}
	var end int
	for _, l := range lines[first:] {
		if strings.HasPrefix(l.cells[0], "Step Information") {
			g.steps++
			continue
		}
		if strings.HasPrefix(l.cells[0], "TIMESTAMP:") {
			g.trailer = l.cells[0]
		}
		if g.trailer != "" || len(g.rows) == most {
			break
		}
		r := row{number: l.number, step: g.steps}
		for _, text := range l.cells {
			r.cells = append(r.cells, parse(text))
		}
		if g.rows = append(g.rows, r); slices.ContainsFunc(r.cells, func(c cell) bool { return c.shape != noNumber }) {
			end = len(g.rows)
		} else if end > 0 && l.isHeader() {
			return nil, fmt.Errorf("%s %d: a second table starts here; save each in a file of its own", place, l.number)
		}
	}
	if end < len(g.rows) {
		g.notes = append(g.notes, fmt.Sprintf("there are no numbers from %s %d on", place, g.rows[end].number))
	}
	g.rows = g.rows[:end]
	return g, nil
}

func isUnit(text string) bool { return frequencyUnit(strings.Trim(text, "()[]")) != 0 }

// with returns the positions of the columns that have a role.
func (g *grid) with(r role) (positions []int) {
	for k, h := range g.headings {
		if h.role == r {
			positions = append(positions, k+1)
		}
	}
	return positions
}

// heading returns the one at a position, which may be empty.
func (g *grid) heading(position int) heading {
	if position < 1 || position > len(g.headings) {
		return heading{}
	}
	return g.headings[position-1]
}

// shape returns that of the first number in a column.
func (g *grid) shape(position int) shape {
	for _, r := range g.rows {
		if c := r.at(position); c.shape != noNumber {
			return c.shape
		}
	}
	return noNumber
}

// sweeps reports whether a column's first numbers run one way, and mostly differ.
func (g *grid) sweeps(position int) bool {
	var values []float64
	for _, r := range g.rows[:min(len(g.rows), glance)] {
		if c := r.at(position); c.shape != noNumber && r.step == g.rows[0].step {
			values = append(values, c.a)
		}
	}
	if len(values) > 1 && values[0] > values[len(values)-1] {
		slices.Reverse(values)
	}
	count := len(values)
	return count > 1 && values[0] >= 0 && slices.IsSorted(values) && 2*len(slices.Compact(values)) > count
}

// isResponse tells a table from a log that has a frequency among its signals, such as a drive's.
func (g *grid) isResponse() bool {
	swept, traces := slices.IndexFunc(g.with(frequency), g.sweeps), g.traces()
	if swept < 0 || g.with(clock) == nil {
		return swept >= 0 && (traces != nil || g.with(gain) != nil)
	}
	// An analyser may stamp its rows, but then it writes its units too.
	return traces != nil && frequencyUnit(g.heading(g.with(frequency)[swept]).unit) != 0 &&
		(traces[0].Real > 0 || strings.EqualFold(g.heading(traces[0].Gain).unit, "dB"))
}
