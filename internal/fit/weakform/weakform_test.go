package weakform

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"alphapi/basis"
	"alphapi/internal/clean/record"
	"alphapi/internal/dev/testkit"
	"alphapi/internal/kernel/linalg"
)

func logOf(ramp bool, times []float64, at func(t float64) (x, u float64)) *record.Log {
	s := record.NewStore([]string{"t", "x", "u"}, 1, ramp, 1e9)
	for _, t := range times {
		x, u := at(t)
		if err := s.Add([]float64{t, x, u}); err != nil {
			panic(err)
		}
	}
	return s.Log()
}

func jittered(count int, step, jitter float64) (times []float64) {
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range count {
		times = append(times, step*(float64(i)+jitter*rng.Float64()))
	}
	return times
}

// For x = e^(−2t), the derivative of order d is (−2)ᵈx under any window.
func TestColumnsAreWindowedDerivatives(t *testing.T) {
	for _, w := range []Window{{Steps: 10}, {Smooth: true, Steps: 10}, {Smooth: true, Seconds: 0.23}} {
		for _, jitter := range []float64{0, 0.4} {
			terms := NewTerms(1)
			for order := range map[bool]int{false: 2, true: 4}[w.Smooth] {
				terms.Column(terms.Monomial(basis.Monomial{0}), NoInput, order)
			}
			l := logOf(false, jittered(201, 0.01, jitter), func(t float64) (x, u float64) { return math.Exp(-2 * t), 1 })
			stats := testkit.Must(Scan(t.Context(), l, terms, w, func(row []float64, _, _ int) {
				for d, v := range row {
					testkit.WantClose(t, fmt.Sprintf("%+v, order %d", w, d), []float64{v}, []float64{math.Pow(-2, float64(d)) * row[0]}, 1e-5)
				}
			}))
			if stats.Windows < 5 {
				t.Errorf("%+v: %d windows", w, stats.Windows)
			}
		}
	}
}

// With x = t and u = t, ∫xu over [0, 1] is 1/3 if u ramps. If it holds for steps
// of h, it is 1/3 − h/4 − h²/12.
func TestInputsBetweenRows(t *testing.T) {
	for ramp, want := range map[bool]float64{false: 1.0/3 - 0.01/4 - 0.0001/12, true: 1.0/3 + 0.0001/6} {
		terms, sum := NewTerms(1), 0.0
		terms.Column(terms.Monomial(basis.Monomial{0}), 0, 0)
		l := logOf(ramp, jittered(101, 0.01, 0), func(t float64) (x, u float64) { return t, t })
		testkit.Must(Scan(t.Context(), l, terms, Window{Steps: 10}, func(row []float64, _, _ int) { sum += row[0] }))
		testkit.WantClose(t, fmt.Sprint("ramp ", ramp), []float64{sum}, []float64{want}, 1e-12)
	}
}

// Two rows a microsecond apart differ by noise, which a polynomial through both
// would take for a steep slope.
func TestUnevenStepsDoNotAmplifyNoise(t *testing.T) {
	terms, sum := NewTerms(1), 0.0
	terms.Column(terms.Monomial(basis.Monomial{0}), NoInput, 0)
	l := logOf(false, []float64{0, 1, 1 + 1e-6, 3, 4, 5}, func(t float64) (x, u float64) { return 1 + map[float64]float64{1: 1e-3}[t], 0 })
	testkit.Must(Scan(t.Context(), l, terms, Window{Steps: 5}, func(row []float64, _, _ int) { sum += row[0] }))
	testkit.WantClose(t, "∫x", []float64{sum}, []float64{5}, 1e-3)
}

func TestHeldOutFoldSharesNoRow(t *testing.T) {
	terms := NewTerms(1)
	terms.Column(terms.Monomial(basis.Monomial{0}), NoInput, 0)
	// x is zero except strictly inside fold 3.
	l := logOf(false, jittered(1000, 1, 0), func(t float64) (x, u float64) { return max(0, 49-math.Abs(t-350)), 0 })
	l.Shift = 0
	table := testkit.Must(Tabulate(t.Context(), l, terms, Window{Smooth: true, Steps: 15}))
	if without, touching := table.Without(3), table.Touching(3); linalg.Norm(without.Columns[0]) != 0 || linalg.Norm(touching.Columns[0]) == 0 || without.Count+touching.Count != table.Windows {
		t.Errorf("%+v and %+v", without, touching)
	}
}
