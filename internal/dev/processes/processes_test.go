package processes

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"alphapi/internal/dev/testkit"
	"alphapi/loopshape"
)

// For y = u one period late, integral control of gain k has a load error of 1/k and a peak
// of 2/(2 − k). A PI does no worse than the k = 0.75 of that kind, and none beats k = 1.
func TestYardstick(t *testing.T) {
	truth := single("", "1/(0.001*s+1)", 1, 0).Truth()
	if best := truth.Best(false, 1.6, math.Inf(1)); best > 1/0.75*1.01 || best < 1 {
		t.Errorf("the best PI's load error is %g", best)
	}
}

// This is a slice of the outputs study.
func TestBeatsTunedControllers(t *testing.T) {
	testkit.Campaign(t)
	names := []string{"two lags, delay", "inverse response", "integrator, delay", "oscillating, lag", "unstable, delay", "four tanks"}
	var overPID, overPI []float64
	for k, p := range All {
		if !slices.Contains(names, p.Name) {
			continue
		}
		model := testkit.Must(p.FromModel(t.Context()))
		log := testkit.Must(p.FromLog(t.Context(), Recording{Seed: uint64(k), Rows: 3000, Noise: 0.02}))
		if model.Status != loopshape.Accepted || log.Status != loopshape.Accepted {
			t.Fatalf("%s: %s; %s", p.Name, model.Reason, log.Reason)
		}
		if model.Peak > 1.601 || model.NoiseGain > 1.001*p.NoiseGain || log.Peak > 1.8 || math.IsInf(model.LoadError+log.LoadError, 1) {
			t.Errorf("%s: peaks %.3f and %.3f, noise gain %.3g", p.Name, model.Peak, log.Peak, model.NoiseGain)
		}
		if truth := p.Truth(); truth.Size == 1 {
			testkit.WantClose(t, p.Name+": stated load error", []float64{model.Design.LoadError}, []float64{model.LoadError}, 0.005)
			overPID = append(overPID, model.LoadError/truth.Best(true, loopshape.DefaultPeak, p.NoiseGain))
			overPI = append(overPI, log.LoadError/truth.Best(false, loopshape.DefaultPeak, math.Inf(1)))
		}
	}
	if len(overPI) != 5 || stat.GeometricMean(overPID, nil) > 0.9 || stat.GeometricMean(overPI, nil) > 0.6 {
		t.Errorf("over the best PID: %.2f; over the best PI: %.2f", overPID, overPI)
	}
}

func TestMain(m *testing.M) { testkit.Main(m) }
