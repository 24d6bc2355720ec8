package sampled

import "math"

// Loop describes a controller's loop as it will run: sampled, held, with any
// estimator and delay. For a nonlinear design it describes the linearised loop.
// All its numbers are finite.
type Loop struct {
	// Period and Delay are in seconds. The delay is the plant's, without the hold.
	Period float64 `json:"period"`
	Delay  float64 `json:"delay"`
	// Models counts the models on which the loop was checked. The figures are for
	// the first, which is the one designed on.
	Models int `json:"models"`

	// SensitivityPeak and ComplementaryPeak are the peaks of S and of T = I − S.
	SensitivityPeak   float64 `json:"sensitivity_peak"`
	ComplementaryPeak float64 `json:"complementary_peak"`
	// Bandwidth is the highest frequency, in rad/s, at which a control's loop gain
	// is 1. It is zero if that gain is below 1 throughout.
	Bandwidth float64 `json:"bandwidth"`

	// The margins are the least over the controls, each changed alone. One is nil if
	// no such change upsets the loop. GainMargin is a factor above 1, and
	// LowerGainMargin one below; PhaseMargin is in degrees and DelayMargin in seconds.
	GainMargin      *float64 `json:"gain_margin"`
	LowerGainMargin *float64 `json:"lower_gain_margin"`
	PhaseMargin     *float64 `json:"phase_margin"`
	DelayMargin     *float64 `json:"delay_margin"`

	// NoiseGain is the peak of KS, from the measured signals to the controls, in
	// the rig's units.
	NoiseGain float64 `json:"noise_gain"`
	// ControlNoise is the standard deviation that the log's sensor noise gives each
	// control. It is nil if there was no log.
	ControlNoise map[string]float64 `json:"control_noise,omitempty"`
	// Gamma is the level that this loop meets, if the problem has disturbances.
	Gamma float64 `json:"gamma,omitempty"`

	// Frequency is in rad/s, and S and T have the gains there.
	Frequency []float64 `json:"frequency"`
	S         []float64 `json:"S"`
	T         []float64 `json:"T"`
}

// Crossover returns the lowest frequency, in rad/s, at which a single loop's gain falls through 1. That is the Bandwidth
// unless a resonance lifts the gain again.
func (l *Loop) Crossover() float64 {
	for k := 1; k < len(l.Frequency) && l.Frequency[k] < l.Bandwidth; k++ {
		// The loop's gain is T over S.
		if before, after := math.Log(l.T[k-1]/l.S[k-1]), math.Log(l.T[k]/l.S[k]); before > 0 && after < 0 {
			return l.Frequency[k-1] * math.Pow(l.Frequency[k]/l.Frequency[k-1], before/(before-after))
		}
	}
	return l.Bandwidth
}
