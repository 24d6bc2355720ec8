package blocklaws

import (
	"context"
	"fmt"
	"strings"

	"alphapi/problem"
	"alphapi/result"
	"alphapi/route"
)

// NoiseGain returns the limit that the plant's designs are given. The sensor's noise then moves the control by about 5%.
func (p Plant) NoiseGain() float64 { return 5 / p.Noise }

// Problem returns the file for the plant and a block, with further keys at its top level.
func (p Plant) Problem(kind, keys string) (*problem.File, error) {
	return problem.Parse(p.Name, []byte(p.File(kind, keys)))
}

// File returns its text.
func (p Plant) File(kind, keys string) string {
	const format = `outputs = ["y"]
controls = ["u"]
operating_point = { y = %g, u = 0 }
loop.noise_gain = %g
plant.transfer = %q
block.kind = %q
block.spans = { y = [0, %d], u = [0, 100] }
%s`
	return fmt.Sprintf(format, p.Cold, p.NoiseGain(), p.Transfer(), kind, Span, keys)
}

// WarmUpGoal returns the keys that ask for the plant's.
func (p Plant) WarmUpGoal() string {
	return fmt.Sprintf("goal = { move = [%g, %g], overshoot = %g }\n", p.Cold, p.Held, p.Overshoot)
}

// Fit returns that of a test of the plant.
func (p Plant) Fit(ctx context.Context, relay bool, seed uint64) (*route.Fit, error) {
	file, err := p.Problem(p.Kinds[0], "")
	if err != nil {
		return nil, err
	}
	data, err := route.Read(ctx, file, route.Log{Name: "log", Source: strings.NewReader(p.Log(relay, seed))})
	if err != nil {
		return nil, err
	}
	return data.Fit(ctx)
}

// Outcome is what a design's printed settings do on the true plant.
type Outcome struct {
	*result.File
	Typed
	Peak, Overshoot, Left float64
}

// Try designs for a block and the plant's warm-up. The figures are zero if that is refused.
func (p Plant) Try(ctx context.Context, fit *route.Fit, kind string) (o Outcome, err error) {
	file, err := p.Problem(kind, p.WarmUpGoal())
	if err == nil {
		o.File, err = fit.Design(ctx, file)
	}
	if err != nil || o.Block() == nil {
		return o, err
	}
	o.Typed = Parse(kind, o.Block().Text, p.Step)
	o.Peak, _ = p.Peaks(o.Typed)
	o.Overshoot, o.Left = p.WarmUp(o.Typed)
	return o, nil
}
