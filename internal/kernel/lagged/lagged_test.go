package lagged

import (
	"math/rand/v2"
	"testing"

	"alphapi/internal/dev/testkit"
	"alphapi/internal/kernel/linalg"
)

// record returns two runs of y = 5 + 0.8y₋₁ + gain·u, so many rows ago, + noise.
func record(seed uint64, gain float64, late int, noise float64) (d Data) {
	rng := rand.New(rand.NewPCG(seed, 1))
	for _, rows := range []int{3000, 2000} {
		run := linalg.NewColumns(rows+late, 2)
		for i := late; i < rows+late; i++ {
			run[1][i] = 3 + rng.NormFloat64()
			run[0][i] = 5 + 0.8*run[0][i-1] + gain*run[1][i-late] + noise*rng.NormFloat64()
		}
		d = append(d, linalg.Columns{run[0][2*late:], run[1][2*late:]})
	}
	return d
}

func TestWeightsOfAnExactRecursion(t *testing.T) {
	r := NewSums(record(1, 2, 2, 0), 5).Regress([]Term{{0, 1}, {1, 1}, {1, 2}, {1, 5}}, []Term{{0, 0}})
	weights, constant := r.Weights(3, 0)
	testkit.WantClose(t, "weights", append(weights, constant), []float64{0.8, 0, 2, 5}, 1e-9)
	testkit.WantClose(t, "variance", []float64{r.Covariance(2).At(0, 0)}, []float64{4}, 0.05)
}

func TestLinksAreFoundAndNotInvented(t *testing.T) {
	for seed := range uint64(20) {
		if link := Depends(record(seed, 0, 1, 1), 1); link.Found() {
			t.Errorf("seed %d: %+v", seed, link)
		}
	}
	if link := Depends(record(1, 0.2, 3, 1), 1); !link.Found() || link.Stride != 1 || link.Excess < 130 || link.Excess > 270 {
		t.Errorf("%+v; the excess should be about 5,000·0.2²", link)
	}
	if link := Depends(record(1, 1, 100, 1), 1); !link.Found() || link.Stride != 4 {
		t.Errorf("a slow link gives %+v", link)
	}
}

func TestUnsteady(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, late := range []float64{1, 2} {
		for range 50 {
			e := make([]float64, 1000)
			for i := range e {
				e[i] = rng.NormFloat64() * []float64{1, late}[i/800]
			}
			if got := Unsteady(Data{{e}}, 0); got != (late > 1) {
				t.Fatalf("noise that ends %g times as large: %v", late, got)
			}
		}
	}
}

func TestPastToKeepsNothingOfTheEarlierSignal(t *testing.T) {
	first, second := make([]float64, 100), make([]float64, 100)
	for k := range first {
		first[k], second[k] = float64(k*k), float64(k%7)
	}
	changes, past := Past(first, []int{0, 100})
	PastTo(changes, past, second, []int{0, 40, 100})
	for k := range second {
		var change, before float64
		if k != 0 && k != 40 {
			change = second[k] - second[k-1]
		}
		if k > 1 && k != 40 && k != 41 {
			before = second[k-1] - second[k-2]
		}
		if changes[k] != change || past[0][k] != before {
			t.Fatalf("row %d has %v after %v, want %v after %v", k, changes[k], past[0][k], change, before)
		}
	}
}
