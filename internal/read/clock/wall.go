package clock

import "slices"

// Wall returns the seconds from 1970 to a timestamp, as it is written and whatever its zone. If it has no date, or one that
// may be read in two ways, they count from midnight and dated is false. The order may be empty. It reports false unless the
// cell has a time of day.
func Wall(cell, order string) (seconds float64, dated, ok bool) {
	s, ok := new(stampParser).parse(cell)
	if !ok || s.minutes || s.fields[0] > 23 || elapsedDays.MatchString(s.date) {
		return 0, false, false
	}
	seconds = float64(s.timeOfDay()) + float64(s.nanos)/1e9
	var days []int64
	for _, own := range Orders {
		if day, possible := dayOf(s.date, own); possible && s.date != "" && (order == "" || order == own) {
			days = append(days, day)
		}
	}
	if days = slices.Compact(days); len(days) != 1 {
		return seconds, false, true
	}
	return seconds + 86400*float64(days[0]), true, true
}
