package process

import (
	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/lti"
)

// SlowOverLog is the logarithm of a mode's growth, over the whole log, below which the
// log cannot tell it from an integrator.
const SlowOverLog = 3

// Sampler returns a model at a period, from the controls to the outputs, in the rig's units.
type Sampler func(period float64) lti.Ported

// Estimate is what a fit says of a plant, whatever the form of its model.
type Estimate struct {
	// Rows counts the rows that were fitted, Step seconds apart. Each is the mean of Stride of the log's.
	Rows, Stride int
	Step         float64
	// Deviation has each signal's standard deviation, and Rest its value where the model rests.
	Deviation, Rest []float64

	// The peaks must be met on the Nominal and the Plausible models. The loop must be stable on
	// the Remote ones, and on the Extreme ones, which no design looks at.
	Nominal                    Sampler
	Plausible, Remote, Extreme []Sampler
	// Doubt returns each path's confidence radius at some angles, in radians per row.
	Doubt func(angles []float64) [][]float64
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
	// the loop must allow for. Distrust then says what is wrong with the errors.
	Unexplained []float64
	Distrust    string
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
}
