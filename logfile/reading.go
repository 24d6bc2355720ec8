package logfile

import (
	"errors"
	"math"
	"regexp"
	"strings"

	"alphapi/internal/read/xlsx"
)

var (
	// unitAfter matches a number and the unit after it, such as "49.2 °C" or "3 m3/h".
	unitAfter = regexp.MustCompile(`^(.*\d\.?)[ \x{a0}\x{202f}]?([%°º‰\x{fffd}\p{L}][^\s\d]{0,7}(?:[23](?:/\pL+)?)?)$`)
	// switches has the values of a control that is on or off.
	switches = map[string]float64{"on": 1, "true": 1, "off": 0, "false": 0}
)

// cutUnit separates a number from the unit after it, which is empty if there is none.
func cutUnit(cell string) (number, unit string) {
	if m := unitAfter.FindStringSubmatch(trim(cell)); m != nil && !strings.EqualFold(m[2], "e") {
		return m[1], m[2]
	}
	return cell, ""
}

// reading returns a signal's value, and any unit in its cell. It is NaN for an empty cell.
// It is infinite for a word in place of a reading, such as "nan", "Bad" or "unavailable".
func (n *numbers) reading(cell string, kind xlsx.Kind) (v float64, unit string, err error) {
	if cell == "" && kind != xlsx.Unsaved {
		return math.NaN(), "", nil
	}
	v, _, err = n.read(cell, kind)
	switch err {
	case nil:
		return v, "", nil
	case errBlank:
		return math.NaN(), "", nil
	}
	if _, unreadable := errors.AsType[stray](err); !unreadable {
		return v, "", err
	}
	if v, known := switches[strings.ToLower(trim(cell))]; known {
		return v, "", nil
	}
	if !strings.ContainsAny(cell, "0123456789") {
		return math.Inf(1), "", nil
	}
	number, unit := cutUnit(cell)
	if v, _, unreadable := n.parse(number); unreadable == nil && unit != "" {
		return v, strings.Clone(unit), nil
	}
	return 0, "", err
}
