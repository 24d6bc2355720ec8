package mishap

import (
	"math"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"alphapi/internal/dev/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestActuatorsFollowTheirClosedForms(t *testing.T) {
	u := []float64{4, 4, 4, 1, 1, 2}
	testkit.WantClose(t, "ramp", RateLimit{}.Act(Numbers{1.0 / 3}, u, 0), []float64{1.5, 3 + 5.0/6, 4, 2.5, 1, 1 + 5.0/6}, 1e-12)
	testkit.WantClose(t, "backlash", Backlash{}.Act(Numbers{2, 1}, u, 0), []float64{4, 4, 4, 3, 3, 3}, 1e-12)
	testkit.WantClose(t, "stiction", Stiction{}.Act(Numbers{2}, u, 0), []float64{4, 4, 4, 1, 1, 1}, 1e-12)
}

func TestAStartCannotFollowAFlatStretch(t *testing.T) {
	for slope, want := range map[float64]int{0: 0, 0.1: 1} {
		l := &Log{Bump: true, Quiet: 30}
		for k := range 60 {
			l.Output = append(l.Output, slope*float64(k)+0.1*math.Sin(float64(7*k)))
		}
		if len(Stepped{}.Guesses(l)) != want || len(Unsettled{}.Guesses(l)) != want {
			t.Errorf("with a slope of %g, want %d guesses", slope, want)
		}
	}
}

// Noise, rounding and a slow sensor are ordinary. None may pass for a clipped or a held reading.
func TestOnlyTheirOwnReadingsAreMended(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 1))
		for kind, read := range map[string]func(k int, y, last float64) float64{
			"noisy":   func(_ int, y, _ float64) float64 { return y },
			"rounded": func(_ int, y, _ float64) float64 { return math.Round(y*2) / 2 },
			"slow":    func(k int, y, last float64) float64 { return []float64{y, last}[min(k%4, 1)] },
			"clipped": func(_ int, y, _ float64) float64 { return min(y, 8) },
			"held":    func(_ int, y, last float64) float64 { return []float64{last, y}[int(min(1, math.Abs(y-last)/0.5))] },
		} {
			r, last := &Raw{Variance: make([]float64, 300), Step: 1}, 0.0
			for k := range 300 {
				last = read(k, -10*math.Expm1(-max(0, float64(k-30))/50)+0.05*rng.NormFloat64(), last)
				r.Output = append(r.Output, last)
			}
			var found string
			for _, evident := range Evidents {
				if f, so := evident(r); so {
					found += f.Kind
				}
			}
			if want := map[string]string{"clipped": "clipped", "held": "held"}[kind]; found != want {
				t.Fatalf("a reading that is %s is found %q", kind, found)
			}
		}
	})
}
