package tune

import (
	"cmp"
	"context"
	"errors"

	"alphapi/internal/decide/require"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/box"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/verdict"
)

// Plants is a plant whose parameters each have a range.
type Plants = box.Plants[*process.Plant]

// RunOver is Run for a job on a nominal plant, whose loop must meet the peak over a box of parameters too.
// An error is the context's, or a *verdict.FieldError for a member that cannot be used.
func (j Job) RunOver(ctx context.Context, plants Plants) (*Result, error) {
	nominal := &designer{Job: j}
	alone := nominal.contest(ctx, 1)
	if alone == nil {
		return &nominal.Result, ctx.Err()
	}
	d := &designer{Job: j}
	d.Family = new(*j.Family)
	d.Family.Spanned = true
	d.Box = &require.Box{
		Ranges:   plants.Ranges,
		Member:   func(values []float64) lti.Ported { return d.member(plants, values) },
		Estimate: func(member lti.Ported, k lti.System) float64 { return d.task.PeakOn(member, k) },
	}
	for _, values := range d.Box.Corners() {
		d.Family.Plausible = append(d.Family.Plausible, d.Box.Member(values))
	}
	r, err := d.run(ctx)
	if err == nil && r.Box != nil {
		r.Box.LoadErrorRatio = linalg.Ratio(r.Linear().LoadError(), alone[0].LoadError())
	}
	return r, err
}

// member returns a plant of the box in the family's units. After an error, that is the nominal one.
func (d *designer) member(plants Plants, values []float64) lti.Ported {
	plant, err := plants.At(values)
	if err == nil {
		err = plant.Validate(len(d.Outputs), len(d.Controls))
	}
	if err == nil {
		if held := plant.Sample(d.Family.Period); process.Workable(held) {
			return held.Later(d.Family.Latest).InUnits(d.Family.Inputs, d.Family.Outputs)
		}
		err = errors.New("the period is out of all proportion to the plant's modes or dead time")
	}
	d.err = cmp.Or(d.err, verdict.Invalid("Uncertainty", "with %s: %v", plants.Ranges.Words(values), err))
	return d.Family.Nominal
}
