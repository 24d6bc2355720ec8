// Package keyed reads the lines of a log that name their values: a serial monitor's
// name:value or name=value, and JSON lines.
package keyed

import (
	"regexp"
	"strings"
	"unicode"
)

// Pair is a name with its value, as text.
type Pair struct{ Name, Value string }

// Line is one line of a log.
type Line struct {
	// Stamp is the time that a monitor put before it, or empty.
	Stamp string
	Pairs []Pair
	// Rest is the line without that time.
	Rest string
}

var (
	// prefix matches a time of day, with any date, and the mark that ends it.
	prefix = regexp.MustCompile(
		`^\[?((?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[T ])?\d\d?:\d\d:\d\d(?:[.,]\d+)?(?:Z|[+-]\d\d:?\d\d| [AP]M)?)\]?\s*(->|[>:,;])?\s*`)
	// value matches a timestamp, a number with either decimal mark, or a word.
	value = regexp.MustCompile(`^\s*("[^"]*"|[\d/.-]{6,10}[T ]\d\d?:[^\s,;|]*|[^\s,;|]*(?:,\d+[^\s,;|:=]*)?)`)
	// unit matches what may stand between a value and the next name.
	unit = regexp.MustCompile(
		`^ ?([^\w\s,;|>\[\]]\S{0,5}|[CFKVAWs]|[mu]s|m[VA]|rpm|RPM|k?Pa|hPa|m?bar|[cm]m|Hz|deg[CF]?)(?:$|[\s,;|])`,
	)
)

// Arrow reports whether a line starts with a time and the arrow of Arduino's monitor.
func Arrow(line string) bool {
	m := prefix.FindStringSubmatch(line)
	return m != nil && strings.HasSuffix(m[2], ">")
}

// Parse splits a line. One with no named values has no Pairs.
func Parse(text string) (line Line) {
	line.Rest = strings.TrimSpace(strings.TrimLeft(text, "\ufeff"))
	if m := prefix.FindStringSubmatch(line.Rest); m != nil {
		line.Stamp, line.Rest = m[1], line.Rest[len(m[0]):]
	}
	if object := strings.TrimLeft(line.Rest, "[, "); strings.HasPrefix(object, "{") {
		line.Pairs = parseObject(object)
		return line
	}
	for rest := line.Rest; ; {
		mark := strings.IndexAny(rest, ":=")
		if mark < 0 {
			return line
		}
		name := rest[1+strings.LastIndexAny(rest[:mark], ",;\t|>") : mark]
		name = strings.Trim(afterTag(name), `"' `)
		m := value.FindStringSubmatch(rest[mark+1:])
		after := rest[mark+1+len(m[0]):]
		if strings.ContainsAny(m[1], ":=") && unicode.IsLetter(rune(m[1][0])) {
			// The name was a heading for the line, as in "PID: error=3".
			rest = rest[mark+1:]
			continue
		}
		rest = after
		if u := unit.FindStringSubmatch(rest); u != nil && strings.IndexAny(strings.TrimSpace(rest[len(u[0]):]), ":=") != 0 {
			m[1], rest = m[1]+" "+u[1], rest[len(u[0]):]
		}
		if strings.IndexFunc(name, unicode.IsLetter) == 0 && len(name) <= longestName {
			line.Pairs = append(line.Pairs, Pair{name, strings.Trim(m[1], `"`)})
		}
	}
}

const longestName = 100

// afterTag drops a tag such as [INFO] from before a name.
func afterTag(name string) string {
	if end := strings.Index(name, "]"); end >= 0 && strings.HasPrefix(strings.TrimSpace(name), "[") {
		return name[end+1:]
	}
	return name
}
