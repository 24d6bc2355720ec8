package dataset_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	. "alphapi/internal/dev/fixture"
	"alphapi/internal/dev/testkit"
	"alphapi/sim"
	"alphapi/solver"
)

func TestSpikesAndDroppedReadingsAreSetAside(t *testing.T) {
	for _, share := range []float64{0, 0.01} {
		r := NewRig(t, Mass(2, 0.6), 1).Noisy(share).Each(func(s *sim.Sample) { s.X[0] += 2 })
		r.Stated.AutoOperatingPoint = true
		for _, row := range []int{0, 700, 705, 2000, 2001, 6000} {
			r.Log[row].X[0] = 0
		}
		r.Log[4000].X[1] += 40
		testkit.WantText(t, fmt.Sprint(r.WantGain(t, 1e-4+share).Notes), "x1 has 6 isolated readings", "x2 has 1 isolated reading ")
	}
}

func TestPulsesOnAFastPlantAreNotSpikes(t *testing.T) {
	r := NewRig(t, Scalar(-300, 2), 0)
	r.Log = testkit.Must(sim.Record(t.Context(), r.Plant(), sim.Experiment{Step: 0.01, Duration: 20,
		Control: func(dst []float64, t float64, _ []float64) { dst[0] = float64(int(t*100+0.5) % 50 / 48) }}))
	r.Settings.Recording.Unlogged = map[string]solver.Entry{"w1": {Control: "u1"}}
	if notes := fmt.Sprint(r.Noisy(0.01).Learn(t).Notes); strings.Contains(notes, "isolated") {
		t.Error(notes)
	}
}

func TestAnglesAreUnwrapped(t *testing.T) {
	for _, c := range []struct{ turn, steady, low float64 }{{2 * math.Pi, 3.1, -math.Pi}, {360, 0.05, 0}} {
		r := NewRig(t, Mass(2, 0.6), 1).Noisy(0.01).Each(func(s *sim.Sample) {
			s.X[0] += c.steady
			s.X[0] -= c.turn * math.Floor((s.X[0]-c.low)/c.turn)
		})
		r.Stated.OperatingPoint = map[string]float64{"x1": c.steady}
		testkit.WantText(t, fmt.Sprint(r.WantGain(t, 0.01).Notes), fmt.Sprintf("x1 wraps round by %.6g", c.turn))
	}
}

func TestBurstsAreEvenedOut(t *testing.T) {
	for _, rows := range []int{2, 4, 50} {
		r := NewRig(t, Mass(2, 0.6), 1).Noisy(0.01)
		for i := range r.Log {
			r.Log[i].T = 0.01*float64(i/rows*rows) + 5e-5*float64(i%rows)
		}
		result := r.WantGain(t, 0.01)
		if testkit.WantText(t, fmt.Sprint(result.Notes), "stamped in bursts"); result.Data.Gaps > 0 {
			t.Errorf("%d gaps", result.Data.Gaps)
		}
		r.Log = slices.Delete(r.Log, 1000, 1000+20*rows)
		_, err := solver.Learn(t.Context(), r.Stated, [][]sim.Sample{r.Log}, nil)
		testkit.WantError(t, err, "bursts", "sample_time")
	}
}

func TestRepeatedTimesGiveTheLaterInputs(t *testing.T) {
	r := NewRig(t, Mass(2, 0.6), 1)
	for i := len(r.Log) - 1; i > 0; i -= 10 {
		before := r.Log[i].Clone()
		before.U, before.W = r.Log[i-1].U, r.Log[i-1].W
		r.Log = slices.Insert(r.Log, i, before)
	}
	testkit.WantText(t, fmt.Sprint(r.WantGain(t, 1e-6).Notes), "repeated time: 600")
}

func TestMain(m *testing.M) { testkit.Main(m) }
