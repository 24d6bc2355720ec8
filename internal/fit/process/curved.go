package process

import (
	"alphapi/internal/kernel/lti"
	"alphapi/sampled"
)

// Curved runs a single loop's plant between curves, in deviations from a point of rest. The control passes
// through its table, less the bias at the output before the dead time. The dynamics then move the output's table.
type Curved struct {
	curves     *sampled.Curves
	prompt     *Runner
	u0, y0, z0 float64
	// past has the dynamics' outputs over the dead time, and at counts the periods.
	past []float64
	at   int
	y, w [1]float64
}

// NewCurved returns a plant with one whole delay, at rest at a control and an output.
func NewCurved(p lti.Ported, curves *sampled.Curves, u0, y0 float64) *Curved {
	c := &Curved{curves: curves, u0: u0, y0: y0, z0: curves.Output.At(y0), past: make([]float64, 1+int(p.LongestDelay()))}
	p.Ports = make([]lti.Port, len(p.Ports))
	c.prompt = NewRunner(p, 0)
	return c
}

// Outputs is as for a Runner.
func (c *Curved) Outputs() []float64 {
	c.y[0] = c.curves.Output.Inverse().At(c.z0+c.past[(c.at+1)%len(c.past)]) - c.y0
	return c.y[:]
}

// Advance holds the control over the current period.
func (c *Curved) Advance(u []float64) {
	c.w[0] = c.curves.Control.At(c.u0+u[0]) - c.curves.Control.At(c.u0)
	if bias := c.curves.Bias; bias != nil {
		c.w[0] -= bias.At(c.z0+c.past[c.at%len(c.past)]) - bias.At(c.z0)
	}
	c.prompt.Advance(c.w[:])
	c.at++
	c.past[c.at%len(c.past)] = c.prompt.Outputs()[0]
}
