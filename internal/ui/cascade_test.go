package ui_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"alphapi/internal/dev/loops"
	"alphapi/internal/dev/testkit"
)

func TestFromACascadesLogToBothSetsOfSettings(t *testing.T) {
	b := browse(t, serve(t).Address())
	log := write(t, "reactor.csv", loops.CascadeLog("t (s),valve,jacket,jacket SP,batch,batch SP", "tujsbr", 1))
	b.drop(log)
	b.want("#signals", "Measurement: batch", "Inner measurement: jacket", "setpoint: jacket SP", "Control: valve")
	b.want("#findings", "Check of the loop of jacket")
	testkit.WantText(t, b.copied(), "Inner loop, jacket: Kc ", "Outer loop, batch: Kc ")
	b.want("#take-facts", "close the loop of jacket, then that of batch")

	b.stated(`press("#recommend")`, `key("loops.$y.structure", "pi")`, `press("#which button")`, `key("loops.$y.structure", "pi")`,
		`key("current.kc", "0.7")`, `key("current.ti", "20")`, `put("#kind", "linuxcnc")`)
	b.settle()
	b.want("#which", "control is valve")
	if got := b.of("[data-key='current.Igain']", "value"); got != "0.035" {
		t.Error("the inner loop's integral gain became ", got)
	}
	b.want("#judged", "These gains")
	b.want("#responses", "change in jacket after", "beyond the sensor of jacket", "present tuning")
	testkit.WantText(t, b.copied(), "Inner loop, jacket:\nsetp pid.jacket.Pgain", "Outer loop, batch: Kc ")
	b.look("cascade")

	b.pick("[data-key='loops.$y.keep']", "kept")
	b.want("#settings", "jacket: kept as it is: Kp 0.7")
	b.agrees(log)

	// A fault stays in sight while the other loop is shown.
	b.stated(`key("block.period", "-1")`)
	b.click("#which button")
	b.want("#which", "control is the setpoint of jacket")
	b.want("#block > .error", "In the loop of jacket")
	b.stated(`put("#kind", "odrive")`)
	if got := b.text("#gains"); got != "pos_gain" {
		t.Errorf("ODrive's outer loop has the fields %q", got)
	}
}

func TestAnInnerMeasurementMakesACascade(t *testing.T) {
	b := browse(t, serve(t).Address())
	b.click("[data-example=cascade]")
	b.want("#judged", "These gains pass")
	b.look("cascade-example")
	b.stated(`key("current.kc", "")`, `key("current.ti", "")`)
	b.settle()
	b.want("#judged", "type the gains of batch too")
	testkit.WantText(t, b.stated(`put("#role-inner", "1")`), `outputs = ["jacket"]`, `inner = ["batch"]`)
	b.settle()
	b.want("#model-verdict", "“Inner measurement” runs from the outside in")
	if text := b.stated(`put("#role-inner", "-1")`); strings.Contains(text, "batch") || strings.Contains(text, "loops") {
		t.Error("a single loop has ", text)
	}
	b.stated(`put("#role-output", "1")`)
	testkit.WantText(t, b.stated(`put("#kind", "isa")`, `key("current.Kc", "2")`, `put("#role-inner", "2")`), `inner = ["jacket"]`,
		`batch = { block = { kind = "isa" } }`, `jacket = { block = { kind = "isa" } }`)
	b.want("#notice", "It is a cascade now")
	testkit.WantText(t, b.stated(`press("#undo")`), "[current]\nKc = 2")
}

func TestFeedforwardIsATickAway(t *testing.T) {
	rng, log := rand.New(rand.NewPCG(1, 1)), "t (s),heater,temperature,feed\n"
	plant := loops.Works{Gain: 2, Lags: []float64{40}, Delay: 3}.Runner()
	upset := loops.Works{Gain: -3, Lags: []float64{25}, Delay: 12}.Runner()
	var y float64
	for k := range 900 {
		u, w := 5*float64(k/130%2), 2*float64(k/190%2)
		log += fmt.Sprintf("%d,%g,%.3f,%g\n", k, 40+u, 70+y+0.03*rng.NormFloat64(), 10+w)
		y = plant(u) + upset(w)
	}
	path := write(t, "feed.csv", log)
	b := browse(t, serve(t).Address())
	b.drop(path)
	b.want("#signals", "Disturbance: feed")
	b.want("#model-facts", "feed → temperature")
	_, printed, _ := strings.Cut(b.copied(), "Feedforward: gain ")
	var gain float64
	if _, err := fmt.Sscan(printed, &gain); err != nil || math.Abs(gain-1.5) > 0.1 {
		t.Error("the settings are ", b.text("#settings"))
	}
	b.want("#responses", "after a step of 1 in feed", "feedback alone", "with feedforward")
	b.agrees(path)
	b.look("feedforward")
	if b.click("#feedforward input"); strings.Contains(b.copied(), "Feedforward") {
		t.Error("without the tick, the settings are ", b.text("#settings"))
	}
}
