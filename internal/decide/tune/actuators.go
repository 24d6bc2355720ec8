package tune

import (
	"cmp"
	"slices"

	"alphapi/internal/decide/require"
	"alphapi/internal/design/outputs/steer"
	"alphapi/internal/fit/mishap"
	"alphapi/sampled"
)

// A loop must bear a load of the share largeShare of its control's range or, with no limits, of largeTravels times its logged travel.
const largeShare, largeTravels = 0.2, 2

// SetActuators gives the job what is known of its actuators: the rate limits that were stated, and what the log shows of
// a single one. Travels has each control's logged range, or is nil. The result must have its operating point.
func (j *Job) SetActuators(stated map[string]float64, found []mishap.Finding, travels []float64) {
	all, nonlinear := make([]require.Actuator, len(j.Controls)), false
	sizes := map[string]*float64{mishap.RateLimitKind: &all[0].Rate, mishap.BacklashKind: &all[0].Backlash,
		mishap.StictionKind: &all[0].Stiction}
	for _, f := range found {
		if size := sizes[f.Kind]; size != nil && !f.Possible {
			*size = f.Size
		}
	}
	for k, name := range j.Controls {
		a := &all[k]
		a.Rate = cmp.Or(stated[name], a.Rate)
		nonlinear = nonlinear || *a != require.Actuator{}
		a.Limit = sampled.Unlimited()
		if limit, given := j.Limits[name]; given {
			// A model with no operating point is tried from amid its limits.
			steady := j.Result.OperatingPoint[name]
			if !(steady > limit.Low && steady < limit.High) {
				steady = (limit.Low + limit.High) / 2
			}
			a.Limit, a.Move = sampled.Limit{Low: limit.Low - steady, High: limit.High - steady}, largeShare*(limit.High-limit.Low)
		} else if travels != nil {
			a.Move = largeTravels * travels[k]
		} else {
			a.Move = largeShare * steer.UsualRange
		}
	}
	if nonlinear {
		j.Actuators = all
	}
}

// rates returns the most that each actuator moves in a period, or nil if none has a limit.
func (j *Job) rates() (rates []float64) {
	for _, a := range j.Actuators {
		rates = append(rates, cmp.Or(a.Rate*j.Family.Period, sampled.Largest))
	}
	if rates != nil && slices.Min(rates) == sampled.Largest {
		return nil
	}
	return rates
}
