package process

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/fit/mishap"
	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/verdict"
)

// SlowOverLog is the logarithm of a mode's growth, over the whole log, below which the
// log cannot tell it from an integrator.
const SlowOverLog = 3

// SlowGrowth is the logarithm of a loop's growth over the whole log that is put down to rounding in a model. A mode
// that decays by less is an integrator.
const SlowGrowth = 0.05

// PoorPrediction is the error of free runs at which a model misses a quarter of the variance.
const PoorPrediction = 0.5

// Known is what the user knows of a plant.
type Known struct {
	// Sign is 1 or −1 for that of a single loop's gain, or 0.
	Sign int
	// Integrator is true for a level or a position, and false for a plant that settles. It may be nil.
	Integrator *bool
	// RateLimit has the most that some controls' actuators move in a second.
	RateLimit map[string]float64
}

// Sign says whether a log shows which way an output goes in the end.
type Sign int

// The answers.
const (
	SignShown        Sign = iota
	SignOpen              // explanations of either sign are plausible
	SignContradicted      // it is not the one that was stated
)

// Sampler returns a model at a period, from the controls to the outputs, in the rig's units.
type Sampler func(period float64) lti.Ported

// Estimate is what a fit says of a plant, whatever the form of its model.
type Estimate struct {
	// Rows counts the rows that were fitted, Step seconds apart. Each is the mean of Stride of the log's.
	Rows, Stride int
	Step         float64
	// Deviation has each signal's standard deviation, and Rest its value where the model rests.
	Deviation, Rest []float64
	// Span has each signal's range, if FewMoves is set.
	Span []float64

	// The peaks must be met on the Nominal and the Plausible models, and nearly met on the Perturbed ones, which differ in
	// detail that the log does not prove. The loop must be stable on the Stabilised ones, and on the Extreme ones, which no design looks at.
	Nominal                                   Sampler
	Plausible, Perturbed, Stabilised, Extreme []Sampler
	// Disturbed is the nominal model from the other inputs. It is nil if there are none.
	Disturbed Sampler
	// Parts describes those of a cascade, and Loaded is its Nominal model with the loads between them. Both are nil for any other plant.
	Parts  []Path
	Loaded Sampler
	// Slow is the rate, per second, below which a mode is taken for an integrator.
	Slow float64
	// FewMoves is set if the log has too few to be divided into folds, so that the models come from its likelihood.
	FewMoves bool
	Sign     Sign
	// Joint is set if the controller was fitted too. Placed is set if the fit allows for when, within its row, a control changed.
	Joint  *Joint
	Placed bool
	// Mishaps has what else the log shows.
	Mishaps []mishap.Finding
	// Radii returns each path's confidence radius at some angles, in radians per row.
	Radii func(angles []float64) [][]float64
	// Paths has an element for each control, for each output in turn, and Fits one for each output.
	Paths []Path
	Fits  []Fit

	// Series has the outputs and then the inputs, as fitted.
	Series lagged.Data
	// Errors has the errors of prediction and then the inputs, and Effects each control's part in
	// the predictions. Both are nil for a log with no noise.
	Errors  lagged.Data
	Effects []lagged.Data
	// Unexplained, if it is not nil, has the size of an unknown error in each output's model, which
	// the loop must allow for. Misfit then says what is wrong with the errors.
	Unexplained []float64
	Misfit      Misfit
	// Ring, if it is not zero, is the period in seconds at which the output rings plainly, though the model does not.
	Ring float64
	// Missed is what free runs miss of each output, beyond its sensor's noise.
	Missed []float64
}

// Travels returns the range of each of so many controls. Where that was not kept, it is that of a sine with the same spread.
func (e *Estimate) Travels(controls int) []float64 {
	if e.Span != nil {
		return e.Span[len(e.Fits):][:controls]
	}
	return floats.ScaleTo(make([]float64, controls), 2*math.Sqrt2, e.Deviation[len(e.Fits):][:controls])
}

// Validate returns a *verdict.FieldError unless what is known suits a plant with so many outputs, and some controls.
func (k Known) Validate(outputs int, controls []string) error {
	switch {
	case k.Sign < -1 || k.Sign > 1:
		return verdict.Invalid("KnownSign", "must be 1 or -1, not %d", k.Sign)
	case outputs*len(controls) > 1 && (k.Sign != 0 || k.Integrator != nil):
		return verdict.Invalid("Known", "sign and integrator are for one loop, with one output and one control")
	}
	for _, name := range slices.Sorted(maps.Keys(k.RateLimit)) {
		if rate := k.RateLimit[name]; !slices.Contains(controls, name) || !(rate > 1e-30 && rate < 1e30) {
			return verdict.Invalid("RateLimit", "%.70q must be a control, with a rate above 0", name)
		}
	}
	return nil
}

// Grows reports whether the nominal model has a mode that clearly grows over the log.
func (e *Estimate) Grows() bool {
	return lti.Growth(e.Nominal(e.Step).Core.Poles())*float64(e.Rows) >= SlowOverLog
}

// Fit describes the model of one logged output.
type Fit struct {
	// Order counts its poles, and Noise is the standard deviation of its sensor's noise.
	Order int     `json:"order"`
	Noise float64 `json:"noise"`
	Prediction
}

// Prediction compares one output with the model's free runs, each from the start and
// the offset that suit it best.
type Prediction struct {
	// Error is their error against the output's movement within them, and Horizon their
	// length in seconds.
	Error   float64 `json:"prediction_error"`
	Horizon float64 `json:"horizon"`
	// Stretches holds the first few, thinned and in the rig's units.
	Stretches []Stretch `json:"stretches"`
}

// Stretch is one free run.
type Stretch struct {
	Time      []float64 `json:"t"`
	Logged    []float64 `json:"logged"`
	Predicted []float64 `json:"predicted"`
	// Alone is the prediction without the trends and loads that were found, if there are any.
	Alone []float64 `json:"plant_alone,omitempty"`
	// Low and High bound the predictions of the plausible models, if those were profiled.
	Low  []float64 `json:"low,omitempty"`
	High []float64 `json:"high,omitempty"`
}

// Widen makes the stretch's band hold another prediction.
func (s *Stretch) Widen(predicted []float64) {
	if s.Low == nil {
		s.Low, s.High = slices.Clone(s.Predicted), slices.Clone(s.Predicted)
	}
	for k, v := range predicted {
		s.Low[k], s.High[k] = min(s.Low[k], v), max(s.High[k], v)
	}
}

// shownPoints bounds what is kept of a stretch for a plot.
const shownPoints = 200

// NewStretch thins a logged output and what a free run misses of it. They start so many rows in, and
// are in units of a deviation about a mean.
func NewStretch(logged, miss []float64, from int, step, mean, deviation float64) (s Stretch) {
	for k := 0; k < len(logged); k += 1 + len(logged)/shownPoints {
		s.Time = append(s.Time, step*float64(from+k))
		s.Logged = append(s.Logged, mean+deviation*logged[k])
		s.Predicted = append(s.Predicted, linalg.Bounded(mean+deviation*(logged[k]-miss[k])))
	}
	return s
}

// Rest returns the signals nearest to their mean at which a model rests. Each balance has a weight for
// each signal, in deviations about the mean, and then what the weighted sum is at rest.
func Rest(balances [][]float64, mean, deviation []float64) []float64 {
	p, n := len(balances), len(mean)
	columns, offset := linalg.NewColumns(p+n, n), make([]float64, p+n)
	for i, balance := range balances {
		size := max(linalg.Norm(balance[:n]), 1e-100)
		columns.SetRow(i, floats.ScaleTo(make([]float64, n), 1/size, balance[:n]))
		offset[i] = balance[n] / size
	}
	// A slight pull towards the mean picks the nearest.
	for k, column := range columns {
		column[p+k] = 1e-4
	}
	rest := linalg.Solve(columns, offset).Solutions[0]
	floats.Mul(rest, deviation)
	floats.Add(rest, mean)
	return rest
}

// Misfit is what is wrong with a model's errors.
type Misfit int

// The misfits.
const (
	NoMisfit  Misfit = iota // they are steady noise
	Dependent               // the inputs help to predict them
	Unsteady                // their size changes
)

// String completes a sentence about the errors.
func (m Misfit) String() string {
	return [...]string{"are steady noise", "still depend on the inputs", "change their size in the course of the log"}[m]
}

// MisfitOf tests so many outputs' errors.
func MisfitOf(errors lagged.Data, outputs int) Misfit {
	switch {
	case lagged.Depends(errors, outputs).Found():
		return Dependent
	case slices.ContainsFunc(lti.Span(0, outputs), func(i int) bool { return lagged.Unsteady(errors, i) }):
		return Unsteady
	}
	return NoMisfit
}

// SureMishaps returns those that every plausible explanation has.
func (e *Estimate) SureMishaps() (sure []mishap.Finding) {
	for _, found := range e.Mishaps {
		if !found.Unsure {
			sure = append(sure, found)
		}
	}
	return sure
}
