package require

import (
	"fmt"
	"math"

	"alphapi/internal/decide/judge"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/verdict"
)

// Point is one along a curved plant's range.
type Point struct {
	// Model is the linear one there, as the feedback sees it, in the rig's units. A load there counts Load times as much.
	Model lti.Ported
	Load  float64
}

// Along is the limit on the peak at each point of a curved plant.
func Along(points []Point) judge.Requirement {
	return judge.Requirement{OfPeak: true, Check: func(t *judge.Trial) *verdict.Check {
		c := &verdict.Check{Name: "range", Limit: t.Wanted.Peak, Advice: "log a narrower range, about the points that you want to hold"}
		for _, p := range points {
			f, local := t.Family, judge.Local{Peak: linalg.Bounded(math.Inf(1)), LoadError: linalg.Bounded(math.Inf(1))}
			at := t.On(p.Model.Later(f.Latest).InUnits(f.Inputs, f.Outputs))
			if steps := closedloop.Measure(at); steps != nil {
				local = judge.Local{Peak: linalg.Bounded(at.Peak()), LoadError: linalg.Bounded(p.Load * steps.LoadError)}
			}
			t.Along, c.Value = append(t.Along, local), max(c.Value, local.Peak)
		}
		c.Passed = c.Value <= c.Limit
		c.Detail = fmt.Sprintf("at %d points along the range, S and T peak at %.3f at most; the limit is %.4g", len(points), c.Value,
			c.Limit)
		if t.Raise(c.Value); c.Value > judge.Unstable {
			c.Detail = "the loop is unstable in a part of the logged range"
		}
		return c
	}}
}
