package report

import (
	"alphapi/loopshape"
	"alphapi/result"
)

// alongTheRange plots a curved plant's gain, and the load errors of both controllers, against the control.
func alongTheRange(r *result.File) section {
	p, points := r.Problem.Shaping.Problem, r.Shaping.Schedule.Points
	s := section{
		Heading: "Along the range",
		Text:    "The exported controller follows the plant's curves. The fixed one must suit its highest gain.",
	}
	gain, load := newChart(p.Controls[0], "steady gain"), newChart(p.Controls[0], "load error")
	line := func(c *chart, name string, value func(loopshape.Point) float64) {
		c.line(name, len(points), func(i int) (x, y float64) { return points[i].Control, value(points[i]) })
	}
	line(gain, p.Outputs[0], func(at loopshape.Point) float64 { return at.Gain })
	line(load, "exported", func(at loopshape.Point) float64 { return at.LoadError })
	line(load, "fixed", func(at loopshape.Point) float64 { return at.FixedLoadError })
	gain.addTo(&s, "The plant's gain at each level.")
	load.addTo(&s, "The error after a load of 1 there.")
	return s
}
