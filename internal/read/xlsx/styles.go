package xlsx

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Format says what a cell's number format makes of its number.
type Format int

// The formats. Both a time and a date are numbers of days.
const (
	Plain Format = iota
	Time
	Date
)

func (w *Workbook) readStyles(part string) error {
	codes := map[int]Cell{}
	return w.each(part, func(s *scanner) error {
		id, _ := strconv.Atoi(s.attribute("numFmtId")) // zero is the general format
		switch {
		case len(codes)+len(w.styles) > maxEntries:
		case s.name == "numFmt" && s.parent() == "numFmts":
			codes[id] = Cell{Format: formatOf(s.attribute("formatCode")), Label: labelOf(s.attribute("formatCode"))}
		case s.name == "xf" && s.parent() == "cellXfs":
			format, custom := codes[id]
			if !custom {
				format.Format = builtIn(id)
			}
			w.styles = append(w.styles, format)
		}
		return nil
	})
}

// literal matches the parts of a format code that show no part of the number: quoted
// and escaped text, padding, and brackets other than those of an elapsed time.
var literal = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*[^\]hms][^\]]*\]|general|am/pm`)

func formatOf(code string) Format {
	switch shown := literal.ReplaceAllString(strings.ToLower(code), ""); {
	case strings.ContainsAny(shown, "yd"):
		return Date
	case strings.ContainsAny(shown, "hms"):
		return Time
	}
	return Plain
}

// builtIn returns the format that the standard gives an identifier.
func builtIn(id int) Format {
	switch {
	case slices.Contains([]int{18, 19, 20, 21, 32, 33, 34, 35, 45, 46, 47, 75, 76, 78, 79, 80}, id):
		return Time
	case (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) || (id >= 71 && id <= 81):
		return Date
	}
	return Plain
}

// shownText matches the text that a format code shows as it stands.
var shownText = regexp.MustCompile(`"([^"]*)"|\\(.)`)

// labelOf returns the text beside a positive number.
func labelOf(code string) (label string) {
	code, _, _ = strings.Cut(code, ";")
	for _, m := range shownText.FindAllStringSubmatch(code, 40) {
		label += m[1] + m[2]
	}
	return label
}
