package iterate_test

import (
	"fmt"
	"math"
	"testing"

	"pgregory.net/rapid"

	"alphapi/internal/dev/campaign"
	. "alphapi/internal/dev/fixture"
	"alphapi/internal/dev/testkit"
	"alphapi/solver"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// For ẋ = −x + u + w and γ = 2, G(p) = 1 − 2p − 0.75p², and every variant must
// take Newton's steps on it, scaled by α.
func TestIteratesAreDampedNewtonSteps(t *testing.T) {
	for _, method := range Methods {
		for _, alpha := range []float64{0.3, 1} {
			r := testkit.Must(Scalar(-1, 2).Design(t.Context(), 1, solver.Settings{Method: method, Alpha: alpha, Start: solver.StartZero}))
			testkit.WantClose(t, "root", Accepted(t, r).Critic, []float64{(math.Sqrt(7) - 2) / 1.5}, 1e-6)
			p := 0.0
			for _, it := range r.History {
				p += alpha * (1 - 2*p - 0.75*p*p) / (2 + 1.5*p)
				testkit.WantClose(t, fmt.Sprintf("%s, α = %g, step %d", method, alpha, it.Number), it.Critic, []float64{p}, 1e-8)
			}
		}
	}
}

func TestMethodsAgreeOnExact(t *testing.T) {
	s := LoadSample(t, "exact")
	learned := s.WantAnswer(t, 1e-6).Controller
	for _, s.Settings.Method = range Methods[1:] {
		c := Accepted(t, testkit.Must(solver.Solve(t.Context(), s.Problem, ExactPlant, solver.Region{}, &s.Settings)))
		testkit.WantClose(t, "critic", c.Critic, s.Critic, 1e-6)
		testkit.WantClose(t, "actor", c.Actor[0], learned.Actor[0], 1e-6)
		testkit.WantClose(t, "disturbance", c.Disturbance[0], learned.Disturbance[0], 1e-6)
	}
}

func TestWrongRootIsRejected(t *testing.T) {
	for _, alpha := range []float64{0, 0.3, 1} {
		s := LoadSample(t, "inverted")
		s.Settings.Start, s.Settings.Alpha = solver.StartZero, alpha
		r := testkit.Must(s.Learn(t))
		if r.Status != solver.Rejected || r.Residuals.HeldOut > 1e-5 || r.Advice == "" {
			t.Errorf("α = %g: %s with residual %g", alpha, r.Status, r.Residuals.HeldOut)
		}
		testkit.WantText(t, r.Reason, "V is negative")
	}
}

// Plain least squares would stay about 4% off, however long the log.
func TestNoiseAveragesOutOverPlainIntervals(t *testing.T) {
	s := LoadSample(t, "spring")
	s.Runs = testkit.Must(campaign.Record(Oscillator(2, 0.6, 2).Plant(), 1, 1, 1000))
	campaign.AddNoise(s.Runs, 1, 1e-3)
	s.Settings.Plain = true
	s.WantAnswer(t, 4e-3)
}

func TestRandomStablePlantsSatisfyRiccati(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		seed, n := rapid.Uint64().Draw(t, "seed"), rapid.IntRange(1, 4).Draw(t, "states")
		g := campaign.Generate(seed, n, campaign.Stable)
		alpha := rapid.SampledFrom([]float64{0, 0.3, 1}).Draw(t, "alpha")
		c := Accepted(t, testkit.Must(g.Design(t.Context(), seed, solver.Settings{Method: solver.OffPolicy, Alpha: alpha})))
		p := campaign.Matrix(n, c.Critic)
		if residual := g.Residual(p); !(residual < 1e-6) {
			t.Fatalf("Riccati residual %g", residual)
		}
		// At the optimum, Ru = −BᵀPx. Take x along the first axis.
		x := make([]float64, n)
		x[0] = 1
		u := c.U(x)
		for j := range u {
			var sum float64
			for k := range u {
				sum += g.R.At(j, k) * u[k]
			}
			for i := range n {
				sum += g.B.At(i, j) * p.At(i, 0)
			}
			if math.Abs(sum) > 1e-5*(1+p.At(0, 0)) {
				t.Fatalf("control %d misses its stationary point by %g", j, sum)
			}
		}
	})
}
