package logfile

import (
	"errors"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/transform"

	"alphapi/internal/read/clock"
	"alphapi/internal/read/firmware"
	"alphapi/internal/read/textio"
)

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
	octave bool
}

// openText tells a text's layout from its first lines, and reads up to its first row.
func openText(source io.Reader, m matcher) (table, header, error) {
	t := &textTable{records: records{source: textio.NewReader(source, codePage(m.Encoding))}}
	lines := t.firstLines()
	if len(lines) > 0 && strings.HasPrefix(lines[0], labviewMark) {
		t.records = records{source: &rewritten{records: t.records, rewrite: new(labviewText).rewrite}}
		lines = t.firstLines()
	}
	heatTest := len(lines) > 0 && heatTestLine.MatchString(lines[0])
	if heatTest {
		t.records = records{source: &rewritten{records: t.records, rewrite: new(heatTestText).rewrite}}
		lines = t.firstLines()
	}
	version, lasts := firmware.Version(lines), clock.Lasts(lines)
	for klippy := firmware.Preamble(lines); klippy && firmware.Recognise(lines) == nil && len(lines) > 1; lines = t.firstLines() {
		for range len(lines) / 2 {
			_, size, _ := t.lineAt(0) // these lines have been read once
			t.consume(size, 1)
		}
	}
	if named := sniffKeyed(&t.records, lines); named != nil {
		t.endHeader()
		h, err := named.header(m)
		h.version = version
		return named, h, err
	}
	t.octave = slices.ContainsFunc(lines, func(line string) bool { return strings.HasPrefix(line, octaveName) })
	err := t.findHeader(m, lines)
	if t.page != nil && err == nil {
		rest := io.MultiReader(strings.NewReader(t.text), t.source)
		t.source, t.text, t.err = transform.NewReader(rest, t.page.NewDecoder()), "", nil
	}
	if t.endHeader(); heatTest {
		t.header.firmware = firmware.Klipper.Name
	}
	t.header.lasts = lasts
	return t, t.header, err
}

// octaveName starts each variable in a text that Octave has saved.
const octaveName = "# name: "

var errOctave = errors.New("this is Octave's text format, with several variables; save them with save -v7, or as one matrix")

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
	if rest, marked := strings.CutPrefix(strings.TrimLeft(text, " \ufeff"), "#"); marked &&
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
		if t.octave && strings.HasPrefix(text, octaveName) {
			return nil, line, repeated, errOctave
		}
		marked, lines := strings.HasPrefix(text, "#"), maxCellLines
		if marked {
			lines = t.headerLines
		}
		rec, err := t.peek(t.delimiter, lines, t.continues)
		isHeader := t.isHeader(rec)
		if marked && !isHeader {
			rec, err = t.peek(t.delimiter, 1, nil)
		}
		if err == errQuote && !marked && !slices.ContainsFunc(rec.cells, startsWithNumber) {
			t.consume(rec.size, rec.lines)
			return nil, line, repeated, stray{err}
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
	cells := dedent(headings(rec.text, t.delimiter), t.header.cells)
	return slices.EqualFunc(cells[:filled(cells)], t.header.cells[:filled(t.header.cells)],
		func(a, b string) bool { return trim(a) == trim(b) })
}
