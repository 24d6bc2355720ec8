package logfile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"alphapi/internal/read/clock"
)

// maxUnitRows is the most rows of labels between the header and the data.
const maxUnitRows = 3

// damaged matches what a spreadsheet puts in place of a value, such as #N/A.
var damaged = regexp.MustCompile(`^#[#\p{Lu}/0!?¡¿.]*$`)

// isError reports whether a cell is a spreadsheet's error, such as #REF!, in any language.
func isError(cell string) bool {
	return damaged.MatchString(cell) && (strings.ContainsAny(cell, "!?/") || cell == "#NV")
}

func (r *reader) isRemark(cells []string) bool {
	first := trim(cells[0])
	if !strings.HasPrefix(first, "#") {
		return strings.HasPrefix(first, "```")
	}
	// A first column that is not read may well hold labels such as #12.
	label := !slices.Contains(r.header.columns, 0) && startsWithNumber(first[1:])
	row := len(cells) >= r.width &&
		(label || isError(first) || (damaged.MatchString(first) && slices.ContainsFunc(cells[1:], isValue)))
	return !row
}

// isValue reports whether a cell holds a number, or stands in place of one.
func isValue(cell string) bool { return startsWithNumber(cell) || damaged.MatchString(trim(cell)) }

// takeUnits reports whether a row above the data holds units or other labels,
// and notes the unit of time. A row with any number in it is data, however
// damaged, unless it names a unit of time.
func (r *reader) takeUnits(cells []string) bool {
	cell := func(c int) string {
		if c >= len(cells) {
			return ""
		}
		return trim(cells[c])
	}
	if r.header.held {
		return false
	}
	var unit string
	if r.clock != nil {
		unit = cell(r.header.columns[0])
	}
	_, known := clock.ParseUnit(unit)
	hasNumber := slices.ContainsFunc(r.header.columns, func(c int) bool {
		_, err := strconv.ParseFloat(strings.Replace(cell(c), ",", ".", 1), 64)
		return err == nil || isError(cell(c)) || cell(c) == unsaved
	})
	if !known && (hasNumber || strings.ContainsFunc(unit, unicode.IsDigit) || len(cells) <= slices.Max(r.header.columns)) {
		return false
	}
	r.unitRows--
	if r.clock != nil {
		r.clock.Label(unit, "its row of units")
	}
	return true
}
