package solution

import (
	"testing"

	"alphapi/internal/design/state/game"
	"alphapi/internal/dev/testkit"
)

func TestASavedModelRunsAsItsTermsSay(t *testing.T) {
	p := game.Problem{States: []string{"x"}, Controls: []string{"u"}}
	m := LogModel{Dynamics: map[string]map[string]float64{"x": {"x": -1, "x^3": 2, "x*u": 5}}}
	plant := testkit.Must(m.Plant(p))
	f, g := []float64{0}, []float64{0}
	plant.F(f, []float64{2})
	plant.G(g, []float64{2})
	testkit.WantClose(t, "f and g", append(f, g...), []float64{14, 10}, 0)
	m.Dynamics["x"]["v"] = 1
	_, err := m.Plant(p)
	testkit.WantError(t, err, "v")
}
