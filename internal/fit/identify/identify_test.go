package identify

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"alphapi/internal/clean/record"
	"alphapi/internal/dev/testkit"
	"alphapi/internal/fit/weakform"
	"alphapi/sim"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestJacobianMatchesDifferences(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		terms, value := candidates(2, 1, 40), rapid.Float64Range(-1, 1)
		m := &Model{1, terms, mat.NewDense(2, len(terms), rapid.SliceOfN(value, 2*len(terms), 2*len(terms)).Draw(t, "weights"))}
		z, got, want := rapid.SliceOfN(value, 3, 3).Draw(t, "z"), mat.NewDense(2, 2, nil), mat.NewDense(2, 2, nil)
		m.jacobian(got, z)
		fd.Jacobian(want, func(dst, x []float64) { m.rate(dst, []float64{x[0], x[1], z[2]}, make([]float64, len(terms))) }, z[:2], &fd.JacobianSettings{Formula: fd.Central})
		if !mat.EqualApprox(got, want, 1e-7) {
			t.Errorf("got %v, want %v", mat.Formatted(got), mat.Formatted(want))
		}
	})
}

// noisyLog records ẋ = −x − 0.1x³ + u for 100 s, with noise of about 5%.
func noisyLog(t *testing.T) *record.Log {
	plant := &sim.Plant{States: 1, Controls: 1,
		F: func(dst, x []float64) { dst[0] = -x[0] - 0.1*x[0]*x[0]*x[0] }, G: func(dst, _ []float64) { dst[0] = 1 }}
	store, rng := record.NewStore([]string{"t", "x", "u"}, 1, false, 0), rand.New(rand.NewPCG(1, 1))
	if err := sim.Run(t.Context(), plant, sim.Experiment{Step: 0.01, Duration: 100, Control: sim.Noise(1, 0.5, []float64{2})}, func(s sim.Sample) error {
		return store.Add([]float64{s.T, s.X[0] + 0.02*rng.NormFloat64(), s.U[0]})
	}); err != nil {
		t.Fatal(err)
	}
	testkit.Must(store.EndRun())
	return store.Log()
}

// The fit that is polished lacks the cubic term.
func TestPolishFindsTheWeightsAndAMissingTerm(t *testing.T) {
	f := form{structure: structure{Logged}, window: weakform.Window{Smooth: true, Steps: 10}, budget: 10}
	c := testkit.Must(fit(t.Context(), noisyLog(t), f, false, [][]int{{0, 1}}))
	polished := c.polish(t.Context())
	if polished == nil {
		t.Fatal("polishing did not help")
	}
	if len(polished.freeWeights()) != 3 {
		t.Errorf("the weights are %v, for %v", polished.model.Weights.RawRowView(0), polished.model.Terms)
	}
	var got []float64
	for _, z := range [][]float64{{0.3, 0}, {0.9, 0}, {0, 1}} {
		got = append(got, 0)
		polished.model.rate(got[len(got)-1:], z, make([]float64, len(polished.model.Terms)))
	}
	testkit.WantClose(t, "rates", got, []float64{-0.3027, -0.9729, 1}, 0.01)
}

// spring records ẍ = −2x − 0.6ẋ + u + w for 60 s, with w unlogged.
func spring(t *testing.T, seed uint64, push, noise float64) *record.Log {
	input := mat.NewDense(2, 1, []float64{0, 1})
	plant := testkit.Must(sim.Linear(mat.NewDense(2, 2, []float64{0, 1, -2, -0.6}), input, input))
	store, rng := record.NewStore([]string{"t", "x", "v", "u"}, 2, false, 0), rand.New(rand.NewPCG(seed, 1))
	e := sim.Experiment{Step: 0.01, Duration: 60, Control: sim.Noise(seed, 0.05, []float64{1}), Disturbance: sim.Noise(^seed, 0.05, []float64{push})}
	for _, s := range testkit.Must(sim.Record(t.Context(), plant, e)) {
		if err := store.Add([]float64{s.T, s.X[0] + noise*rng.NormFloat64(), s.X[1] + noise*rng.NormFloat64(), s.U[0]}); err != nil {
			t.Fatal(err)
		}
	}
	testkit.Must(store.EndRun())
	return store.Log()
}

// springOptions has plain intervals of ten rows.
var springOptions = Options{Rates: []int{Logged, Logged}, Window: weakform.Window{Steps: 10}, Controls: 1}

// springError returns the squared distance of a model from the spring's.
func springError(m *Model) float64 {
	off := floats.Distance(slices.Concat(m.Weights.RawRowView(0)[:3], m.Weights.RawRowView(1)[:3]), []float64{0, 1, 0, -2, -0.6, 1}, 2)
	return off * off
}

func TestPolishingBeatsTheWindows(t *testing.T) {
	var windows, polished float64
	for seed := range uint64(8) {
		l := spring(t, seed, 0, 0.005)
		windows += springError(testkit.Must(new(Fit).choose(t.Context(), l, springOptions)).model)
		polished += springError(testkit.Must(Identify(t.Context(), l, springOptions)).Model)
	}
	if !(polished < 0.8*windows) {
		t.Errorf("the squared error is %g, and %g from the windows alone", polished, windows)
	}
}

func TestDisturbedLogIsRefitted(t *testing.T) {
	var plain, refitted float64
	for seed := range uint64(8) {
		l, o := spring(t, seed, 0.5, 0.001), springOptions
		plain += springError(testkit.Must(Identify(t.Context(), l, o)).Model)
		o.Disturbed = true
		refitted += springError(testkit.Must(Identify(t.Context(), l, o)).Model)
	}
	if !(refitted < 0.8*plain) {
		t.Errorf("the squared error is %g, and %g with no refit", refitted, plain)
	}
}
