package closedloop

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
)

const (
	// band is the share of an output's largest error within which it has settled.
	band = 0.05
	// visits is the number of points before their spacing doubles, and shownPoints the
	// most that are kept for a plot.
	visits, shownPoints = 256, 160
)

// Steps holds a loop's responses, with no limits on its controls. Times are in seconds.
type Steps struct {
	// LoadError is the integral of the absolute error after a unit step load. For one loop
	// it is in the rig's units. For several it is summed over the loads and the outputs,
	// each in its scale. Without integral action it leaves out the error that remains.
	LoadError float64 `json:"load_error"`
	// LoadSettling and SetpointSettling are the longest times to come within 5% of the
	// largest departure from the final value, and stay there.
	LoadSettling     float64 `json:"load_settling"`
	SetpointSettling float64 `json:"setpoint_settling"`
	// Loads has a response for each control, and Setpoints one for each output.
	Loads     []Response `json:"loads"`
	Setpoints []Response `json:"setpoints"`
}

// Response follows a step of 1, in the rig's units.
type Response struct {
	Time []float64 `json:"t"`
	// Signals has a series for each output and then for each control, as deviations.
	Signals [][]float64 `json:"signals"`
}

// Measure returns nil if the loop is unstable.
func Measure(loop Feedback) *Steps {
	_, m, p := loop.Plant.Dims()
	s := &Steps{}
	s.Loads, s.LoadError, s.LoadSettling = follow(loop, lti.Feedback(loop.Plant, loop.Controller), loop.Inputs)
	s.Setpoints, _, s.SetpointSettling = follow(loop, loop.Tracking(), loop.Outputs[:p-loop.Inner])
	if s.Loads == nil || s.Setpoints == nil {
		return nil
	}
	if m*(p-loop.Inner) == 1 {
		s.LoadError *= loop.Outputs[0] / loop.Inputs[0]
	}
	return s
}

// LoadResponse returns the response to a unit step in input j of the plant, with the integral of the first output's absolute error
// in the rig's units. That leaves out any error that remains. The response is nil if the loop is unstable.
func LoadResponse(loop Feedback, j int) (_ *Response, iae float64) {
	closed := lti.Feedback(loop.Plant, loop.Controller).Between(lti.Selection([]int{j}, len(loop.Inputs)).T(), nil)
	responses, sum, _ := follow(loop, closed, loop.Inputs[j:j+1])
	if responses == nil {
		return nil, 0
	}
	return &responses[0], linalg.Bounded(sum * loop.Outputs[0] / loop.Inputs[j])
}

// follow steps each input of a closed loop. Units has their sizes in the rig's.
func follow(loop Feedback, closed lti.System, units []float64) (responses []Response, sum, settling float64) {
	var times []float64
	var left []*mat.Dense
	final := closed.Transient(visits, func(periods float64, values *mat.Dense) {
		times, left = append(times, periods*loop.Period), append(left, mat.DenseCopyOf(values))
	})
	if final == nil {
		return nil, 0, 0
	}
	outputs, signals := len(loop.Outputs)-loop.Inner, slices.Concat(loop.Outputs, loop.Inputs)
	for j, unit := range units {
		sizes := make([]float64, len(times))
		for k, values := range left {
			sizes[k] = floats.Norm(mat.Col(nil, j, values)[:outputs], 1)
			if k > 0 {
				sum += (times[k] - times[k-1]) * (sizes[k] + sizes[k-1]) / 2
			}
		}
		last, largest := len(times)-1, slices.Max(sizes)
		for last > 0 && sizes[last-1] <= band*largest {
			last--
		}
		settling = max(settling, times[last])
		r, end := Response{Signals: make([][]float64, len(signals))}, max(2*times[last], 20*loop.Period)
		for k, next := 0, math.Inf(-1); k < len(times) && times[k] <= end; k++ {
			if times[k] < next {
				continue
			}
			r.Time, next = append(r.Time, times[k]), times[k]+end/shownPoints
			for i, size := range signals {
				r.Signals[i] = append(r.Signals[i], linalg.Bounded((left[k].At(i, j)+final.At(i, j))*size/unit))
			}
		}
		responses = append(responses, r)
	}
	return responses, linalg.Bounded(sum), settling
}
