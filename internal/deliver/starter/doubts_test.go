package starter

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"alphapi/internal/dev/loops"
	"alphapi/internal/dev/testkit"
)

// byHand returns the starter for a test in manual, with its columns as the letters say: a clock, the control, a disturbance,
// a flow that follows the control, a temperature that follows the flow, an outlet that both inputs move, and mere noise.
// The letters a and p are a reading of the control, and its command in other units.
func byHand(t *testing.T, header, columns string) string {
	rng, text := rand.New(rand.NewPCG(1, 1)), header+"\n"
	flow, heat := loops.Works{Gain: 2, Lags: []float64{4}, Delay: 1}.Runner(), loops.Works{Gain: -0.4, Lags: []float64{75, 10}, Delay: 5}.Runner()
	own, upset := loops.Works{Gain: 0.9, Lags: []float64{25}, Delay: 4}.Runner(), loops.Works{Gain: -2, Lags: []float64{15}, Delay: 10}.Runner()
	for k := range 900 {
		u, d := 10*float64((k+300)/400%2), 5*float64((k+100)/400%2)
		f := flow(u)
		values := map[rune]float64{'t': float64(2 * k), 'u': 40 + u, 'd': 20 + d, 'f': 100 + f + 0.2*rng.NormFloat64(),
			'h': 70 + heat(f) + 0.03*rng.NormFloat64(), 'o': 60 + own(u) + upset(d) + 0.05*rng.NormFloat64(), 'n': rng.NormFloat64()}
		values['a'], values['p'] = 40+u+0.1*math.Sin(float64(k)), 100*u
		var cells []string
		for _, letter := range columns {
			cells = append(cells, fmt.Sprintf("%.3f", values[letter]))
		}
		text += strings.Join(cells, ",") + "\n"
	}
	return written(t, text)
}

func TestAChainInManualIsOfferedAsACascade(t *testing.T) {
	for header, columns := range map[string]string{"t,valve,flow,temp": "tufh", "t,temp,flow,valve": "thfu"} {
		testkit.WantText(t, byHand(t, header, columns), `controls = ["valve"]`, `# outputs = ["temp"], with inner = ["flow"]`)
	}
}

func TestASecondInputIsADisturbance(t *testing.T) {
	testkit.WantText(t, byHand(t, "t,feed,steam,outlet", "tduo"), `controls = ["steam"]`, `disturbances = ["feed"]`, "swap them")
	testkit.WantText(t, byHand(t, "t,a,b,c", "tduo"), `outputs = ["c"]`, "disturbances = ", "cannot show which your controller sets")
	text := byHand(t, "t,feed,valve,outlet", "tduo")
	if testkit.WantText(t, text, `controls = ["valve"]`, `disturbances = ["feed"]`); strings.Contains(text, "swap") {
		t.Error(text)
	}
}

func TestSignalsThatPlayNoPartRaiseNoDoubt(t *testing.T) {
	text := byHand(t, "t,valve,temp,feed,draught", "tuhdn")
	if strings.Contains(text, "disturbances") || strings.Contains(text, "cascade") {
		t.Error(text)
	}
}

func TestAReadingOfTheControlIsNotTakenForIt(t *testing.T) {
	testkit.WantText(t, byHand(t, "t,ActTorque,out,temp", "tauh"), `controls = ["out"]`, "ActTorque moves just as out does")
	if text := byHand(t, "t,TargetTorque,out,temp", "tpuh"); strings.Contains(text, "setpoints") {
		t.Error(text)
	}
}
