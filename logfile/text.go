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
}

func openText(source io.Reader, l Layout) (*textTable, header, error) {
	t := &textTable{records: records{source: textio.NewReader(source, codePage(l.Encoding))}}
	err := t.findHeader(newMatcher(l))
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
		pages := []string{""}
		if !utf8.ValidString(line) && len(line) <= min(budget, 1<<14) {
			pages, budget = append(pages, guessedPages...), budget-len(line)
		}
		for _, page := range pages {
			if t.tryHeader(m, line, page) {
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
	return t.header.missing(m)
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
