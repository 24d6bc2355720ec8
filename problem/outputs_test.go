package problem

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/dev/testkit"
)

const (
	oneLoop  = "outputs = ['y']\ncontrols = ['u']\n"
	twoLoops = "outputs = ['a', 'b']\ncontrols = ['u', 'v']\n"
)

func TestOutputs(t *testing.T) {
	if f := testkit.Must(parse(oneLoop)); f.Version() != 3 || f.Shaping.Settings.NoIntegral || f.Shaping.Plant != nil || f.Shaping.Problem.Q != nil {
		t.Errorf("format %d, %+v", f.Version(), f.Shaping)
	}
	for text, want := range map[string]string{
		oneLoop + "parameters.k = 2\nplant.transfer = 'exp(-0.5*s)*k/(3*s+1)'":            "[[{[2] [3 1] 0.5}]]",
		oneLoop + "plant.transfer = [['1/s']]":                                            "[[{[1] [1 0] 0}]]",
		"outputs = ['y']\ncontrols = ['u', 'v']\nplant.transfer = ['1/s', 2]":             "[[{[1] [1 0] 0} {[2] [1] 0}]]",
		twoLoops + "plant.transfer = [['1/s', 0], [3, '1/(s+1)']]\ncost = { Q = [1, 4] }": "[[{[1] [1 0] 0} {[0] [1] 0}] [{[3] [1] 0} {[1] [1 1] 0}]]",
	} {
		f := testkit.Must(ParseJSON("p.json", []byte(saved(testkit.Must(parse(text))))))
		if got := fmt.Sprint(f.Shaping.Plant.Transfer); got != want {
			t.Errorf("%s: %s, want %s", text, got, want)
		}
	}
	s := testkit.Must(parse(oneLoop + "loop = { period = 0.1, peak = 1.4, noise_gain = 9, integral = false }\n" +
		"plant = { A = [[0, 1], [0, -2]], B = [0, 1], C = [3, 4], delay = 0.3 }")).Shaping
	got := append(mat.Row(nil, 0, s.Plant.C), s.Plant.Delay, s.Settings.Period, s.Settings.Peak, s.Settings.NoiseGain)
	testkit.WantClose(t, "keys", got, []float64{3, 4, 0.3, 0.1, 1.4, 9}, 0)
	if !s.Settings.NoIntegral {
		t.Error("integral = false was not read")
	}
}

func TestOutputErrors(t *testing.T) {
	for text, want := range map[string]string{
		oneLoop + "states = ['x']":                           "line 3: states: give either",
		oneLoop + "basis.critic = [2]":                       "basis: applies only to a problem with states",
		oneLoop + "loop.peak = 0.9":                          "line 3: loop.peak: must be above 1",
		oneLoop + "loop.integral = 1":                        "loop.integral: must be true or false",
		oneLoop + "log.between_rows = 'cubic'":               "log.between_rows: must be",
		oneLoop + "plant.transfer = 's^2/(s+1)'":             "plant.transfer: its numerator has a higher degree",
		oneLoop + "plant.transfer = 'exp(s)/(s+1)'":          "acts before its input",
		oneLoop + "plant.transfer = 'sin(s)'":                "ratio of polynomials",
		oneLoop + "plant = { transfer = '1/s', A = [1] }":    "either transfer or the matrices",
		oneLoop + "plant = { transfer = '1/s', delay = -1 }": "plant.delay: must not be negative",
		oneLoop + "plant = { A = [-1], B = [1] }":            "plant.C: is missing",
		oneLoop + "parameters.s = 1\nplant.transfer = '1/s'": "no parameter may have that name",
		twoLoops + "plant.transfer = '1/s'":                  "plant.transfer: must be a list",
		twoLoops + "cost.Q = [[2, 1], [1, 2]]":               "cost.Q: must be diagonal",
		"outputs = ['a', 'b']\ncontrols = ['u']":             "outputs: there are more outputs than controls",
		"controls = ['u']":                                   "or write outputs",
		"states = ['x']\ncontrols = ['u']\nloop.peak = 2":    "loop.peak: applies only to a problem with outputs",
	} {
		_, err := parse(text)
		testkit.WantError(t, err, "p.toml: ", want)
	}
}
