package ui_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"alphapi/internal/dev/loops"
	"alphapi/internal/dev/testkit"
)

func TestAChainIsOfferedAsACascade(t *testing.T) {
	b := browse(t, serve(t, loops.CascadeLog("t,jacket,batch,valve", "tjbu", 0)).Address())
	b.until("#doubts", "batch follows jacket")
	testkit.WantText(t, b.stated(`press("#doubts button")`), `outputs = ["batch"]`, `controls = ["valve"]`, `inner = ["jacket"]`)
	if b.until("#signals", "Inner measurement: jacket"); b.text("#doubts") != "" {
		t.Error("a cascade is asked: ", b.text("#doubts"))
	}
}

func TestEitherOfTwoInputsMayBeTheControl(t *testing.T) {
	rng, log := rand.New(rand.NewPCG(1, 1)), "t,feed,steam,outlet\n"
	own, upset := loops.Works{Gain: 1, Lags: []float64{25}}.Runner(), loops.Works{Gain: -2, Lags: []float64{15}}.Runner()
	for k := range 900 {
		u, d := 10*float64((k+300)/400%2), 5*float64((k+100)/400%2)
		log += fmt.Sprintf("%d,%g,%g,%.3f\n", k, 20+d, 40+u, 60+own(u)+upset(d)+0.05*rng.NormFloat64())
	}
	b := browse(t, serve(t, log).Address())
	b.until("#doubts", "This takes steam")
	testkit.WantText(t, b.stated(`press("#doubts button")`), `controls = ["feed"]`, `disturbances = ["steam"]`, `feedforward = ["steam"]`)
}

func TestAReadingOfTheControlIsPointedOut(t *testing.T) {
	b := browse(t, serve(t, stepped("t,temperature,power,ActPower", 700, func(k int, y, u float64) string {
		return fmt.Sprintf("%d,%.2f,%g,%g\n", k, y, u, 23*u)
	})).Address())
	b.until("#doubts", "ActPower moves just as power does")
	testkit.WantText(t, b.stated(`press("#doubts button")`), `controls = ["ActPower"]`)
}

func TestAKcTypedBeforeTheModelTakesThePlantsAction(t *testing.T) {
	b := browse(t, serve(t, stepped("t,temperature,power", 700, func(k int, y, u float64) string {
		return fmt.Sprintf("%d,%.2f,%g\n", k, 200-y, u)
	})).Address())
	b.until("#signals", "Measurement")
	// A change of the model's settings takes the last one away.
	b.stated(`key("loop.structure", "pi")`, `key("known.integrator", "false")`, `key("current.kc", "0.5")`, `key("current.ti", "150")`)
	b.settle()
	if b.want("#judged", "These gains pass"); b.of("#action", "value") != "-1" {
		t.Error("the action is ", b.of("#action", "value"))
	}
	if b.stated(`put("#kind", "isa")`); !strings.Contains(b.text("#gains"), "Ti (s)") {
		t.Error("the fields are ", b.text("#gains"))
	}
}
