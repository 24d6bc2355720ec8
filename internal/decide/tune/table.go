package tune

import (
	"slices"

	"alphapi/block"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/fit/rational"
	"alphapi/internal/kernel/lti"
	"alphapi/multiloop"
)

// Table describes the table of a frequency response that a model was fitted to.
type Table struct {
	// Points counts the plant's, after close neighbours were averaged, and Band has the ends of those that were fitted, in rad/s.
	Points int        `json:"points"`
	Band   [2]float64 `json:"band"`
	// Error is the share by which the model typically misses one.
	Error float64 `json:"error"`
	// Negated is set if the table held −L or −T.
	Negated bool `json:"negated,omitempty"`
}

// SetTable gives the job the model of a table's fit, and its points to be judged on. The family must be that fit's.
func (j *Job) SetTable(fit *rational.Result) {
	points := fit.Points.Held(j.Family.Period)
	j.table, j.Model = fit, j.Family.DescribeFit(j.Outputs, j.Controls, fit.Estimate(j.Family.Period))
	j.Model.Fits = nil
	j.Model.SetMeasured(points.Frequencies, points.Values)
	r := &j.Result
	r.Table = &Table{Points: len(fit.Points.Values), Band: fit.Band, Error: fit.Error, Negated: fit.Negated}
	r.Notes, r.Warnings = slices.Concat(r.Notes, fit.Notes), slices.Concat(r.Warnings, fit.Warnings)
	r.NextTest = "measure over a wider band, with more points around each resonance and a larger stimulus"
}

// Ran returns the feedback of a single loop's present tuning at a period, u = Ky, or nil if it has none. The block must be valid.
// Sign is that of the plant's gain, for a block whose numbers have none.
func (j Job) Ran(b *block.Block, period, sign float64) *lti.System {
	j.Blocks.Family = &family.Family{Period: period, Inputs: []float64{1}, Outputs: []float64{1}}
	j.Blocks.Setups, _ = j.Layout.Setups(multiloop.Signals{Outputs: j.Outputs, Controls: j.Controls}, b, j.Limits, period)
	gains := j.single(sign)
	if gains == nil {
		return nil
	}
	return new(j.Blocks.System([]shape.Element{{Gains: *gains, Filters: j.Filters.Present}}).FromBilinear())
}
