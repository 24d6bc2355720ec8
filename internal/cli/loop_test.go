package cli

import (
	"encoding/json"
	"strconv"
	"strings"
	"testing"

	"alphapi/internal/dev/testkit"
)

// The plant is ẋ = u, and u = −2x is read every 0.25 s and kept above −1. So x falls
// by 0.25 a period down to 0.5, and then halves.
func TestSimulateRunsTheSampledLoopWithinItsLimits(t *testing.T) {
	t.Chdir(t.TempDir())
	testkit.WriteFile(t, "p.toml", "states = ['x']\ncontrols = ['u']\nlimits = { u = [-1, 3] }\nloop.period = 0.25\ncost = { Q = 4, R = 1 }\nplant = { A = [0], B = [1] }")
	summary, _ := run(t, statusOK, "solve p.toml -o r.json")
	testkit.WantText(t, summary, "gain ×4, phase 75.5°", "D = [[-2]]", "x from -0.5 to 0.5")
	saved := decode[struct {
		Format  int
		Sampled map[string]json.RawMessage `json:"sampled_controller"`
	}](t, testkit.ReadFile("r.json"))
	if saved.Format != 3 || string(saved.Sampled["A"]) != "[]" || string(saved.Sampled["period"]) != "0.25" {
		t.Errorf("%d, %s", saved.Format, saved.Sampled)
	}
	for _, step := range []string{"0.5", "0.05"} {
		log, _ := run(t, statusOK, "simulate p.toml --result r.json --x0 1 --duration 1 --step "+step)
		rows := strings.Fields(log)
		last := strings.Split(rows[len(rows)-1], ",")
		testkit.WantClose(t, "x", []float64{testkit.Must(strconv.ParseFloat(last[1], 64))}, []float64{0.125}, 1e-9)
	}
}
