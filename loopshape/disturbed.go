package loopshape

import (
	"context"
	"slices"

	"alphapi/internal/fit/choose"
	"alphapi/internal/fit/process"
)

// fitAlike fits a log. If each path into a single loop integrates, or has a lag that is longer than the log, it makes them all integrate.
// Left to differ, the control would seem unable to hold a disturbance that it can, and a feedforward would be tuned to that.
func fitAlike(ctx context.Context, l choose.Log) (*process.Estimate, error) {
	e, err := l.Fit(ctx)
	if err != nil || len(e.Paths) > 1 || e.Disturbed == nil || !e.FewMoves || l.Known.Integrator != nil {
		return e, err
	}
	length := e.Step * float64(e.Rows)
	paths := append(process.Describe(e.Disturbed(e.Step), e.Step, length), e.Paths[0])
	settles := func(p process.Path) bool {
		return p.Integrators == 0 && slices.Max(append([]float64{0}, p.TimeConstants...)) < length
	}
	if slices.ContainsFunc(paths, settles) {
		return e, nil
	}
	l.Known.Integrator = new(true)
	return l.Fit(ctx)
}
