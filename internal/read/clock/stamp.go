package clock

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"
)

// stamp is a timestamp in parts. Its date is still text, as it may have several readings.
//
// time.Parse needs a layout for each mix of date, hours and zone, and has none for hours
// from 24 up.
type stamp struct {
	date string
	// fields has the count numbers between the colons, and nanos the fraction after them.
	fields [3]int64
	count  int
	nanos  int64
	// minutes is set if there were only minutes and seconds, which a fraction shows.
	minutes bool
	suffix
}

// suffix is what follows the time of day.
type suffix struct {
	// meridiem is 'A', 'P' or zero, and offset is the zone's in seconds, if zoned is set.
	meridiem byte
	offset   int64
	zoned    bool
	// year is there in the form of C's ctime.
	year string
}

var (
	compactForm  = regexp.MustCompile(`^((?:19|20)\d{6})[T_ -]?(\d\d)(\d\d)(?:(\d\d)(?:[.,](\d+)|(\d{3}))?)?([ Z+-].*|Z)?$`)
	dottedForm   = regexp.MustCompile(`^(\S+[T_ ])(\d\d?)[.-](\d\d)[.-](\d\d)([.,]\d+)?$`)
	durationForm = regexp.MustCompile(`^P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?$`)
	suffixForm   = regexp.MustCompile(
		`^(?:([AP])\.? ?M\.?)? ?(?:(Z|UTC|GMT)? ?(?:([+-])(\d\d?):?(\d\d)?)?) ?(?:[A-Z]{2,5})? ?(\d{4})? ?(?:\(.*\))?$`)
	datePart    = regexp.MustCompile(`\d+|\p{L}+`)
	elapsedDays = regexp.MustCompile(`^(\d+) ?(?:D|DAYS?|\.)$`)
)

// tidy returns a cell in capitals, with plain digits and spaces.
func tidy(cell string) string {
	return strings.ToUpper(strings.Trim(norm.NFKC.String(cell), " \t\ufeff\x1a[]"))
}

// withColons rewrites a timestamp that has none. A bare date is at midnight.
func withColons(text string) string {
	if m := compactForm.FindStringSubmatch(text); m != nil {
		return m[1] + " " + m[2] + ":" + m[3] + ":0" + m[4] + "." + m[5] + m[6] + "0" + m[7]
	}
	if m := durationForm.FindStringSubmatch(text); m != nil {
		return "0" + m[1] + "D 0" + m[2] + ":0" + m[3] + ":0" + m[4]
	}
	if m := dottedForm.FindStringSubmatch(text); m != nil {
		return m[1] + m[2] + ":" + m[3] + ":" + m[4] + m[5]
	}
	if len(datePart.FindAllString(text, 4)) < 3 {
		return ""
	}
	return text + " 0:0:0"
}

// digits returns the number that starts a text, of at most nine digits, with their count.
func digits(text string) (v int64, length int) {
	for length < min(len(text), 9) && text[length]-'0' <= 9 {
		v, length = 10*v+int64(text[length]-'0'), length+1
	}
	return v, length
}

// stampParser remembers the last suffix, which seldom changes.
type stampParser struct {
	text   string
	suffix suffix
}

func (p *stampParser) parse(cell string) (s stamp, ok bool) {
	text := tidy(cell)
	if !strings.Contains(text, ":") {
		text = withColons(text)
	}
	start := strings.IndexByte(text, ':')
	for start > 0 && text[start-1]-'0' <= 9 {
		start--
	}
	if start < 0 {
		return s, false
	}
	s.date, text = strings.TrimRight(text[:start], "T_, -"), text[start:]
	for more := true; more; more = s.count < 3 && strings.HasPrefix(text, ":") {
		text = strings.TrimPrefix(text, ":")
		v, length := digits(text)
		if length == 0 || (s.count > 0 && v > 60) {
			return s, false
		}
		s.fields[s.count], s.count, text = v, s.count+1, text[length:]
	}
	if len(text) > 1 && strings.IndexByte(".,:", text[0]) >= 0 {
		v, length := digits(text[1:])
		for s.nanos = v; length < 9; length++ {
			s.nanos *= 10
		}
		text = strings.TrimLeft(text[1:], "0123456789")
		if s.count == 2 {
			s.fields, s.count, s.minutes = [3]int64{0, s.fields[0], s.fields[1]}, 3, true
		}
	}
	if text != p.text && !p.setSuffix(text) {
		return s, false
	}
	s.suffix = p.suffix
	if s.year != "" {
		s.date += " " + s.year
	}
	return s, s.count > 1 && (s.meridiem == 0 || s.fields[0] <= 12)
}

func (p *stampParser) setSuffix(text string) bool {
	m := suffixForm.FindStringSubmatch(strings.TrimSpace(text))
	if m == nil {
		return false
	}
	hours, _ := digits(m[4])
	minutes, _ := digits(m[5])
	p.text, p.suffix = strings.Clone(text), suffix{
		offset: 3600*hours + 60*minutes,
		zoned:  m[2]+m[3] != "",
		year:   strings.Clone(m[6]),
	}
	if m[3] == "-" {
		p.suffix.offset *= -1
	}
	if m[1] != "" {
		p.suffix.meridiem = m[1][0]
	}
	return true
}

// timeOfDay returns the whole seconds since midnight, taking two fields for hours and minutes.
func (s stamp) timeOfDay() int64 {
	hours := s.fields[0]
	if s.meridiem != 0 {
		hours %= 12
	}
	if s.meridiem == 'P' {
		hours += 12
	}
	return 3600*hours + 60*s.fields[1] + s.fields[2]
}

// Orders lists the orders in which a date may be written.
var Orders = [...]string{"dmy", "mdy", "ymd"}

// months has the starts of each month's names in English, German, French and Spanish.
var months = [12][]string{
	{"JAN", "ENE"}, {"FEB", "FÉV", "FEV"}, {"MAR", "MÄR", "MRZ"}, {"APR", "AVR", "ABR"}, {"MAY", "MAI"}, {"JUN", "JUIN"},
	{"JUL", "JUIL"}, {"AUG", "AOÛ", "AGO"}, {"SEP"}, {"OCT", "OKT"}, {"NOV"}, {"DEC", "DEZ", "DÉC", "DIC"},
}

var besideDates = []string{"MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN", "ST", "ND", "RD", "TH", "AT", "OF"}

func startsWithAny(text string, starts []string) bool {
	return slices.ContainsFunc(starts, func(start string) bool { return strings.HasPrefix(text, start) })
}

// dayOf returns the number of a date's day, as read in an order. It reports false if the
// date cannot be in that order.
func dayOf(date, order string) (int64, bool) {
	if m := elapsedDays.FindStringSubmatch(date); m != nil || date == "" {
		days, _ := digits(date)
		return days, true
	}
	parts := slices.DeleteFunc(datePart.FindAllString(date, 8), func(part string) bool { return startsWithAny(part, besideDates) })
	switch {
	case len(parts) == 1 && len(parts[0]) == 8:
		parts = []string{date[:4], date[4:6], date[6:8]}
	case len(parts) == 2 && order != "ymd":
		// A log with no year may pass the 29th of February.
		parts = append(parts, "2000")
	}
	if len(parts) != 3 || (order == "mdy" && strings.Count(date, ".") == 2) {
		return 0, false
	}
	part := func(letter byte) string { return parts[strings.IndexByte(order, letter)] }
	month := part('m')
	if k := slices.IndexFunc(months[:], func(names []string) bool { return startsWithAny(month, names) }); k >= 0 {
		month = strconv.Itoa(k + 1)
	}
	layout := "2006-1-2"
	if len(part('y')) == 2 {
		layout = "06-1-2"
	}
	t, err := time.Parse(layout, part('y')+"-"+month+"-"+part('d'))
	return t.Unix() / 86400, err == nil
}

// IsStamp reports whether a cell is a date, a time of day or both.
func IsStamp(cell string) bool {
	if len(cell) < 3 || len(cell) > 100 {
		return false
	}
	s, ok := new(stampParser).parse(cell)
	return ok && slices.ContainsFunc(Orders[:], func(order string) bool {
		_, valid := dayOf(s.date, order)
		return valid
	})
}

// IsTimeOfDay reports whether a timestamp starts with its hours, and so has no date.
func IsTimeOfDay(cell string) bool {
	hours, _, found := strings.Cut(strings.TrimSpace(cell), ":")
	return found && len(hours) <= 2
}
