package phrase_test

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"alphapi/internal/kernel/phrase"
)

func TestNumbersReadAsAPersonWritesThem(t *testing.T) {
	for _, c := range [][2]string{
		{phrase.Duration(0.00025), "0.25 ms"},
		{phrase.Duration(179), "179 s"},
		{phrase.Duration(5400), "90 min"},
		{phrase.Duration(604800), "7 days"},
		{phrase.Short(12345.6), "12346"},
		{phrase.Count(1002003, "row"), "1,002,003 rows"},
		{phrase.Count(1, "row"), "1 row"},
		{phrase.And([]string{"a", "b", "c"}), "a, b and c"},
		{phrase.List([]string{"a", "b", "c"}, 1), "a and 2 more"},
		{phrase.Hertz(100 * math.Pi), "50 Hz"},
		{phrase.Percent(0.1234), "12.3%"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestRoundingKeepsToItsSide(t *testing.T) {
	const rounding = 1 + 1e-8
	rapid.Check(t, func(t *rapid.T) {
		v := math.Pow(10, rapid.Float64Range(-12, 12).Draw(t, "exponent"))
		if down := phrase.RoundDown(v); down > v*rounding || down*2.5*rounding < v {
			t.Errorf("%g is rounded down to %g", v, down)
		}
		if up := phrase.RoundUp(v); up*rounding < v || up > 1.1*v*rounding {
			t.Errorf("%g is rounded up to %g", v, up)
		}
	})
}
