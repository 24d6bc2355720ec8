package logfile

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode/utf8"
)

// guessedPages are tried on a header that is not UTF-8. One is used only if it
// makes more of the wanted headings appear.
var guessedPages = []string{
	"windows-1252",
	"windows-1250",
	"windows-1251",
	"windows-1253",
	"ibm437",
	"ibm850",
	"macintosh",
	"shift_jis",
	"gbk",
	"euc-kr",
	"big5",
}

// guessBudget is the most bytes above the header that are decoded by guesswork.
const guessBudget = 1 << 16

// findHeader consumes the text up to the first record that has every wanted
// heading. With an error, the header's line is the place to report, or zero.
func (t *textTable) findHeader(m matcher, first []string) error {
	empty, binary, budget := true, false, guessBudget
	t.finder = newFinder(m)
	bare, positional := &finder{}, m.placed == len(m.names)
	var above []textLine
	var preamble int
	if positional {
		preamble = preambleLines(first)
	}
	for size := 0; t.line <= MaxPreamble && size <= MaxLineLength; {
		line, next, err := t.lineAt(0)
		binary = binary || (t.line < 20 && strings.ContainsFunc(cmp.Or(line, t.text), isBinary))
		if err == io.EOF || (err != nil && binary) {
			break
		}
		if err != nil {
			if err == errLongLine {
				t.header.line = t.line + 1
			}
			return err
		}
		size, empty = size+next, empty && trim(line) == ""
		if len(m.names) == 0 && t.tryLongForm(m, line) {
			t.consume(next, 1)
			return nil
		}
		if positional && t.line >= preamble && t.startsData(t.finder, m, line, above) {
			cells, _ := split(nil, strings.TrimLeft(line, "\ufeff"), t.delimiter)
			t.header, t.headerLines = t.finder.header(m, cells), 1
			return nil
		}
		if delimiter := t.delimiter; bare.width == 0 && len(line) < 1<<14 && t.startsData(bare, m, line, above) {
			t.delimiter = delimiter
		}
		if trim(line) != "" {
			above = append(above[max(0, len(above)-maxUnitRows):], textLine{line, t.line + 1})
		}
		pages := []string{""}
		if !utf8.ValidString(line) && len(line) <= min(budget, 1<<14) {
			pages, budget = append(pages, guessedPages...), budget-len(line)
		}
		for _, page := range pages {
			if !positional && t.tryHeader(m, line, page, first) {
				t.header.notes = t.header.guesses(m)
				return t.header.ambiguity
			}
		}
		t.consume(next, 1)
	}
	switch {
	case binary && t.header.found < 2:
		t.header.line = 0
		return errors.New("this is a binary file, not text; " + exportAdvice)
	case empty:
		return errors.New("the file is empty")
	}
	var err error
	t.header.line, err = t.header.missing(m, bare)
	return err
}

// textLine is a line with its number.
type textLine struct {
	text   string
	number int
}

// startsData reports whether a line is the first of data, and if so sets the delimiter
// and tells the finder. The comma and the space come last, as a number may hold them.
func (t *textTable) startsData(f *finder, m matcher, line string, above []textLine) bool {
	line = strings.TrimLeft(line, "\ufeff")
	if !strings.ContainsAny(line, "0123456789") || strings.IndexAny(trim(line), "#%") == 0 {
		return false
	}
	for _, strict := range []bool{true, false} {
		for _, delimiter := range []byte(";\t|, \n") {
			present := strings.IndexByte(trim(line), delimiter) >= 0 || delimiter == '\n'
			if !present || (delimiter == ',' && m.Decimal == ",") || (delimiter == ' ' && !strict && f.wanted == nil) {
				continue
			}
			if cells, _ := split(nil, line, delimiter); f.isData(cells, strict) {
				for _, earlier := range above {
					f.pass(headings(earlier.text, delimiter), earlier.number)
				}
				f.start(cells, t.line+1)
				t.delimiter = delimiter
				return true
			}
		}
	}
	return false
}

// tryLongForm reports whether a line is the header of a log in long form, and if so keeps it.
func (t *textTable) tryLongForm(m matcher, line string) bool {
	cells := headings(line, delimiterOf(line))
	form := findLongForm(cells, m)
	if form != nil {
		t.header, t.delimiter, t.headerLines = header{line: t.line + 1, cells: cells, long: form}, delimiterOf(line), 1
	}
	return form != nil
}

func isBinary(r rune) bool { return r < '\t' }

// tryHeader reads the next record as the header, with each delimiter. It keeps
// the best reading so far, and consumes the record if that is whole.
func (t *textTable) tryHeader(m matcher, line, page string, first []string) bool {
	for _, delimiter := range []byte(delimiters) {
		if strings.IndexByte(line, delimiter) < 0 && delimiter != ',' && !strings.Contains(line, `"`) {
			continue
		}
		// Every heading may take two lines, as long as none looks like data.
		rec, err := t.peek(delimiter, maxCellLines, func(line string) bool { return len(line) < 1<<10 && !startsWithNumber(line) })
		if err != nil && err != errQuote {
			continue
		}
		if page != "" {
			rec.text, err = codePage(page).NewDecoder().String(rec.text)
			if err != nil {
				continue
			}
		}
		cells := headings(rec.text, delimiter)
		if below := first[min(t.line+1, len(first)):]; delimiter == '\t' && strings.HasPrefix(line, "\t") {
			if k := slices.IndexFunc(below, startsWithNumber); k >= 0 {
				cells = dedent(cells, strings.Split(below[k], "\t"))
			}
		}
		if h := m.match(cells); h.found > t.header.found {
			t.header, t.delimiter, t.page, t.headerLines = h, delimiter, nil, rec.lines
			t.header.line = t.line + 1
			if page != "" {
				t.page = codePage(page)
			}
			if h.found == len(m.names) {
				t.consume(rec.size, rec.lines)
				return true
			}
		}
	}
	return false
}

const delimiters = ",;\t| "
