package clock

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// nearDays is the furthest that a date may move between two rows, for that to be the
// sensible reading. Mistaking the order moves it by 27 days or more.
const nearDays = 2

// calendar counts the days of a log's dates from the first. An order such as day-first
// matters only once the date changes, so it follows all that have fitted so far.
type calendar struct {
	readings []dateReading
	// date is the last one's text, and days its count.
	date string
	days int64
}

type dateReading struct {
	order string
	first int64
}

// start takes the first date. The stated order counts only if the date can be in it.
func (c *calendar) start(date, stated string) bool {
	for _, order := range Orders {
		if first, ok := dayOf(date, order); ok {
			c.readings = append(c.readings, dateReading{order, first})
		}
	}
	if k := slices.IndexFunc(c.readings, func(r dateReading) bool { return r.order == stated }); k >= 0 {
		c.readings = c.readings[k : k+1]
	}
	c.date = strings.Clone(date)
	return c.readings != nil
}

// move takes the next date. Paced says that earlier rows have shown the log's step, so
// that a leap of a month would stand out.
func (c *calendar) move(date string, paced bool) error {
	if date == c.date {
		return nil
	}
	var kept, near []dateReading
	var counts []int64
	for _, r := range c.readings {
		if number, ok := dayOf(date, r.order); ok && (date == "") == (c.date == "") {
			kept, counts = append(kept, r), append(counts, number-r.first)
			if math.Abs(float64(number-r.first-c.days)) <= nearDays {
				near = append(near, r)
			}
		}
	}
	if kept == nil {
		return ErrUnlike
	}
	if slices.Min(counts) != slices.Max(counts) {
		swappable := len(kept) > 1 && kept[1].order == "mdy"
		if len(near) != 1 || (swappable && !paced) {
			return fmt.Errorf(`the date %.40q is ambiguous; set date_order = "dmy", "mdy" or "ymd" in the problem file's [log]`, date)
		}
		kept, counts = near, counts[slices.Index(kept, near[0]):]
	}
	c.readings, c.date, c.days = kept, strings.Clone(date), counts[0]
	return nil
}
