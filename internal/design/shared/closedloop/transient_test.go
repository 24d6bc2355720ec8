package closedloop

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/dev/testkit"
	"alphapi/internal/kernel/lti"
)

// For y = u one period late, integral control of gain k leaves the errors (1 − k)ⁿ after a load.
func TestLoadErrorOfIntegralControl(t *testing.T) {
	const k, period = 0.1, 2
	of := func(v float64) *mat.Dense { return mat.NewDense(1, 1, []float64{v}) }
	loop := Feedback{Plant: lti.System{A: of(0), B: of(1), C: of(1), D: of(0)}, Period: period, Inputs: []float64{1}, Outputs: []float64{1}}
	loop.Controller = lti.System{A: of(1), B: of(1), C: of(-k), D: of(-k)}
	s := Measure(loop)
	settling := period * (1 + math.Ceil(math.Log(band)/math.Log(1-k)))
	testkit.WantClose(t, "error and settling", []float64{s.LoadError, s.LoadSettling}, []float64{period / k, settling}, 1e-6)
	loop.Controller = loop.Controller.Times(-1)
	if Measure(loop) != nil {
		t.Error("an unstable loop has steps")
	}
}
