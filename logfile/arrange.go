package logfile

import (
	"regexp"
	"slices"
	"strings"

	"alphapi/internal/read/clock"
)

// The headings of a log in long form, which has one reading in each row.
var (
	tagHeading = regexp.MustCompile(
		`(?i)^_?(tag|var(iable)?|signal|sensor|channel|point|item|entity|metric|param(eter)?|field|topic|key|name|series)[ _.]?(name|id|path)?$`,
	)
	valueHeading   = regexp.MustCompile(`(?i)^_?(num(eric)?|float|tag|var)?[ _]?(value|val|state|reading|wert|valeur|valor)$`)
	qualityHeading = regexp.MustCompile(`(?i)^(quality|status|validity)[ _]?(code|flag)?$`)
	notLetters     = regexp.MustCompile(`\PL+`)
)

// longForm has the columns of a log in long form. Quality is −1 if there is none.
type longForm struct{ time, tag, value, quality int }

// findLongForm returns nil unless the headings are those of a log in long form.
func findLongForm(cells []string, m matcher) *longForm {
	find := func(pattern *regexp.Regexp) int {
		return slices.IndexFunc(cells, func(cell string) bool { return len(cell) < 40 && pattern.MatchString(trim(cell)) })
	}
	form := &longForm{value: find(valueHeading)}
	if form.value < 0 {
		return nil
	}
	form.tag, form.quality = find(tagHeading), find(qualityHeading)
	form.time = newMatcher(Layout{Options: Options{Columns: m.Columns, Positions: m.Positions}}).matchWide(cells).columns[0]
	if form.tag < 0 || form.time < 0 {
		return nil
	}
	return form
}

// ownTimes returns, for each signal's column, the column of times just before it. It
// returns nil unless there are several, all headed alike but for the signal's name or number.
func ownTimes(cells []string, signals []int) (times []int) {
	var kind string
	for k, c := range signals {
		if c < 1 || c >= len(cells) || !isTime(cells[c-1]) && !clock.Mentions(cells[c-1]) {
			return nil
		}
		heading := strings.ToLower(cells[c-1])
		name, _ := splitUnit(strings.ToLower(trim(cells[c])))
		for _, word := range notLetters.Split(name, 8) {
			if len(word) > 1 {
				heading = strings.Replace(heading, word, "", 1)
			} else if word != "" {
				heading = regexp.MustCompile(`(^|\PL)`+word+`($|\PL)`).ReplaceAllString(heading, "")
			}
		}
		heading = notLetters.ReplaceAllString(heading, "")
		if k > 0 && heading != kind {
			return nil
		}
		kind, times = heading, append(times, c-1)
	}
	if len(times) < 2 {
		return nil
	}
	return times
}

// match finds the columns of a table in any arrangement.
func (m matcher) match(cells []string) header {
	h := m.matchWide(cells)
	if m.SampleTime == 0 && m.Positions["t"] == 0 && len(h.columns) > 0 {
		h.times = ownTimes(cells, h.columns[1:])
	}
	if h.times != nil {
		signals := m.without(func(k int) bool { return k == 0 }).matchWide(cells)
		h.columns[0], h.found, h.ambiguity = h.times[0], len(m.names), signals.ambiguity
	}
	if h.found < len(m.names) {
		h.long = findLongForm(cells, m)
	}
	if h.long != nil {
		h.found, h.ambiguity = len(m.names), nil
	}
	return h
}

// dateBeside returns the column of dates that goes with a column of times, or −1.
func dateBeside(cells []string, time int) int {
	date := slices.IndexFunc(cells, func(cell string) bool { return clock.NamesDate(trim(cell)) })
	if date == time {
		return -1
	}
	return date
}
