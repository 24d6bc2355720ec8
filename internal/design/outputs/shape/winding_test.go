package shape

import (
	"math"
	"math/cmplx"
	"testing"

	"pgregory.net/rapid"
)

func TestAWindingSumsItsStepsHoweverOftenItGoesRound(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var w winding
		var sum float64
		for _, step := range rapid.SliceOfN(rapid.Float64Range(-3, 3), 1, 60).Draw(t, "steps") {
			sum += step
			w.add(cmplx.Rect(rapid.Float64Range(0.1, 10).Draw(t, "size"), sum))
			if math.Abs(w.angle()-sum) > 1e-9 {
				t.Fatalf("it has turned by %v, want %v", w.angle(), sum)
			}
		}
	})
}
