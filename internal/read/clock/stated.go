package clock

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Assumed is the Source of times that have no unit.
const Assumed = "in seconds, which is assumed, as the log gives no unit; set time_unit in [log] if that is wrong"

var statedTime = regexp.MustCompile(`(?i)^\W*(start|end|stop)[ _]?time.*\b(\d\d?):(\d\d):(\d\d(?:\.\d+)?)\W*$`)

// statedLines is how far into a file a start and an end are looked for.
const statedLines = 30

// Lasts returns the seconds, within a day, from a start time to an end time that a file's first lines state. It is zero if they
// state none.
func Lasts(lines []string) float64 {
	start, end := math.NaN(), math.NaN()
	for _, line := range lines[:min(len(lines), statedLines)] {
		m := statedTime.FindStringSubmatch(line)
		var seconds float64
		for k := 2; k < len(m); k++ {
			part, _ := strconv.ParseFloat(m[k], 64) // the pattern has only digits
			seconds = 60*seconds + part
		}
		if m != nil && strings.EqualFold(m[1], "start") {
			start = seconds
		} else if m != nil {
			end = seconds
		}
	}
	if end > start {
		return end - start
	}
	return 0
}

// UnitLasting returns the name of the unit in which a span of times lasts about so many seconds, or else nothing.
func UnitLasting(span, seconds float64) string {
	for name, unit := range map[string]float64{"us": 1e-6, "ms": 1e-3, "s": 1, "min": 60} {
		if math.Abs(span*unit/seconds-1) < 0.2 {
			return name
		}
	}
	return ""
}
