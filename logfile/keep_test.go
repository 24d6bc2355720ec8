package logfile_test

import (
	"errors"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"

	"alphapi/internal/dev/testkit"
	"alphapi/logfile"
	"alphapi/sim"
)

func TestKeptRowsAreWhatTheFileWouldGive(t *testing.T) {
	narrow := logfile.Layout{States: []string{"y"}, Controls: []string{"u"}}
	wide, slower := narrow, narrow
	wide.Disturbances, wide.Columns, slower.TimeUnit = []string{"other"}, map[string]string{"other": "w"}, "min"
	const whole = "t,u,y,w\n0,1,2,3\n1,2,3,4\n2,3,5,6\n3,1,2,2\n4,1,1,1\n5,2,2,2\n"
	for name, c := range map[string]struct {
		text   string
		layout logfile.Layout
		spared bool
	}{
		"the same signals":              {whole, wide, true},
		"fewer signals":                 {whole, narrow, true},
		"another clock":                 {whole, slower, false},
		"a row lost to another signal":  {whole + "6,1,1,nan\n", narrow, false},
		"a row lost to the same signal": {whole + "6,1,1,nan\n", wide, true},
	} {
		t.Run(name, func(t *testing.T) {
			kept, _, err := logfile.Keep(t.Context(), "log", strings.NewReader(c.text), wide, func(sim.Sample) error { return nil })
			if err != nil {
				t.Fatal(err)
			}
			var got, want []sim.Sample
			into := func(all *[]sim.Sample) func(sim.Sample) error {
				return func(s sim.Sample) error { *all = append(*all, s.Clone()); return nil }
			}
			first := testkit.Must(logfile.Summarise(t.Context(), "log", strings.NewReader(c.text), c.layout, into(&want)))
			again := testkit.Must(logfile.Summarise(t.Context(), "log", kept.Before(strings.NewReader(c.text)), c.layout, into(&got)))
			if !reflect.DeepEqual(got, want) || !reflect.DeepEqual(again, first) {
				t.Errorf("got %v and %v, want %v and %v", got, again, want, first)
			}
			_, err = logfile.Summarise(t.Context(), "log", kept.Before(iotest.ErrReader(errors.New("read"))), c.layout, into(&got))
			if spared := err == nil; spared != c.spared {
				t.Errorf("the file was spared: %v", spared)
			}
		})
	}
}
