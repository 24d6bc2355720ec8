package logfile

import (
	"slices"
	"strings"
)

// sniffLines is the number of lines from which a text's layout is judged.
const sniffLines = 2 * MaxPreamble

// firstLines returns the lines at the start of a text, without consuming them.
func (r *records) firstLines() (lines []string) {
	for offset := 0; len(lines) < sniffLines && offset < MaxLineLength/4; {
		line, next, err := r.lineAt(offset)
		if err != nil {
			break
		}
		lines, offset = append(lines, line), next
	}
	return lines
}

// delimiterOf returns the likeliest delimiter of a line. The comma and the space come
// last, as a number may hold them.
func delimiterOf(line string) byte {
	for _, delimiter := range []byte(";\t|,") {
		if strings.IndexByte(trim(line), delimiter) >= 0 {
			return delimiter
		}
	}
	return ' '
}

// shapeOf has a 1 for each cell of a row that starts with a number, and a 0 for any other.
func shapeOf(cells []string) string {
	shape := make([]byte, filled(cells))
	for c := range shape {
		shape[c] = byte('0' + count(startsWithNumber(cells[c])))
	}
	return string(shape)
}

// preambleRows returns how many of a table's first rows come before its headings, or before
// its data if it has none. They may have numbers, but the data has the commonest shape.
func preambleRows(shapes []string) int {
	counts, usual := map[string]int{}, ""
	for _, shape := range shapes {
		if strings.Contains(shape, "1") {
			counts[shape]++
		}
		if counts[shape] > counts[usual] {
			usual = shape
		}
	}
	first := 0
	for first+1 < len(shapes) && (shapes[first] != usual || shapes[first+1] != usual) {
		first++
	}
	if first+1 >= len(shapes) {
		return 0
	}
	for k, shape := range slices.Backward(shapes[:first]) {
		if len(shape) >= len(usual) && !strings.Contains(shape, "1") {
			return k
		}
	}
	return slices.IndexFunc(shapes, func(shape string) bool { return len(shape) == len(usual) })
}

// preambleLines is preambleRows for the lines of a text.
func preambleLines(lines []string) int {
	shapes := make([]string, len(lines))
	for k, line := range lines {
		cells, _ := split(nil, strings.TrimLeft(line, "\ufeff"), delimiterOf(line))
		shapes[k] = shapeOf(cells)
	}
	return preambleRows(shapes)
}

// dedent drops the empty cells that tabs have put before headings, as far as a row of
// data has none for them.
func dedent(headings, row []string) []string {
	for len(row) > 0 && filled(headings) > filled(row) && trim(headings[0]) == "" && trim(row[0]) != "" {
		headings = headings[1:]
	}
	return headings
}
