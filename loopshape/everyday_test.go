package loopshape_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"alphapi/internal/dev/processes"
	"alphapi/internal/dev/testkit"
	"alphapi/loopshape"
	"alphapi/sim"
)

// This is a slice of the everyday study: each habit on another rig.
func TestEverydayHabits(t *testing.T) {
	testkit.Campaign(t)
	for h, habit := range processes.Habits {
		rig := processes.Rigs[(5*h+10)%len(processes.Rigs)]
		t.Run(habit.Name, func(t *testing.T) {
			run, settings := rig.Record(habit, 1)
			settings.Structure = loopshape.PIDStructure
			wantSound(t, learn(t, rig.Process, settings, run), 1.8)
		})
	}
}

func TestAStepInTheFirstRowNeedsItsInitialValue(t *testing.T) {
	run, _ := processes.Rigs[1].Record(processes.Habits[2], 1)
	_, err := loopshape.Learn(t.Context(), lag.Problem(), [][]sim.Sample{run}, nil)
	testkit.WantError(t, err, "no change in u1", "add initial = { u1 = 0 } under [log]")
}

// Without the control before it, the log of a loop that is switched on fits many plants alike.
func TestALoopThatIsSwitchedOnNeedsItsInitialValue(t *testing.T) {
	rig := processes.Rigs[8]
	run, settings := rig.Record(processes.Habits[10], 1)
	settings.Initial = nil
	wantRefusal(t, learn(t, rig.Process, settings, run).Result, "feedback", "add initial = { u1 = 0 }")
}

func TestABumpThatIsCutShortSaysHowLongToWait(t *testing.T) {
	run, _ := processes.Rigs[5].Record(processes.Habit{Length: 1, Control: processes.Habits[0].Control}, 1)
	o := learn(t, processes.Rigs[5].Process, &loopshape.Settings{Structure: loopshape.PIStructure}, run)
	wantSound(t, o, 1.7)
	testkit.WantText(t, o.NextTest, "hold the step in u1 for about ", " min more")
}

// A lag with no dead time under a random walk is just what feedback from another sensor would give.
func TestAnOpenLoopCanBeStated(t *testing.T) {
	p, rng, level := single("2/(60*s+1)", 1), rand.New(rand.NewPCG(1, 2)), 0.0
	run := drive(p, 1200, 0.3, func(_, _ float64) float64 {
		level = 0.99*level + rng.NormFloat64()
		return level
	})
	wantRefusal(t, learn(t, p, nil, run).Result, "cause", "add open_loop = true under [log]")
	wantSound(t, learn(t, p, &loopshape.Settings{OpenLoop: true}, run), 1.8)
}

// A token step in the setpoint does not vouch for a log in which disturbances move the control.
func TestASetpointThatBarelyMovesIsNoTest(t *testing.T) {
	var run []sim.Sample
	rng, load := rand.New(rand.NewPCG(1, 1)), 0.0
	new(lag.Truth()).Run(1500, func(k int, y []float64) []float64 {
		setpoint := 1e-3 * math.Floor(float64(k)/700)
		load = 0.95*load + rng.NormFloat64()
		run = append(run, sim.Sample{T: 0.2 * float64(k), X: slices.Clone(y), U: []float64{setpoint - y[0]}, W: []float64{setpoint}})
		return []float64{load + setpoint - y[0]}
	})
	wantRefusal(t, learn(t, lag, &loopshape.Settings{Setpoints: []string{"y1"}}, run).Result, "cause", "the setpoint moved too little")
}

func TestALoopTooSlowToUseIsRefused(t *testing.T) {
	rig := processes.Rigs[1]
	run, _ := rig.Record(processes.Habit{Length: 1.25, Control: processes.Habits[0].Control}, 9)
	wantRefusal(t, learn(t, rig.Process, &loopshape.Settings{Structure: loopshape.PIStructure}, run).Result, "useful", "to settle", "u1")
}
