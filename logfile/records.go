package logfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unsafe"

	"alphapi/internal/read/xlsx"
)

const bufferSize = 1 << 16

var (
	errLongLine = fmt.Errorf("the line is longer than the limit of %d MiB", MaxLineLength>>20)
	errQuote    = errors.New(`extraneous or missing " in a quoted field`)
)

// records splits text into records, for the header and the body alike.
//
// encoding/csv cannot do this job. It must read a remark's quotes as CSV, and it
// either refuses the mark in `pipe 3"` or lets a stray one swallow many rows.
type records struct {
	source io.Reader
	// buffer is nil, or ends with text.
	buffer []byte
	// text is what has been read and not yet consumed, and err is what follows it.
	text string
	err  error
	// line counts the lines consumed.
	line       int
	cells      []string
	pastHeader bool
	// unfinished is set once a last line with no end has been returned.
	unfinished bool
}

// A table in any text stores all its cells alike, and counts lines.
func (*records) stored(int) xlsx.Cell { return xlsx.Cell{} }
func (*records) place() string        { return "line" }

// lineAt returns the line that starts at an offset in the unconsumed text, and
// the offset of the next.
func (r *records) lineAt(offset int) (line string, next int, err error) {
	for searched := offset; ; {
		end := strings.IndexByte(r.text[searched:], '\n')
		next = searched + end + 1
		if end < 0 {
			end, next = len(r.text)-searched, len(r.text)
		}
		switch end += searched; {
		case end > MaxLineLength:
			return "", 0, errLongLine
		case next > end || (r.err == io.EOF && end > offset):
			r.unfinished = next == end
			return r.text[offset:end], next, nil
		case r.err != nil:
			return "", 0, r.err
		}
		searched = len(r.text)
		r.fill(offset == 0 && r.pastHeader)
	}
}

// fill reads more text. The text shares the buffer's memory, because a copy of
// it all would take as long as the parsing does. If the buffer is full and
// overwrite is set, every string returned so far becomes invalid.
func (r *records) fill(overwrite bool) {
	if len(r.buffer) == cap(r.buffer) {
		if !overwrite || r.buffer == nil || 2*len(r.text) > cap(r.buffer) {
			r.buffer = make([]byte, 0, bufferSize+2*len(r.text))
		}
		r.buffer = append(r.buffer[:0], r.text...)
	}
	start := len(r.buffer) - len(r.text)
	n, err := r.source.Read(r.buffer[len(r.buffer):cap(r.buffer)])
	r.buffer = r.buffer[:len(r.buffer)+n]
	r.text = unsafe.String(unsafe.SliceData(r.buffer[start:]), len(r.buffer)-start)
	r.err = err
}

// endHeader leaves the strings returned so far valid for good. Later ones last
// only until the next record is asked for.
func (r *records) endHeader() { r.buffer, r.pastHeader = nil, true }

// consume drops the text before an offset.
func (r *records) consume(offset, lines int) { r.text, r.line = r.text[offset:], r.line+lines }

// rewritten is a text whose lines are changed one for one, so that they keep their numbers.
type rewritten struct {
	records
	rewrite func(line string) (string, error)
	out     bytes.Buffer
}

func (r *rewritten) Read(p []byte) (int, error) {
	if r.out.Len() == 0 {
		line, size, err := r.lineAt(0)
		if err == nil {
			line, err = r.rewrite(line)
		}
		if err != nil {
			return 0, err
		}
		r.out.WriteString(line + "\n")
		r.consume(size, 1)
	}
	return r.out.Read(p)
}

// split appends the cells of a line to cells. A quote has a meaning only at the
// start of a cell, and only if its partner ends one. If the last cell's quote is
// still open, split takes that quote as text and reports so.
func split(cells []string, line string, delimiter byte) (_ []string, open bool) {
	for {
		// Trimming would swallow the empty cell between two tabs.
		for len(line) > 0 && (line[0] == ' ' || (line[0] == '\t' && delimiter != '\t')) {
			line = line[1:]
		}
		if len(line) > 0 && line[0] == '"' && !open {
			cell, rest, closed := unquote(line[1:])
			open = !closed
			if after := strings.TrimLeft(rest, " "); closed && after == "" {
				return append(cells, cell), false
			} else if closed && (rest[0] == delimiter || after[0] == delimiter) {
				cells, line = append(cells, cell), rest[strings.IndexByte(rest, delimiter)+1:]
				continue
			}
		}
		end := strings.IndexByte(line, delimiter)
		if end < 0 {
			return append(cells, line), open
		}
		cells, line = append(cells, line[:end]), line[end+1:]
	}
}

// unquote returns the text up to a quote that is not doubled, and what follows.
func unquote(text string) (cell, rest string, closed bool) {
	for at := 0; ; at += 2 {
		next := strings.IndexByte(text[at:], '"')
		if next < 0 {
			return "", "", false
		}
		at += next
		if !strings.HasPrefix(text[at+1:], `"`) {
			return strings.ReplaceAll(text[:at], `""`, `"`), text[at+1:], true
		}
	}
}

// maxCellLines is the most lines that quoted cells may spread a record over.
const maxCellLines = 200

// record is the next record, before it is consumed.
type record struct {
	text  string
	cells []string
	// size and lines are what it takes up.
	size, lines int
}

// peek returns the next record, whose cells are valid until the next call. While
// a quote is open it joins up to so many lines, each of which joinable must
// allow. If that does not close it, peek returns the first line and errQuote.
func (r *records) peek(delimiter byte, lines int, joinable func(line string) bool) (rec record, err error) {
	rec.text, rec.size, err = r.lineAt(0)
	if err != nil {
		return rec, err
	}
	rec.text, rec.lines = strings.TrimLeft(rec.text, "\ufeff"), 1
	var open bool
	r.cells, open = split(r.cells[:0], rec.text, delimiter)
	rec.cells = r.cells
	if !open {
		return rec, nil
	}
	for joined := rec; joined.lines < lines; {
		line, next, err := r.lineAt(joined.size)
		if err == errLongLine {
			return rec, err
		}
		if err != nil || !joinable(line) {
			break
		}
		joined.text, joined.size, joined.lines = joined.text+"\n"+line, next, joined.lines+1
		if strings.Contains(line, `"`) {
			joined.cells, open = split(nil, joined.text, delimiter)
			if !open {
				return joined, nil
			}
		}
	}
	return rec, errQuote
}
