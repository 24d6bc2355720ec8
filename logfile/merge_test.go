package logfile

import (
	"fmt"
	"strings"
	"testing"

	"alphapi/internal/dev/testkit"
	"alphapi/sim"
)

// sparse has x = t and y = 2t on their own rows at their own rates, and a u that
// steps from 1 to 5 at t = 1.25. y is lost between 3 and 6.
func sparse() string {
	text := "__time,/x,/y,/u,/other\n0,,,1,\n"
	for i := range 17 {
		at := float64(i) / 2
		if i%2 == 0 {
			text += fmt.Sprintf("%g,%[1]g,,,\n", at)
		}
		if at < 3 || at > 6 {
			text += fmt.Sprintf("%g,,%g,,\n%[1]g,,,,7\n", at+0.125, 2*at+0.25)
		}
		if at == 1 {
			text += "1.25,,,5,\n"
		}
	}
	return text
}

func TestSignalsOnSeparateRowsAreMerged(t *testing.T) {
	var got []float64
	l := Layout{States: []string{"y", "x"}, Controls: []string{"u"}, Options: Options{Columns: map[string]string{"x": "/x", "y": "/y", "u": "/u"}}}
	notes := testkit.Must(Read(t.Context(), "ros.csv", strings.NewReader(sparse()), l, func(s sim.Sample) error {
		got = append(got, s.T, s.X[0], s.X[1], s.U[0])
		return nil
	}))
	testkit.WantClose(t, "rows", got, []float64{1, 2, 1, 4, 2, 4, 2, 5, 7, 14, 7, 5, 8, 16, 8, 5}, 1e-15)
	testkit.WantText(t, fmt.Sprint(notes), "ros.csv: the signals are on separate rows", "merged into 4 at the times of x")
}

func TestMergerLimit(t *testing.T) {
	m := merger{series: make([]series, 1), values: MaxTableValues - 1}
	if first, second := m.add([]float64{0, 1}, 1), m.add([]float64{1, 1}, 2); first != nil || second != errLargeTable {
		t.Errorf("%v, then %v", first, second)
	}
}

func TestUnreadTimeColumnIsNoted(t *testing.T) {
	l := Layout{States: []string{"x"}, Options: Options{SampleTime: 2}}
	notes := testkit.Must(Read(t.Context(), "log.csv", strings.NewReader(clean), l, func(sim.Sample) error { return nil }))
	testkit.WantText(t, fmt.Sprint(notes), "the time column was not read")
}

func TestMergedTimeMustNotRunBackwards(t *testing.T) {
	l := Layout{States: []string{"/y", "/x"}, Controls: []string{"/u"}}
	_, err := Read(t.Context(), "ros.csv", strings.NewReader(sparse()+"7.5,9,,,\n"), l, func(sim.Sample) error { return nil })
	testkit.WantError(t, err, "ros.csv: line 33", "time runs backwards, from 8 to 7.5")
}
