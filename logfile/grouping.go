package logfile

import "strconv"

// rising follows a column of numbers, to tell a thousands separator from a decimal mark: after 998, "1,000" is a thousand.
type rising struct{ last float64 }

// ungrouped returns a cell without its separators, if the column then goes on rising by less than it has so far.
func (r *rising) ungrouped(cell string) string {
	if r.last < 100 || r.last >= 1e15 {
		return cell
	}
	var whole float64
	var separated bool
	for _, c := range []byte(cell) {
		switch {
		case c >= '0' && c <= '9':
			whole = 10*whole + float64(c-'0')
		case c == ',' || c == '.' || c == '\'':
			separated = true
		case c == '-':
			return cell
		}
	}
	// The pattern comes last, as matching it takes far longer than reading a number.
	if separated && whole >= r.last && whole < 2*r.last && grouped.MatchString(trim(cell)) {
		return strconv.FormatFloat(whole, 'f', 0, 64)
	}
	return cell
}
