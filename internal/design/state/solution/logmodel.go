package solution

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/basis"
	"alphapi/internal/design/state/game"
	"alphapi/internal/fit/identify"
	"alphapi/internal/fit/weakform"
	"alphapi/sim"
)

// LogModel is the model that Learn fitted to the logs, in deviations from the
// operating point, with a measure of how well it predicts them.
type LogModel struct {
	// Dynamics maps each state to its rate, as a map from terms to weights. A
	// term is a product of states and at most one input, such as "x1^2*u".
	Dynamics map[string]map[string]float64 `json:"dynamics"`
	// Error is the size of the error in predicting held-out stretches, against
	// the state's own movement within them, for the worst state. Noise is the
	// like figure for sensor noise alone.
	Error float64 `json:"prediction_error"`
	Noise float64 `json:"noise"`
	// Horizon is the mean length of those stretches in seconds.
	Horizon float64 `json:"horizon"`
	// Delay is the time by which the inputs were found to act late, if they
	// were. Dynamics leaves it out.
	Delay float64 `json:"delay,omitempty"`
	// Amplitude is the standard deviation of each logged input.
	Amplitude map[string]float64 `json:"amplitude"`
	// Predictions holds some of the stretches, thinned, for up to eight states.
	Predictions []Prediction `json:"predictions"`
}

// Prediction compares a stretch of a log with the model's free run, in the rig's
// own units. The maps have a series for each state, with a value for each time.
type Prediction struct {
	Time      []float64            `json:"t"`
	Logged    map[string][]float64 `json:"logged"`
	Predicted map[string][]float64 `json:"predicted"`
}

// Plant returns the model as a plant with p's signals.
func (m *LogModel) Plant(p game.Problem) (*sim.Plant, error) {
	n := len(p.States)
	var terms []identify.Term
	var weights []float64
	for i, state := range p.States {
		for _, name := range slices.Sorted(maps.Keys(m.Dynamics[state])) {
			factors, err := basis.ParseMonomial(game.Signals(p), name)
			if err != nil {
				return nil, err
			}
			term := identify.Term{Monomial: factors, Input: weakform.NoInput}
			if last := len(factors) - 1; factors[last] >= n {
				term = identify.Term{Monomial: factors[:last], Input: factors[last] - n}
			}
			if slices.ContainsFunc(term.Monomial, func(k int) bool { return k >= n }) {
				return nil, fmt.Errorf("term %.60q is not affine in the inputs", name)
			}
			k := slices.IndexFunc(terms, term.Equal)
			if k < 0 {
				k = len(terms)
				terms = append(terms, term)
				weights = append(weights, make([]float64, n)...)
			}
			weights[k*n+i] += m.Dynamics[state][name]
			if len(terms) > basis.MaxTerms {
				return nil, fmt.Errorf("the model has more terms than the limit of %d", basis.MaxTerms)
			}
		}
	}
	if terms == nil {
		return nil, errors.New("the model has no terms")
	}
	model := identify.Model{
		Inputs:  len(p.Controls) + len(p.Disturbances),
		Terms:   terms,
		Weights: mat.DenseCopyOf(mat.NewDense(len(terms), n, weights).T()),
	}
	return model.Plant(len(p.Controls)), nil
}
