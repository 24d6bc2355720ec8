package logfile

import (
	"strconv"

	"alphapi/internal/read/xlsx"
)

// A separator is looked for once a column has reached leastGrouped. From mostGrouped, a float64 may lose a digit.
const leastGrouped, mostGrouped = 100, 1e15

// rising follows a column of numbers, to tell a thousands separator from a decimal mark: after 998, "1,000" is a thousand.
type rising struct{ last float64 }

// plain follows the usual cell, which is the text of a number and no more. It reports false for any other, and for one that has
// fallen as far as it would if its separator were taken for a decimal mark.
func (r *rising) plain(cell string, kind xlsx.Kind, n *numbers) (float64, bool) {
	v, ok := n.quick(cell)
	if !ok || kind != xlsx.Text || r.last >= leastGrouped && v < r.last/leastGrouped {
		return 0, false
	}
	r.last = v
	return v, true
}

// ungrouped returns a cell without its separators, if the column then goes on rising by less than it has so far.
func (r *rising) ungrouped(cell string) string {
	if r.last < leastGrouped || r.last >= mostGrouped {
		return cell
	}
	var whole int64
	var separated bool
	for _, c := range []byte(cell) {
		switch {
		case c >= '0' && c <= '9' && whole < mostGrouped:
			whole = 10*whole + int64(c-'0')
		case c == ',' || c == '.' || c == '\'':
			separated = true
		case c == '-' || c >= '0' && c <= '9':
			return cell
		}
	}
	// The pattern comes last, as matching it takes far longer than reading a number.
	if v := float64(whole); separated && v >= r.last && v < 2*r.last && grouped.MatchString(trim(cell)) {
		return strconv.FormatInt(whole, 10)
	}
	return cell
}
