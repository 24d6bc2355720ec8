package logfile_test

import (
	"fmt"
	"io"
	"reflect"
	"strings"
	"testing"

	"alphapi/internal/dev/testkit"
	"alphapi/logfile"
	"alphapi/sim"
)

func TestAHeldTableReadsAsItsFileDoes(t *testing.T) {
	rows := func(head string, row func(k int) string) string {
		for k := range 40 {
			head += row(k)
		}
		return head
	}
	var book strings.Builder
	testkit.Workbook(&book, "yyyy-mm-dd hh:mm:ss", func(sheet io.Writer) {
		fmt.Fprint(sheet, rows(testkit.Row("time", "a", "y", "u"), func(k int) string {
			return testkit.Row(fmt.Sprint(45000+float64(k)/8640), "1", fmt.Sprint(k*k), fmt.Sprint(k%3))
		}))
	})
	for name, text := range map[string]string{
		"wide, with a short row and a cut end": rows("Time,a,y,b,u\n", func(k int) string {
			return map[int]string{9: "9,1\n"}[k] + fmt.Sprintf("2025-03-03 00:00:%02d,x,%d.5,,%d.25\n", k, k*k, k%3)
		}) + "2025-03-03 00:00:40,x,1.5,,1.",
		"commas, and a row of units": rows("t;y;a;u\nms;C;C;%\n", func(k int) string { return fmt.Sprintf("%d;%d,5;1;%d\n", 50*k, k*k, k%3) }),
		"a column of dates": rows("Date,Time,y,u,a\n", func(k int) string {
			return fmt.Sprintf("2025-03-%02d,%02d:00:00,%d,%d,1\n", 3+k/24, k%24, k*k, k%3)
		}),
		"long": rows("Timestamp,Tag,Value,Quality\n", func(k int) string {
			return fmt.Sprintf("%[1]d,y,%[2]d,%[4]s\n%[1]d,a,1,Good\n%[1]d,u,%[3]d,Good\n", k, k*k, k%3, map[bool]string{true: "Bad"}[k == 7])
		}),
		"JSON lines": rows("", func(k int) string { return fmt.Sprintf(`{"t": %d, "y": %d, "u": %d, "a": 1}`+"\n", k, k*k, k%3) }),
		"a workbook": book.String(),
	} {
		t.Run(name, func(t *testing.T) {
			read := func(source io.Reader) (all []sim.Sample, s logfile.Summary) {
				l := logfile.Layout{States: []string{"y"}, Controls: []string{"u"}}
				s = testkit.Must(logfile.Summarise(t.Context(), "log", source, l, func(s sim.Sample) error {
					all = append(all, s.Clone())
					return nil
				}))
				return all, s
			}
			held := testkit.Must(logfile.Hold(t.Context(), "log", strings.NewReader(text), logfile.Options{}))[0]
			want, first := read(strings.NewReader(text))
			for range 2 {
				if got, again := read(held.Source()); !reflect.DeepEqual(got, want) || !reflect.DeepEqual(again, first) || len(got) < 39 {
					t.Errorf("got %v\n%#v\nwant %v\n%#v", got, again, want, first)
				}
			}
		})
	}
}
