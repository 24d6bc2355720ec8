package clock

import (
	"regexp"
	"slices"
	"strings"
	"time"
)

const day = 24 * time.Hour

var unitNames = map[time.Duration]string{
	time.Nanosecond: "nanoseconds", time.Microsecond: "microseconds", time.Millisecond: "milliseconds",
	time.Second: "seconds", time.Minute: "minutes", time.Hour: "hours", day: "days",
}

// units maps each word for a unit of time to its length.
var units = func() map[string]time.Duration {
	all := map[string]time.Duration{}
	for unit, names := range map[time.Duration]string{
		time.Nanosecond:  "ns nsec nano nanosec nanosecond",
		time.Microsecond: "us µs μs usec µsec μsec micro microsec microsecond",
		time.Millisecond: "ms msec milli millisec millisecond millisekunden milliseconde",
		time.Second:      "s sec second sek sekunden seconde segundo",
		time.Minute:      "min minute minuten minuto",
		time.Hour:        "h hr hour stunden heure hora",
		day:              "d day tage jour",
	} {
		for name := range strings.FieldsSeq(names) {
			all[name] = unit
			if len(name) > 1 {
				all[name+"s"] = unit
			}
		}
	}
	return all
}()

// ParseUnit returns the length of a unit of time, such as "ms" or "[s]".
func ParseUnit(text string) (time.Duration, bool) {
	unit, known := units[strings.ToLower(strings.ReplaceAll(strings.Trim(text, "()[] \t\u00a0"), "\xb5s", "us"))]
	return unit, known
}

// The words of headings.
var (
	timeWords = strings.Fields("timestamp datetime runtime uptime elapsed time zeitstempel zeit temps tiempo tijd czas epoch")
	// aroundTime may stand beside those without changing what the column is.
	aroundTime = strings.Fields("in since from start boot run total stamp date utc local unix rel relative abs absolute log")
	// storeWords are what databases and home automation call their clocks.
	storeWords   = []string{"ts", "last changed", "last updated", "created at", "x value"}
	counterWords = strings.Fields("sample samples index idx row n no nr num number count counter cnt i k id " +
		"scan record seq sequence line point iter iteration frame cycle entry unnamed")

	word = regexp.MustCompile(`\p{Lu}+\p{Ll}*|[\p{Ll}\p{Lo}]+|\d+`)
)

// words splits a heading at punctuation and capitals, and between a word for time and
// a unit that is joined to it. They are in lower case.
func words(heading string) (list []string) {
	heading = strings.NewReplacer("\xb5s", "us", "mSec", "Msec", "uSec", "Usec").Replace(heading[:min(len(heading), 200)])
	for _, w := range word.FindAllString(heading, -1) {
		w = strings.ToLower(w)
		if last := len(list) - 1; w == "s" && last >= 0 && slices.Contains([]string{"m", "u", "µ", "μ", "n"}, list[last]) {
			list[last] += w
			continue
		}
		for _, name := range timeWords {
			if unit, joined := strings.CutPrefix(w, name); joined && unit != "s" && units[unit] != 0 {
				list, w = append(list, name), unit
			}
		}
		list = append(list, w)
	}
	return list
}

func isTimeWord(w string) bool { return slices.Contains(timeWords, w) }

// UnitOf returns the unit that a label gives, however it is worded, or zero. It gives none
// if it has several, as in "h:min:s", or a multiple of one, as in "10 ms".
func UnitOf(label string) (found time.Duration) {
	list := words(label)
	for k, w := range list {
		unit := units[w]
		if unit == 0 {
			continue
		}
		if (found != 0 && unit != found) || isMultiple(list, k) {
			return 0
		}
		found = unit
	}
	return found
}

// isMultiple reports whether word k is a unit with a factor before it. A lone digit numbers
// a column, as in "Time 2 (s)", unless it follows the 0 of a decimal.
func isMultiple(list []string, k int) bool {
	if k == 0 || units[list[k]] == 0 || list[k-1][0] > '9' {
		return false
	}
	return len(list[k-1]) > 1 || (k > 1 && list[k-2] == "0")
}

// Mentions reports whether a heading has a word for time in it, as "pump time" has.
func Mentions(heading string) bool {
	return slices.ContainsFunc(words(heading), isTimeWord) || Names(heading)
}

// Names reports whether a heading speaks of time and nothing else, as "Run hours" and
// "millis" do. A capital T is a temperature, and a lone letter or "min" may be anything.
func Names(heading string) bool {
	list := words(heading)
	if slices.Contains(storeWords, strings.Join(list, " ")) {
		return heading != "Ts"
	}
	var plain bool
	for k, w := range list {
		switch {
		case isTimeWord(w), units[w] != 0 && w != "min" && (len(w) > 2 || w == "ms"):
			plain = true
		case w == "t" && k == 0 && heading[0] == 't':
			plain = len(list) == 1 || UnitOf(heading) != 0
		case units[w] == 0 && !slices.Contains(aroundTime, w):
			return false
		}
	}
	return plain
}

// NamesDate reports whether a heading is that of a column of dates.
func NamesDate(heading string) bool {
	list := words(heading)
	return len(list) > 0 && slices.Contains([]string{"date", "datum", "fecha"}, list[0]) && !slices.ContainsFunc(list, isTimeWord)
}

// NamesCounter reports whether a heading is that of a count of rows.
func NamesCounter(heading string) bool {
	list := slices.DeleteFunc(words(heading), func(w string) bool { return w == "0" })
	other := slices.ContainsFunc(list, func(w string) bool { return !slices.Contains(counterWords, w) })
	return heading == "#" || (len(list) > 0 && !other)
}
