package logfile

import (
	"strconv"
	"strings"
	"testing"

	"alphapi/internal/dev/testkit"
	"alphapi/sim"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
	"pgregory.net/rapid"
)

func TestARisingCountLosesItsSeparators(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		count := rapid.Int64Range(1000, 1e14).Draw(t, "count")
		last := rapid.Int64Range(count/2+1, count).Draw(t, "last")
		locale := rapid.SampledFrom([]language.Tag{language.English, language.German}).Draw(t, "locale")
		cell := message.NewPrinter(locale).Sprintf(" %d ", count)
		if got := (&rising{float64(last)}).ungrouped(cell); got != strconv.FormatInt(count, 10) {
			t.Errorf("after %d, %q became %q", last, cell, got)
		}
	})
}

func TestOtherNumbersKeepTheirMarks(t *testing.T) {
	for cell, last := range map[string]float64{
		"200.125": 200.1, "-1,000": 998, "10.00": 998, "1.000e0": 9998, "2,000": 998, "1,000": 1001, "1.000 V": 998,
	} {
		if got := (&rising{last}).ungrouped(cell); got != cell {
			t.Errorf("after %g, %q became %q", last, cell, got)
		}
	}
}

// Once a file has shown its decimal point, a count such as 1.000 would read as a plain number.
func TestALongCountIsReadPastItsSeparator(t *testing.T) {
	text := "time (s),x,u\n"
	for k := range 3000 {
		text += message.NewPrinter(language.German).Sprintf("%d", k) + ",0.5,0.25\n"
	}
	tables := testkit.Must(Inspect(t.Context(), "log", strings.NewReader(text), Options{}))
	layout := Layout{States: []string{"x"}, Controls: []string{"u"}}
	summary := testkit.Must(Summarise(t.Context(), "log", strings.NewReader(text), layout, func(sim.Sample) error { return nil }))
	if high := tables[0].Signals[0].High; high != 2999 || summary.Length != 2999 {
		t.Errorf("the times end at %g, and last %g s", high, summary.Length)
	}
}
