package clock

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"
	"time"

	"alphapi/internal/dev/testkit"
	"alphapi/internal/read/xlsx"
)

// seconds reads a column, and returns the time from its first cell to its last.
func seconds(heading string, cells ...string) (float64, error) {
	c := New(heading, "", "")
	var times []float64
	for _, cell := range cells {
		t, err := strconv.ParseFloat(cell, 64)
		if c.Stamped(cell) {
			t, err = c.Stamp(cell)
		} else if err == nil {
			t, err = c.Number(t, cell, xlsx.Cell{})
		}
		if err != nil {
			return 0, err
		}
		times = append(times, t)
	}
	err := c.Settle(times)
	return c.Seconds(times[len(times)-1]) - c.Seconds(times[0]), err
}

var tenSeconds = []string{
	"3/1/2024, 11:59:55 AM|3/1/2024, 12:00:05 PM", "3/1/2024, 11:59:55\u202fPM|3/1/2024, 11:59:59\u202fPM|3/2/2024, 12:00:05\u202fAM",
	"11:59:55AM|12:00:05PM", "11:59:55 a.m.|12:00:05 p. m.", "Fri, 01 Mar 2024 11:50:00 GMT|Fri, 01 Mar 2024 11:50:10 GMT",
	"2024-03-01 11:50:00 +0000 UTC|2024-03-01 12:50:10 +0100 CET", "23:59:55|24:00:05", "99:59:55|100:00:05",
	"2024-03-01 23:59:50|2024-03-02", "2024-03-02|2024-03-02 00:00:10", "20240301T115000Z|20240301T115010Z",
	"24-03-13 23:59:55|24-03-14 00:00:05", "115955.00|115959.00|120003.00|120005.00", "235955|235959|000003|000005",
	"20240301115955|20240301120005", "Fri Mar  1 23:59:55 2024|Sat Mar  2 00:00:05 2024", "31. Dez 2023 23:59:55|1. Jan 2024 00:00:05",
	"0 days 23:59:55|1 days 00:00:05", "59:55.0|00:05.0", "PT23H59M55S|P1DT5S", "05.03.2024 23.52.00|05.03.2024 23.52.10",
	"45356.5|45356.500115741", "1709600000000000|1709600010000000", "45356.5|45361.5|45366.5", "115955|115960|115965",
	"2024-10-27 02:59:54|2024-10-27 02:59:59|2024-10-27 02:00:04",
}

func TestFormsOfTime(t *testing.T) {
	for _, form := range tenSeconds {
		if got, err := seconds("time", strings.Split(form, "|")...); err != nil || math.Abs(got-10) > 1e-3 {
			t.Errorf("%s: %g, %v", form, got, err)
		}
	}
}

func TestHeadings(t *testing.T) {
	for heading, want := range map[string]time.Duration{
		"millis": time.Millisecond, "elapsedMs": time.Millisecond, "Time in ms": time.Millisecond, "Run hours": time.Hour, "timems": time.Millisecond,
		"t_us": time.Microsecond, "Zeit/min": time.Minute, "uptime (s)": time.Second, "TIME_MS": time.Millisecond, "timestamp": 0, "Time (h:min:s)": 0,
	} {
		if got := UnitOf(heading); got != want || !Names(heading) {
			t.Errorf("%s: %v, %v", heading, got, Names(heading))
		}
	}
	for _, heading := range []string{"T", "T_in", "T_s", "h", "min", "dead time", "Ts", "t_out"} {
		if Names(heading) {
			t.Errorf("%s was taken for time", heading)
		}
	}
}

func TestDoubtsNameTheirKey(t *testing.T) {
	for form, want := range map[string]string{
		"Sample|1|2|3": "sample_time", "|0|1|2": "sample_time", "time|812|2812|4812": "time_unit", "t|0|2000": "time_unit",
		"time (10 ms)|0|1": "time_unit", "time|45356.5|45356.500024": "time_unit", "time|1500000000000|1502000000000": "time_unit",
		"time|01/02/2024 10:00:00|01/02/2024 10:00:01|08/02/2024 10:00:00": "date_order",
	} {
		cells := strings.Split(form, "|")
		_, err := seconds(cells[0], cells[1:]...)
		testkit.WantError(t, fmt.Errorf("%s: %w", form, err), want)
	}
}

func TestARestartIsNoRollover(t *testing.T) {
	if got := testkit.Must(seconds("millis", "60000", "62000", "64000", "10")); got < 0 {
		t.Errorf("a 16-bit counter gives %g", got)
	}
	if got := testkit.Must(seconds("millis", "40000", "42000", "44000", "10")); got > 0 {
		t.Errorf("a restart gives %g", got)
	}
}

func FuzzClock(f *testing.F) {
	for _, form := range tenSeconds {
		f.Add("time (ms)", form)
	}
	f.Fuzz(func(t *testing.T, heading, form string) {
		Names(heading)
		if first, _, _ := strings.Cut(form, "|"); IsStamp(first) {
			if got, err := seconds("time", first, first); err != nil || got != 0 {
				t.Errorf("%q is %g from itself: %v", first, got, err)
			}
		}
		_, _ = seconds(heading, strings.Split(form, "|")...)
	})
}
