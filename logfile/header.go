package logfile

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/unicode/norm"
)

const delimiters = ",;\t| "

// guessedPages are tried on a header that is not UTF-8. One is used only if it
// makes every wanted heading appear.
var guessedPages = []string{"windows-1252", "windows-1250", "windows-1251", "windows-1253", "ibm437", "ibm850", "macintosh", "shift_jis", "gbk", "euc-kr", "big5"}

var (
	timeHeadings = []string{"t", "time", "timestamp", "time stamp", "datetime", "date time", "date/time", "elapsed", "elapsed time"}
	// bracketedUnit matches "x1 (m)" and "x1 [m]"; suffixedUnit, "t/ms" and "time_ms".
	bracketedUnit = regexp.MustCompile(`^(.+?)[ ,/_]*[(\[](.*)[)\]]$`)
	suffixedUnit  = regexp.MustCompile(`^(.+?) ?[/_ ] ?(\pL+)$`)
)

// header is one reading of a line as the header of a log.
type header struct {
	line      int
	delimiter rune
	page      encoding.Encoding
	cells     []string
	// columns has the index of each wanted column, or -1 if it is missing.
	columns  []int
	found    int
	timeUnit string
	// ambiguity is set if a name could stand for more than one column.
	ambiguity error
}

func newCSV(r io.Reader, delimiter rune) *csv.Reader {
	c := csv.NewReader(r)
	// Trimming would swallow the empty cell between two tabs.
	c.Comma, c.TrimLeadingSpace, c.FieldsPerRecord, c.ReuseRecord = delimiter, delimiter != '\t', -1, true
	return c
}

// findHeader reads up to the first line that has every wanted heading. With an
// error, the header's line is the place to report, or zero.
func findHeader(r *bufio.Reader, l Layout) (best header, err error) {
	empty := true
	for line, size := 1, 0; line <= MaxPreamble+1 && size <= MaxLineLength; line++ {
		text, err := r.ReadString('\n')
		if errors.Is(err, errLongLine) {
			best.line = line
		}
		if line == 1 && (strings.HasPrefix(text, "PK\x03\x04") || strings.HasPrefix(text, "\xd0\xcf\x11\xe0") || strings.HasPrefix(text, "\x1f\x8b")) {
			return best, errors.New("this is a workbook or an archive, not text; unpack it or save it as CSV")
		}
		if err != nil && err != io.EOF {
			return best, err
		}
		size += len(text)
		empty = empty && trim(text) == ""
		if h := l.readHeader(text); h.found > best.found {
			best, best.line = h, line
		}
		if best.found == len(l.names()) {
			return best, best.ambiguity
		}
		if err == io.EOF {
			break
		}
	}
	if empty {
		return best, errors.New("the file is empty")
	}
	return best, best.missing(l)
}

// readHeader returns the reading of text that finds the most columns.
func (l Layout) readHeader(text string) (best header) {
	if !strings.ContainsFunc(text, func(r rune) bool { return r != 'e' && r != 'E' && (r >= utf8.RuneSelf || unicode.IsLetter(r)) }) && len(l.Columns) == 0 {
		return best
	}
	try := func(text string, page encoding.Encoding) {
		// Numerical libraries write the header as a comment.
		if rest, marked := strings.CutPrefix(strings.TrimLeft(text, " \ufeff"), "#"); marked && !strings.HasPrefix(rest, ",") {
			text = strings.TrimLeft(rest, " ")
		}
		for _, delimiter := range delimiters {
			if !strings.ContainsRune(text, delimiter) && delimiter != ',' {
				continue
			}
			if cells, err := newCSV(strings.NewReader(text), delimiter).Read(); err == nil {
				h := header{delimiter: delimiter, page: page, cells: cells}
				if h.match(l); h.found > best.found {
					best = h
				}
			}
		}
	}
	try(text, nil)
	if utf8.ValidString(text) || len(text) > 1<<14 {
		return best
	}
	for _, name := range guessedPages {
		if page := codePage(name); best.found < len(l.names()) {
			if decoded, err := page.NewDecoder().String(text); err == nil {
				try(decoded, page)
			}
		}
	}
	return best
}

// trim removes spaces, byte-order marks and the DOS end-of-file mark.
func trim(cell string) string {
	return strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == '\x1a' })
}

// splitUnit separates a heading from a unit written after it.
func splitUnit(heading string) (name, unit string) {
	if m := bracketedUnit.FindStringSubmatch(heading); m != nil {
		return m[1], m[2]
	}
	if m := suffixedUnit.FindStringSubmatch(heading); m != nil {
		if _, known := parseUnit(m[2]); known && slices.Contains(timeHeadings, strings.ToLower(m[1])) {
			return m[1], m[2]
		}
	}
	return heading, ""
}

// match finds the columns. An exact heading is preferred to one with a unit,
// and that to one in another letter case or, for time, under another name.
func (h *header) match(l Layout) {
	names := l.names()
	whole, bare, units := make([]string, len(h.cells)), make([]string, len(h.cells)), make([]string, len(h.cells))
	for c, cell := range h.cells {
		whole[c] = norm.NFKC.String(trim(cell))
		bare[c], units[c] = splitUnit(whole[c])
	}
	rules := []func(wanted string, c int) bool{
		func(wanted string, c int) bool { return whole[c] == wanted },
		func(wanted string, c int) bool { return bare[c] == wanted },
		func(wanted string, c int) bool {
			return strings.EqualFold(bare[c], wanted) || strings.EqualFold(whole[c], wanted) ||
				(wanted == "t" && slices.Contains(timeHeadings, strings.ToLower(bare[c])))
		},
	}
	h.columns = slices.Repeat([]int{-1}, len(names))
	for _, rule := range rules {
		taken := slices.Clone(h.columns)
		for k, name := range names {
			wanted := norm.NFKC.String(l.heading(name))
			for c := 0; c < len(h.cells) && taken[k] < 0; c++ {
				if !rule(wanted, c) || slices.Contains(taken, c) {
					continue
				}
				if other := slices.Index(h.columns, c); other >= 0 {
					h.ambiguity = fmt.Errorf("column %d, %.40q, could be %s or %s; %s", c+1, whole[c], names[other], name, renameAdvice)
				}
				if first := h.columns[k]; first >= 0 {
					h.ambiguity = fmt.Errorf("%s is ambiguous: it could be column %d, %.40q, or column %d, %.40q; %s", name, first+1, whole[first], c+1, whole[c], renameAdvice)
					break
				}
				h.columns[k] = c
				h.found++
			}
		}
	}
	if c := h.columns[0]; c >= 0 {
		h.timeUnit = units[c]
	}
}

const renameAdvice = "rename the columns, or give the headings in the problem file's [log.columns]"

// missing explains why h, the best reading found, is not a whole header.
func (h header) missing(l Layout) error {
	var absent []string
	for k, name := range l.names() {
		if h.found == 0 || h.columns[k] < 0 {
			absent = append(absent, l.heading(name))
		}
	}
	if h.found == 0 {
		return fmt.Errorf("no header: none of the first %d lines names the columns %s", MaxPreamble, strings.Join(absent, ", "))
	}
	present, advice := strings.Join(h.cells, ", "), renameAdvice
	if !utf8.ValidString(present) {
		advice = "the file is not UTF-8, so set encoding in the problem file's [log], or " + advice
	}
	return fmt.Errorf("missing column %s: the header has %.300q; %s", strings.Join(absent, ", "), present, advice)
}
