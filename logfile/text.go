package logfile

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/transform"

	"alphapi/internal/format/textio"
	"alphapi/internal/format/xlsx"
)

const delimiters = ",;\t| "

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

// textTable is a table in delimited text.
type textTable struct {
	records
	delimiter byte
	// page is the code page that was guessed, or nil.
	page   encoding.Encoding
	header header
	// headerLines is the number of lines that the header spans.
	headerLines int
	// finder has the labels of a table that was found by its numbers.
	finder *finder
}

func openText(source io.Reader, m matcher) (*textTable, header, error) {
	t := &textTable{records: records{source: textio.NewReader(source, codePage(m.Encoding))}}
	err := t.findHeader(m)
	if t.page != nil && err == nil {
		rest := io.MultiReader(strings.NewReader(t.text), t.source)
		t.source, t.text, t.err = transform.NewReader(rest, t.page.NewDecoder()), "", nil
	}
	t.endHeader()
	return t, t.header, err
}

// findHeader consumes the text up to the first record that has every wanted
// heading. With an error, the header's line is the place to report, or zero.
func (t *textTable) findHeader(m matcher) error {
	empty, binary, budget := true, false, guessBudget
	t.finder = newFinder(m)
	bare, positional := &finder{}, m.placed == len(m.names)
	var above []textLine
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
		if positional && t.startsData(t.finder, m, line, above) {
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
			if !positional && t.tryHeader(m, line, page) {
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

func isBinary(r rune) bool { return r < '\t' }

// tryHeader reads the next record as the header, with each delimiter. It keeps
// the best reading so far, and consumes the record if that is whole.
func (t *textTable) tryHeader(m matcher, line, page string) bool {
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
		if h := m.match(headings(rec.text, delimiter)); h.found > t.header.found {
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

// startsWithNumber is false for text with a quote in it.
func startsWithNumber(line string) bool {
	for i := range len(line) {
		if c := line[i]; c != ' ' && c != '\t' && c != '+' && c != '-' && c != '.' {
			return c >= '0' && c <= '9' && strings.IndexByte(line, '"') < 0
		}
	}
	return false
}

// headings splits a record as a header.
func headings(text string, delimiter byte) []string {
	// Numerical libraries write the header as a comment.
	if rest, marked := strings.CutPrefix(
		strings.TrimLeft(text, " \ufeff"),
		"#",
	); marked &&
		(delimiter == ' ' || !strings.HasPrefix(rest, string(delimiter))) {
		text = rest
	}
	cells, _ := split(nil, text, delimiter)
	if delimiter != ' ' {
		return cells
	}
	// Between spaces, a unit in brackets belongs to the name before it.
	var joined []string
	inside := false
	for _, cell := range cells {
		if last := len(joined) - 1; last >= 0 && len(joined[last]) < 200 && (inside || strings.IndexAny(cell, "([") == 0) {
			joined[last] += " " + cell
		} else {
			joined = append(joined, cell)
		}
		inside = strings.LastIndexAny(joined[len(joined)-1], "([") > strings.LastIndexAny(joined[len(joined)-1], ")]")
	}
	return joined
}

func (t *textTable) stored(int) xlsx.Cell { return xlsx.Cell{} }

func (t *textTable) place() string { return "line" }

// next skips remarks and repeats of the header.
func (t *textTable) next() (cells []string, line int, repeated bool, err error) {
	for {
		line = t.line + 1
		text, size, err := t.lineAt(0)
		if err != nil {
			return nil, line, repeated, err
		}
		if startsWithNumber(text) && !startsWithNumber(t.header.cells[0]) {
			t.cells, _ = split(t.cells[:0], text, t.delimiter)
			t.consume(size, 1)
			return t.cells, line, repeated, nil
		}
		// A remark ends with its line, whatever quotes it has.
		text = strings.TrimLeft(text, " \t\ufeff")
		marked, lines := strings.HasPrefix(text, "#"), maxCellLines
		if marked {
			lines = t.headerLines
		}
		rec, err := t.peek(t.delimiter, lines, t.continues)
		isHeader := t.isHeader(rec)
		if marked && !isHeader {
			rec, err = t.peek(t.delimiter, 1, nil)
		}
		if err != nil && (err != errQuote || !marked) {
			return nil, line, repeated, err
		}
		t.consume(rec.size, rec.lines)
		repeated = repeated || isHeader
		if !isHeader && !strings.HasPrefix(text, "# ") {
			return rec.cells, line, repeated, nil
		}
	}
}

// continues reports whether a line may lie inside a quoted cell. One that has
// the cells of a row is more likely a row that a stray quote would swallow.
func (t *textTable) continues(line string) bool {
	before, _, _ := strings.Cut(line, `"`)
	cells, _ := split(nil, before, t.delimiter)
	return len(cells) < max(2, len(t.header.columns)) || !slices.ContainsFunc(cells, startsWithNumber)
}

func (t *textTable) isHeader(rec record) bool {
	if len(rec.cells) == 0 || (startsWithNumber(rec.cells[0]) && !startsWithNumber(t.header.cells[0])) {
		return false
	}
	first := trim(t.header.cells[0])
	first, _, _ = strings.Cut(first, " ")
	if !strings.Contains(rec.text, first) && !strings.Contains(first, `"`) {
		return false
	}
	cells := headings(rec.text, t.delimiter)
	return slices.EqualFunc(
		cells[:filled(cells)],
		t.header.cells[:filled(t.header.cells)],
		func(a, b string) bool { return trim(a) == trim(b) },
	)
}
