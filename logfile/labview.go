package logfile

import (
	"strconv"
	"strings"
)

const labviewMark = "LabVIEW Measurement"

// labviewText rewrites a LabVIEW measurement file as plain delimited text, line for line.
// Its blocks of settings become blank lines, and each row gets its time from Delta_X if it
// has none.
type labviewText struct {
	delimiter string
	// inSettings is set within a block of settings, and headed once the headings are written.
	inSettings, headed bool
	step, elapsed      float64
	width              int
}

func (l *labviewText) rewrite(line string) (string, error) {
	if l.delimiter == "" {
		l.delimiter, l.inSettings = map[bool]string{true: ",", false: "\t"}[strings.Contains(line, ",")], true
	}
	cells := strings.Split(line, l.delimiter)
	switch key := cells[0]; {
	case key == "X_Value":
		l.inSettings, l.width = false, len(cells)-count(cells[len(cells)-1] == "Comment")
		if l.headed {
			return "", nil
		}
		l.headed = true
		return strings.ReplaceAll(strings.Join(cells[:l.width], l.delimiter), "X_Value", "time (s)"), nil
	case key == "Delta_X" && len(cells) > 1:
		l.step, _ = strconv.ParseFloat(strings.Replace(cells[1], ",", ".", 1), 64) // with none, the rows have no times
		return "", nil
	case key == "Channels" || strings.HasPrefix(key, "***"):
		l.inSettings = key != "***End_of_Header***" || !l.headed
		return "", nil
	case l.inSettings || trim(line) == "":
		return "", nil
	case key == "" && l.step > 0:
		// A whole number with an exponent has no decimal mark to differ from the file's.
		cells[0] = strconv.FormatFloat(l.elapsed*1e9, 'f', 0, 64) + "e-9"
		l.elapsed += l.step
	}
	return strings.Join(cells[:min(len(cells), l.width)], l.delimiter), nil
}
