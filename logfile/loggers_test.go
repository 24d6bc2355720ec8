package logfile

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"alphapi/internal/dev/testkit"
	"alphapi/sim"
)

// run has the readings of x and u, as text, one every 2 s.
type run [][2]string

func newRun(rows int) (r run) {
	for k := range rows {
		r = append(r, [2]string{fmt.Sprintf("%.1f", 45+5*math.Sin(float64(k)/9)+0.2*math.Sin(float64(k*k))), fmt.Sprintf("%d.5", 30+k/10%3*10)})
	}
	return r
}

// timeForm is a way of writing the time of row k.
type timeForm struct {
	heading string
	cell    func(k int) string
}

func stamps(heading, layout string, start time.Time) timeForm {
	return timeForm{heading, func(k int) string { return start.Add(time.Duration(2*k) * time.Second).Format(layout) }}
}

func counts(heading, format string, first, step float64) timeForm {
	return timeForm{heading, func(k int) string { return fmt.Sprintf(format, first+step*float64(k)) }}
}

// shifted is a local clock that is moved by so many hours, at a row.
func shifted(start time.Time, hours int) timeForm {
	return timeForm{"time", func(k int) string {
		return start.Add(time.Duration(2*k+3600*hours*count(k >= 30)) * time.Second).Format(time.DateTime)
	}}
}

var night = time.Date(2024, 3, 5, 23, 59, 0, 0, time.UTC)

var clocks = map[string]timeForm{
	"seconds":     counts("t", "%g", 0, 2),
	"millis":      counts("millis", "%.0f", 812, 2000),
	"elapsedMs":   counts("elapsedMs", "%.0f", 0, 2000),
	"micros":      counts("TimeUS", "%.0f", 5, 2e6),
	"hours":       counts("Run hours", "%.9f", 100, 2.0/3600),
	"Unix ms":     counts("timestamp", "%.0f", 1709600000123, 2000),
	"days":        counts("time", "%.9f", 45356.5, 2.0/86400),
	"MATLAB days": counts("time", "%.9f", 739316.25, 2.0/86400),
	"unit":        counts("time", "%.0fms", 0, 2000),
	"rollover":    {"millis", func(k int) string { return fmt.Sprint(uint32(1<<32 - 40_500 + 2000*k)) }},
	"elapsed": {"time", func(k int) string {
		return fmt.Sprintf("%d:%02d:%02d", 23+(3570+2*k)/3600, (3570+2*k)/60%60, (3570+2*k)%60)
	}},
	"ISO":         stamps("time", time.RFC3339, night),
	"basic ISO":   stamps("time", "20060102T150405Z", night),
	"compact":     stamps("time", "20060102150405", night),
	"hhmmss":      stamps("time", "150405.00", night.Add(-12*time.Hour)),
	"time of day": stamps("time", "15:04:05.000", night),
	"month name":  stamps("Timestamp", "02-Jan-06 15:04:05", night),
	"short year":  stamps("time", "06-01-02 15:04:05", night.AddDate(0, 0, 8)),
	"month first": stamps("time", "1/2/2006 15:04:05", night),
	"autumn":      shifted(time.Date(2024, 10, 27, 2, 59, 0, 0, time.UTC), -1),
	"spring":      shifted(time.Date(2024, 3, 31, 1, 59, 0, 0, time.UTC), 1),
}

func each(r run, lines []string, format func(k int, x, u string) string) []string {
	for k, row := range r {
		lines = append(lines, format(k, row[0], row[1]))
	}
	return lines
}

// onChange returns the lines of one signal's readings, without those that repeat the last.
func onChange(r run, c timeForm, signal int) (lines []string) {
	for k, row := range r {
		if k == 0 || row[signal] != r[k-1][signal] {
			lines = append(lines, fmt.Sprintf("%s,%c,%s,Good", c.cell(k), "xu"[signal], row[signal]))
		}
	}
	return lines
}

// layouts write a run as lines. The first is a header unless the layout's name starts with a capital.
var layouts = map[string]func(run, timeForm) []string{
	"csv": func(r run, c timeForm) []string {
		return each(r, []string{c.heading + ",u,x"}, func(k int, x, u string) string { return c.cell(k) + "," + u + "," + x })
	},
	"indented": func(r run, c timeForm) []string {
		return each(r, []string{"\t\t" + c.heading + "\tu\tx"}, func(k int, x, u string) string { return c.cell(k) + "\t" + u + "\t" + x })
	},
	"units": func(r run, c timeForm) []string {
		return each(r, []string{c.heading + ";u;x"}, func(k int, x, u string) string { return c.cell(k) + ";" + u + "%;" + x + " °C" })
	},
	"Pairs": func(r run, c timeForm) []string {
		return each(r, nil, func(k int, x, u string) string {
			return fmt.Sprintf("%s=%s, u: %s %% x=%s", c.heading, c.cell(k), u, x)
		})
	},
	"JSON": func(r run, c timeForm) []string {
		return each(r, nil, func(k int, x, u string) string {
			return fmt.Sprintf(`{%q: %q, "rig": {"u": %s, "x": %q}, "ok": true}`, c.heading, c.cell(k), u, x)
		})
	},
	"long": func(r run, c timeForm) []string {
		return strings.Split(strings.Join(each(r, []string{"entity_id,state," + c.heading}, func(k int, x, u string) string {
			return fmt.Sprintf("u,%s,%s\nother,7,%[2]s\nx,%s,%[2]s", u, c.cell(k), x)
		}), "\n"), "\n")
	},
	"blocks": func(r run, c timeForm) []string {
		return slices.Concat([]string{c.heading + ",Tag,Value,Quality"}, onChange(r, c, 0), onChange(r, c, 1))
	},
	"own times": func(r run, c timeForm) []string {
		return each(r, []string{c.heading + ",u," + c.heading + ",x"}, func(k int, x, u string) string {
			return c.cell(k) + "," + u + "," + c.cell(k) + "," + x
		})
	},
}

// readRun returns the rows of x and u by their number, counted in steps of 2 s from the first.
func readRun(text string, o Options) (map[int][2]string, Summary, error) {
	rows, start := map[int][2]string{}, math.NaN()
	l := Layout{States: []string{"x"}, Controls: []string{"u"}, Options: o}
	summary, err := Summarise(context.Background(), "log", strings.NewReader(text), l, func(s sim.Sample) error {
		if len(rows) == 0 {
			start = s.T
		}
		if math.Abs(math.Remainder(s.T-start, 2)) > 1e-3 {
			return fmt.Errorf("the time %g is off the grid", s.T-start)
		}
		rows[int(math.Round((s.T-start)/2))] = [2]string{fmt.Sprintf("%.1f", s.X[0]), fmt.Sprintf("%.1f", s.U[0])}
		return nil
	})
	return rows, summary, err
}

func TestOneRunInAnyFormGivesTheSameRows(t *testing.T) {
	pick := func(t *rapid.T, label string, names []string) string {
		slices.Sort(names)
		return rapid.SampledFrom(names).Draw(t, label)
	}
	for range 8 {
		rapid.Check(t, func(t *rapid.T) {
			layout, form := pick(t, "layout", slices.Collect(maps.Keys(layouts))), pick(t, "clock", slices.Collect(maps.Keys(clocks)))
			r, want := newRun(rapid.IntRange(100, 400).Draw(t, "rows")), map[int][2]string{}
			for k, row := range r {
				want[k] = row
			}
			if word := rapid.SampledFrom([]string{"", "nan", "Bad", "-127.00", "0.0"}).Draw(t, "fault"); word != "" && layout != "units" {
				for k := 50; k < 58; k++ {
					r[k][0] = word
					delete(want, k)
				}
				if word == "0.0" && layout == "blocks" {
					t.Skip("one stored value cannot be told from a spike")
				}
			}
			lines, head := layouts[layout](r, clocks[form]), count(layout[0] >= 'a')
			if rapid.Bool().Draw(t, "newest first") {
				slices.Reverse(lines[head:])
			}
			if rapid.Bool().Draw(t, "chatter") {
				lines = slices.Insert(lines, rapid.IntRange(head, len(lines)).Draw(t, "place"), "WiFi lost, retrying in 5 s.")
				lines = slices.Concat([]string{"rst:0x1 (POWERON_RESET),boot:0x13", "v1.2 ready"}, lines, lines[:head], []string{"End of log"})
			}
			got, summary, err := readRun(strings.Join(lines, rapid.SampledFrom([]string{"\n", "\r\n"}).Draw(t, "line end"))+"\n", Options{})
			if layout == "blocks" {
				// Nothing shows how long the last value lasted.
				maps.DeleteFunc(want, func(k int, row [2]string) bool { return k >= len(got)+len(r)-len(want) && row[0] == r[len(r)-1][0] })
			}
			if err != nil && layout == "blocks" && strings.Contains(err.Error(), "summer time") {
				return
			}
			if err != nil || !maps.Equal(got, want) || math.Abs(summary.Step-2) > 1e-3 {
				t.Fatalf("%v; %d rows for %d; %+v", err, len(got), len(want), summary)
			}
		})
	}
}

func TestOtherLayouts(t *testing.T) {
	r, stamp := newRun(60), clocks["time of day"].cell
	labview := "LabVIEW Measurement\t\nSeparator\tTab\n***End_of_Header***\n\nChannels\t2\nDelta_X\t2,0\t2,0\n***End_of_Header***\nX_Value\tu\tx\tComment"
	for name, c := range map[string]struct {
		lines []string
		Options
	}{
		"monitor":       {lines: each(r, nil, func(k int, x, u string) string { return stamp(k) + " -> u:" + u + ",x:" + x })},
		"monitor's CSV": {lines: each(r, []string{stamp(0) + " -> u,x"}, func(k int, x, u string) string { return stamp(k) + " -> " + u + "," + x })},
		"line each":     {each(r, nil, func(k int, x, u string) string { return ">x:" + x + "\n>u:" + u }), Options{SampleTime: 2}},
		"LabVIEW":       {lines: each(r, []string{labview}, func(k int, x, u string) string { return strings.ReplaceAll("\t"+u+"\t"+x, ".", ",") })},
		"date and time": {lines: each(r, []string{"Date;Time;u;x"}, func(k int, x, u string) string {
			return stamps("", "02.01.2006;15:04:05", night).cell(k) + ";" + u + ";" + x
		})},
		"cut line": {lines: append(layouts["csv"](r, clocks["seconds"]), "120,40.5,4")},
	} {
		got, _, err := readRun(strings.Join(c.lines, "\n"), c.Options)
		if err != nil || len(got) != len(r) || got[0] != r[0] || got[59] != r[59] {
			t.Errorf("%s: %d rows, %v", name, len(got), err)
		}
	}
}

func TestSkippingIsCountedAndBounded(t *testing.T) {
	lines := layouts["csv"](newRun(100), clocks["seconds"])
	lines[11], lines[21], lines[31] = "20,40.5,", "WiFi reconnected", "60,4#.5,44.0"
	for _, o := range []Options{{}, {SampleTime: 2}} {
		rows, summary, err := readRun(strings.Join(lines, "\n"), o)
		if _, filled := rows[10]; err != nil || len(rows) != 97 || filled {
			t.Errorf("%d rows, %v", len(rows), err)
		}
		testkit.WantText(t, fmt.Sprint(summary.Warnings), "2 lines skipped", "line 22", "1 missing reading", "line 12")
	}
	for k := 70; k < len(lines); k++ {
		lines[k] = strings.ReplaceAll(lines[k], ",", ";")
	}
	_, _, err := readRun(strings.Join(lines, "\n"), Options{})
	testkit.WantError(t, err, "line 22", "34 of 100 rows", "separator")
}

func TestSummaryNamesTheSourceOfTheUnit(t *testing.T) {
	for form, want := range map[string]string{
		"seconds": `1,000 rows, one every 2 s, 33.3 min; time is from "t", in seconds, which is assumed`,
		"millis":  "in milliseconds, going by its heading", "Unix ms": "Unix times", "days": "in days", "ISO": "as timestamps",
	} {
		_, summary, _ := readRun(strings.Join(layouts["csv"](newRun(1000), clocks[form]), "\n"), Options{})
		testkit.WantText(t, summary.String(), want)
	}
}

func TestAnOutageIsNotHeld(t *testing.T) {
	r := newRun(200)
	lines := slices.Concat([]string{"t,tag,value"}, slices.Delete(onChange(r, clocks["seconds"], 0), 15, 38), onChange(r, clocks["seconds"], 1))
	rows, _, err := readRun(strings.ReplaceAll(strings.Join(lines, "\n"), ",Good", ""), Options{})
	if _, filled := rows[30]; err != nil || filled || rows[100] != r[100] {
		t.Errorf("%v: %v", err, rows[30])
	}
}

func TestInspectPassesOverPreamblesAndCounters(t *testing.T) {
	lines := each(newRun(50), []string{"Kp,Ki,Kd,mode", "1,2,3,4", "", "Index,millis,u,x"}, func(k int, x, u string) string {
		return fmt.Sprint(k, ",", 2000*k, ",", u, ",", x)
	})
	c := testkit.Must(Inspect(t.Context(), "log", strings.NewReader(strings.Join(lines, "\n")), Options{}))[0]
	var counting []string
	for _, s := range c.Signals {
		if s.Counts {
			counting = append(counting, s.Name)
		}
	}
	if c.Time != 1 || c.Step != 2 || c.Signals[3].Length != 50 || fmt.Sprint(counting) != "[Index millis]" {
		t.Errorf("time %d, step %g, counting %v", c.Time, c.Step, counting)
	}
}

func TestFormatsThatWereMistaken(t *testing.T) {
	_, err := Inspect(t.Context(), "log", strings.NewReader("# name: t\n# type: matrix\n 0\n 1\n\n# name: y\n# type: matrix\n 5\n 6\n"), Options{})
	testkit.WantError(t, err, "Octave", "-v7")
	title := strings.Repeat("a", 124) + "  MI\n"
	testkit.WantClose(t, "MI", testkit.Must(read(title+clean, Options{})), cleanValues, 0)
	duration := func(text string) string { return `<c t="d"><v>` + text + `</v></c>` }
	for name, file := range map[string]string{
		"unit in the format": sheet(`0" ms"`, heads, xmlRow("0", "1.5", "-2"), xmlRow("250", "-0.125", "1000")),
		"durations":          sheet("0", xmlRow("t", "_x0078_", "u"), xmlRow(duration("PT0H0M0S"), "1.5", "-2"), xmlRow(duration("PT0.25S"), "-0.125", "1000")),
	} {
		testkit.WantClose(t, name, testkit.Must(read(file, Options{})), cleanValues, 0)
	}
}
