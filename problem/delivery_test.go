package problem_test

import (
	"testing"

	"alphapi/internal/dev/testkit"
	"alphapi/problem"
)

const oneLoop = "outputs = ['y']\ncontrols = ['u']\nparameters = { k = 2 }\nplant.transfer = 'k/(s+1)'\n"

func TestAStandardTuningBecomesAParallelOne(t *testing.T) {
	c := testkit.Must(problem.Parse("p", []byte(oneLoop+"current = { kc = -2, ti = 10, td = 3 }"))).Shaping.Settings.Current
	testkit.WantClose(t, "gains and filter", []float64{c.Kp, c.Ki, c.Kd, c.Filter}, []float64{-2, -0.2, -6, 0.3}, 1e-12)
}

func TestARangeRebuildsThePlantAndLeavesTheNominal(t *testing.T) {
	s := testkit.Must(problem.Parse("p", []byte(oneLoop+"uncertainty.k = [1, 3]"))).Shaping
	other := testkit.Must(s.Settings.Plants.At([]float64{3}))
	testkit.WantClose(t, "gains", []float64{other.Paths()[0].Gain, s.Plant.Paths()[0].Gain}, []float64{3, 2}, 1e-12)
}

func TestFaultsInTheKeysOfADelivery(t *testing.T) {
	for keys, cause := range map[string]string{
		"current = { kp = 1, ti = 2 }":                       "current: give either",
		"current = { kc = 1, ti = 0 }":                       "current.ti: must be above 0",
		"current = {}":                                       "current: needs a gain",
		"loop.structure = 'pd'":                              `loop.structure: must be "free"`,
		"loop.feedforward = ['d']":                           `loop.feedforward: "d" is not a logged disturbance`,
		"uncertainty.k = [3, 4]":                             "uncertainty.k: must run from low to high and hold the nominal value",
		"uncertainty.m = [1, 4]":                             "uncertainty.m: unknown key",
		"block.kind = 'reprap'":                              "block.kind: must be one of marlin,",
		"block.kind = 'marlin'":                              "block.full_power: is missing",
		"block = { kind = 'pide', full_power = 1 }":          "block.spans: must have the ranges of both",
		"block = { kind = 'marlin', full_power = 1, b = 0 }": "block.b: Marlin's hot end has only b = 1",
		"block = { kind = 'arduino', period = 60 }":          "block.period: Arduino's PID library takes",
		"block = { kind = 'isa', window = 5 }":               "block.window: needs block.full_power",
		"current = { P = 1, ti = 2 }\nblock = { kind = 'marlin', full_power = 1 }": `current: "ti" does not go with the others`,
		"goal.overshoot = 2":                             "goal.move: must be the output at rest",
		"goal = { band = 2, response_time = 3 }":         "goal: has the keys of both",
		"goal.band = 2":                                  "goal: needs both a load",
		"goal.profile = [[5, 1], [0, 2]]":                "goal.profile: point 2",
		"known.sign = 2":                                 "known.sign: must be 1 or -1",
		"known.rate_limit.u = 0":                         "known.rate_limit: ",
		"loop.valid.y = [3, 1]":                          "loop.valid: ",
		"loop.safe.y = 0":                                "loop.safe.y: unknown key",
		"log.initial.y = 0":                              "log.initial.y: unknown key",
		"log = { setpoints.y = 'sp', open_loop = true }": "log.setpoints: are for a log taken under feedback",
	} {
		_, err := problem.Parse("p.toml", []byte(oneLoop+keys))
		testkit.WantError(t, err, "p.toml: line 5: "+cause)
	}
}

func TestPresentGainsNeedNoPeriodUntilALogGivesIt(t *testing.T) {
	for _, kind := range []string{"linuxcnc", "simplefoc", "simple-pid", "isa"} {
		source := "outputs = ['y']\ncontrols = ['u']\ncurrent = { kp = 2, ki = 0.1 }\nblock.kind = '" + kind + "'"
		if _, err := problem.Parse("p.toml", []byte(source)); err != nil {
			t.Error(err)
		}
	}
}
