package logfile

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"alphapi/internal/read/xlsx"

	"golang.org/x/text/width"
)

var (
	minusSigns = strings.NewReplacer("−", "-", "–", "-", "‐", "-", "‑", "-")
	// grouped matches the whole part of 1,234.5 or 1 234,5.
	grouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([.,'’ \x{a0}\x{202f}]\d{3})+$`)
)

var errBlank = errors.New("the value is missing")

const decimalAdvice = `set decimal = "." or "," in the problem file's [log]`

// numbers reads the numeric cells of one file, which share a decimal mark.
type numbers struct {
	// mark is the decimal mark, or zero until a cell has shown one.
	mark byte
	// stated is set if the mark was given as an option.
	stated bool
	// doubtful is a cell such as 1,234, as long as every mark so far could be a
	// thousands separator.
	doubtful string
	// unlike is the first cell of that kind that was refused, as its mark is not the file's.
	unlike string
	// pointIsPlain is set if a point cannot be a thousands separator here.
	pointIsPlain bool
}

// newNumbers returns the reader of a table's text. Decimal is empty, or the mark.
func newNumbers(t table, decimal string) numbers {
	text, delimited := t.(*textTable)
	n := numbers{pointIsPlain: !delimited || text.delimiter != ';', stated: decimal != ""}
	if held, is := t.(*heldRows); is {
		n.pointIsPlain = held.pointIsPlain
	}
	if n.stated {
		n.mark = decimal[0]
	}
	return n
}

// read is parse for a cell of any kind of file. One that is stored as a number has
// no decimal mark to be in doubt about.
func (n *numbers) read(cell string, kind xlsx.Kind) (float64, string, error) {
	switch kind {
	case xlsx.Number:
		return (&numbers{mark: '.', stated: true, pointIsPlain: true}).parse(cell)
	case xlsx.Unsaved:
		return 0, "", errUnsaved
	}
	return n.parse(cell)
}

// parse returns a cell's value, which is finite, and its text in Go's syntax
// except that the decimal mark may be a comma.
func (n *numbers) parse(cell string) (float64, string, error) {
	if v, ok := n.quick(cell); ok {
		return v, cell, nil
	}
	text, err := n.plain(cell)
	if err != nil {
		return 0, "", err
	}
	v, err := parseDecimal(text)
	switch {
	case math.IsNaN(v) || math.IsInf(v, 0):
		return 0, "", stray{fmt.Errorf("%.40q is not finite", cell)}
	case err == nil:
		return v, text, nil
	case isError(trim(cell)) && trim(cell) != "#N/A":
		return 0, "", fmt.Errorf("%.40q is not a number, but a spreadsheet's error; correct its formula", cell)
	}
	return 0, "", stray{fmt.Errorf("%.40q is not a number", cell)}
}

// quick reads a plain number, if it is whole or the file has shown its decimal mark.
func (n *numbers) quick(cell string) (float64, bool) {
	if n.doubtful != "" || n.mark == 0 && strings.Contains(cell, ".") {
		return 0, false
	}
	if n.mark == ',' {
		cell = swapMarks(cell)
	}
	v, err := parseDecimal(cell)
	return v, err == nil && math.Abs(v) <= math.MaxFloat64
}

// parseDecimal is strconv.ParseFloat without Go's own forms, 1_0 and 0x1p3.
func parseDecimal(text string) (float64, error) {
	if v, ok := parseShort(text); ok {
		return v, nil
	}
	v, err := strconv.ParseFloat(text, 64)
	if err == nil && (strings.IndexByte(text, '_') >= 0 || (len(text) > 2 && (text[1]|0x20 == 'x' || text[2]|0x20 == 'x'))) {
		return 0, strconv.ErrSyntax
	}
	return v, err
}

// parseShort reads the cell that loggers mostly write, in a third of strconv's
// time: a plain decimal whose digits and power of ten are both exact in a
// float64, so that one division rounds correctly.
func parseShort(text string) (v float64, ok bool) {
	var digits uint64
	start, point := 0, -1
	if len(text) > 0 && text[0] == '-' {
		start = 1
	}
	if len(text) > 19 || len(text) == start || text[start:] == "." {
		return 0, false
	}
	for i := start; i < len(text); i++ {
		if digit := text[i] - '0'; digit <= 9 {
			digits = 10*digits + uint64(digit)
		} else if text[i] == '.' && point < 0 {
			point = i
		} else {
			return 0, false
		}
	}
	v = float64(int64(digits))
	if point >= 0 {
		v /= math.Pow10(len(text) - 1 - point)
	}
	return math.Float64frombits(math.Float64bits(v) | uint64(start)<<63), digits <= 1<<53
}

// swapMarks exchanges points and commas.
func swapMarks(cell string) string {
	text := []byte(cell)
	for i, c := range text {
		if c == ',' || c == '.' {
			text[i] = ',' + '.' - c
		}
	}
	return string(text)
}

// plain rewrites a cell in Go's syntax for numbers, as far as it is a number.
func (n *numbers) plain(cell string) (string, error) {
	text := minusSigns.Replace(width.Fold.String(trim(cell)))
	switch last := len(text) - 1; {
	case text == "":
		return "", errBlank
	case last > 0 && text[0] == '(' && text[last] == ')':
		text = "-" + text[1:last]
	case last > 0 && text[last] == '-':
		text = "-" + text[:last]
	}
	if strings.Trim(text, "0123456789+-.,eE'’ \u00a0\u202f") != "" || !strings.ContainsAny(text, "0123456789") {
		// The full stop of a message is no decimal mark.
		return text, nil
	}
	whole, fraction := text, ""
	if at := strings.LastIndexAny(text, ".,"); at >= 0 {
		mark, couldGroup := text[at], grouped.MatchString(text)
		if !couldGroup || (strings.IndexByte(text, mark) == at && (!n.stated || mark == n.mark)) {
			whole, fraction = text[:at], "."+text[at+1:]
			if strings.IndexByte(whole, mark) >= 0 {
				return text, nil
			}
			if err := n.observe(mark, cell, couldGroup && !strings.ContainsAny(whole, ".,")); err != nil {
				return "", err
			}
		}
	}
	if grouped.MatchString(whole) {
		whole = strings.Map(func(r rune) rune {
			if r == '-' || (r >= '0' && r <= '9') {
				return r
			}
			return -1
		}, whole)
	}
	return whole + fraction, nil
}

// observe records a cell's decimal mark.
func (n *numbers) observe(mark byte, cell string, couldGroup bool) error {
	if n.mark != 0 && mark != n.mark {
		if couldGroup && n.unlike == "" {
			n.unlike = strings.Clone(cell)
		}
		return fmt.Errorf("%.40q is not a number with the decimal mark %q that this file uses; if it has a thousands separator, %s",
			cell, n.mark, decimalAdvice)
	}
	if !couldGroup || (mark == '.' && n.pointIsPlain) {
		n.doubtful = ""
	} else if n.mark == 0 {
		n.doubtful = strings.Clone(cell)
	}
	n.mark = mark
	return nil
}

// finish returns an error if the file never showed which mark is decimal.
func (n *numbers) finish() error {
	if n.doubtful != "" {
		return fmt.Errorf("numbers such as %q are ambiguous, as the mark may separate decimals or thousands; %s", n.doubtful,
			decimalAdvice)
	}
	return nil
}
