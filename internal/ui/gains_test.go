package ui_test

import (
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"alphapi/block"
	"alphapi/internal/dev/testkit"
)

type tuned struct {
	Accepted     bool
	Next, Advice string
	Recommended  map[string]map[string]map[string]float64
	Judged       struct {
		Text   string
		Passed bool
	}
	Beside, Effects []struct{ Label, Text string }
	Remedies        []struct{ Label string }
	Responses       []struct {
		Caption string
		Lines   []struct {
			Name string
			Y    []float64
		}
	}
}

// oven returns the keys of a problem with a model, and some more.
func oven(more string) string {
	return `{"outputs": ["y"], "controls": ["u"], "operating_point": {"y": 120, "u": 35}, "limits": {"u": [0, 100]},
		"plant": {"transfer": "2.2*exp(-25*s) / ((310*s + 1)*(40*s + 1))"}, ` + more + `}`
}

const anyPID = `"loop": {"period": 2, "noise_gain": 12, "structure": "pid"}`

func designed(t *testing.T, address, problem string) tuned {
	return post[tuned](t, address+"design", `{"problem": `+problem+`}`)
}

func in(kind string) string {
	return fmt.Sprintf(`%s, "block": {"kind": %q, "full_power": 100, "spans": {"y": [0, 400], "u": [0, 100]}}`, anyPID, kind)
}

func inDrive(kind string) string {
	return fmt.Sprintf(`%s, "block": {"kind": %q, "period": 2}`, anyPID, kind)
}

func TestRecommendedGainsPassWhenTyped(t *testing.T) {
	address := serve(t).Address()
	for _, keys := range []string{anyPID, anyPID + `, "goal": {"move": [120, 130], "overshoot": 0.5}`, in("klipper"), in("esphome"),
		in("isa"), in("pid-compact"), in("pide"), in("arduino"), inDrive("odrive"), inDrive("simplefoc"), inDrive("linuxcnc")} {
		v := designed(t, address, oven(keys))
		if len(v.Recommended["y"]) == 0 {
			t.Errorf("%s: %s", keys, v.Next)
		}
		for form, numbers := range v.Recommended["y"] {
			j := designed(t, address, oven(fmt.Sprintf(`%s, "current": %s`, keys, testkit.Must(json.Marshal(numbers))))).Judged
			if !j.Passed || !strings.Contains(j.Text, "has 1 times the new load error") {
				t.Errorf("%s %v: %s", form, numbers, j.Text)
			}
		}
	}
}

func TestGainsAreConvertedThereAndBack(t *testing.T) {
	address := serve(t).Address() + "convert"
	convert := func(from string, numbers map[string]float64, to string) map[string]float64 {
		const request = `{"problem": %s, "carried": {"problem": %s, "form": "kc", "sign": 1}}`
		typed := oven(fmt.Sprintf(`%s, "current": %s`, from, testkit.Must(json.Marshal(numbers))))
		return post[struct{ Current map[string]float64 }](t, address, fmt.Sprintf(request, oven(to), typed)).Current
	}
	for _, typed := range []map[string]float64{{"kc": 2, "ti": 200, "td": 20}, {"kc": 2}} {
		for _, kind := range block.Names() {
			back := convert(in(kind), convert(anyPID, typed, in(kind)), anyPID)
			// A block with no derivative takes no gains that have one.
			if block.Find(kind).Terms == 2 && typed["td"] > 0 {
				if back != nil {
					t.Errorf("%v came back from %s as %v", typed, kind, back)
				}
				continue
			}
			for _, name := range []string{"kc", "ti", "td"} {
				if math.Abs(back[name]-typed[name]) > 1e-3*typed[name] {
					t.Errorf("%v came back from %s as %v", typed, kind, back)
				}
			}
		}
	}
	if n := convert(anyPID, map[string]float64{"kc": 2, "ti": 200, "td": 20}, in("marlin")); n["P"] != 5.1 || n["D"] != 102 {
		t.Error("Marlin has ", n)
	}
	if n := convert(anyPID, map[string]float64{"kc": 2, "ti": 20, "td": 20}, in("series")); n != nil {
		t.Error("the series form cannot have ", n)
	}
}

func TestTypedGainsAreJudgedBesideARefusal(t *testing.T) {
	address := serve(t).Address()
	for kc, want := range map[string]string{"1": "it is stable and peaks at 1.", "50": "UNSTABLE"} {
		v := designed(t, address, oven(`"loop": {"period": 2, "noise_gain": 0.1, "structure": "pi"},
			"current": {"ti": 300, "kc": `+kc+`}`))
		if testkit.WantText(t, v.Judged.Text, want); v.Accepted || v.Judged.Passed {
			t.Errorf("%+v", v.Judged)
		}
	}
}

// highest returns the peak of a line in one of the responses.
func (v tuned) highest(figure int, line string) float64 {
	for _, l := range v.Responses[figure].Lines {
		if l.Name == line {
			return slices.Max(l.Y)
		}
	}
	return math.NaN()
}

func number(text, after string) (v float64) {
	_, rest, _ := strings.Cut(text, after)
	testkit.Must(fmt.Sscan(regexp.MustCompile(`[\d.]+`).FindString(rest), &v))
	return v
}

func TestAQuietValvesPlotHasItsPeaks(t *testing.T) {
	v := designed(t, serve(t).Address(), oven(anyPID+`, "goal": {"load": 5, "band": 3}, "current": {"kc": 1, "ti": 300}`))
	goal := v.Effects[0].Text
	testkit.WantText(t, goal, "95% gone in")
	for line, want := range map[string]float64{"new tuning": number(goal, "by up to"), "present tuning": number(goal, "(now")} {
		if got := v.highest(0, line) - 120; !(math.Abs(got-want) < 0.02*want) {
			t.Errorf("the %s peaks at %g: %s", line, got, goal)
		}
	}
}

func TestTheStepOfMostBlocksIsDrawnFirst(t *testing.T) {
	address := serve(t).Address()
	v := designed(t, address, oven(anyPID))
	testkit.WantText(t, v.Responses[2].Caption, "b = 1")
	testkit.WantText(t, v.Responses[4].Caption, "setpoint weight b = 0")
	drawn := 100 * ((v.highest(2, "new tuning")-120)/(v.highest(2, "setpoint")-120) - 1)
	if said := number(v.Beside[0].Text, "and by"); !(math.Abs(drawn-said) < 1) {
		t.Errorf("it overshoots by %g%%: %s", drawn, v.Beside[0].Text)
	}
	free := designed(t, address, oven(strings.Replace(anyPID, "pid", "free", 1)))
	if math.Abs(number(free.Beside[0].Text, "and by")-drawn) > 3 {
		t.Error("beside the gains is: ", free.Beside)
	}
}

func TestMarlinsRangeIsNamedAsTheObstacle(t *testing.T) {
	address := serve(t).Address()
	id := post[opened](t, address+"example", `{"name": "hotend"}`).Log.ID
	v := post[tuned](t, address+"remedies", fmt.Sprintf(`{"logs": [%q], "problem": {%s,
		"block": {"kind": "marlin", "full_power": 127, "period": 2},
		"loop": {"structure": "pi"}, "goal": {"response_time": 200}}}`, id, heated))
	testkit.WantText(t, fmt.Sprint(v.Remedies), "PID_FUNCTIONAL_RANGE")
	if testkit.WantText(t, v.Advice, "block.range =", "which passes"); strings.Contains(v.Advice, "hold each step") {
		t.Error(v.Advice)
	}
}

func TestADirectActingLoopTakesItsOwnSettings(t *testing.T) {
	b := browse(t, serve(t, stepped("t,temperature,cooler", 700, func(k int, y, u float64) string {
		return fmt.Sprintf("%d,%.2f,%g\n", k, 100-y, u)
	})).Address())
	b.settle()
	settings := b.copied()
	for key, label := range map[string]string{"kc": "Kc", "ti": "Ti", "td": "Td", "filter": "derivative filter"} {
		b.keys("[data-key='current."+key+"']", fmt.Sprint(number(settings, label)))
	}
	b.settle()
	b.want("#judged", "These gains pass", "1 times")
	b.pick("#form", "Parallel")
	b.want("#judged", "These gains pass", "1 times")
	if kp := b.of("[data-key='current.kp']", "value"); kp != fmt.Sprint(-gain(settings)) {
		t.Errorf("Kp is %s for %s", kp, settings)
	}
	b.pick("#kind", "PID_Compact")
	b.want("#block .error", "“OP at 100%” is missing")
	b.enter("[data-key='block.full_power']", "50")
	if got := b.of("[data-key='current.Gain']", "value"); got != fmt.Sprint(2*gain(settings)) {
		t.Errorf("Gain is %s for %s", got, settings)
	}
	b.click("#recommend")
	b.want("#judged", "These gains pass", "1 times")
	b.look("typed")
}

func TestTwiceTheNoiseIsOfferedOnlyIfItHelps(t *testing.T) {
	address := serve(t).Address()
	tried := func(more string) tuned { return post[tuned](t, address+"remedies", `{"problem": `+oven(more)+`}`) }
	held := tried(`"loop": {"period": 2, "noise_gain": 1.5, "structure": "pi"}`)
	testkit.WantText(t, fmt.Sprint(held.Remedies, held.Advice), "Allow twice the noise", "% less")
	for _, more := range []string{
		`"loop": {"period": 2, "noise_gain": 100, "structure": "pi"}`,
		`"loop": {"period": 2, "noise_gain": 1.5, "structure": "pi"}, "goal": {"load": 5, "band": 8}`,
	} {
		if v := tried(more); v.Remedies != nil {
			t.Errorf("%s: %s", more, v.Advice)
		}
	}
}
