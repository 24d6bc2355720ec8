package clock

import "testing"

func TestWallTakesOnlyADateThatIsSure(t *testing.T) {
	for _, c := range []struct {
		cell, order string
		seconds     float64
		dated, ok   bool
	}{
		{"1970-01-02 01:00:00.5+02:00", "", 90000.5, true, true},
		{"02/01/1970 1:00 PM", "dmy", 133200, true, true},
		{"02/01/1970 1:00 PM", "", 46800, false, true},
		{"13:00:00", "", 46800, false, true},
		{"25:00:00", "", 0, false, false},
		{"12:30.5", "", 0, false, false},
		{"", "", 0, false, false},
	} {
		if seconds, dated, ok := Wall(c.cell, c.order); seconds != c.seconds || dated != c.dated || ok != c.ok {
			t.Errorf("%+v: %g, %t, %t", c, seconds, dated, ok)
		}
	}
}
