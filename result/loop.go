package result

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"alphapi/sampled"
)

// loopFacts describes the loop as it will run, if the result has one.
func (f *File) loopFacts() []Fact {
	l := f.Loop
	if l == nil {
		return nil
	}
	text := fmt.Sprintf("run every %.4g s", l.Period)
	if e := f.Estimator; e != nil {
		text += fmt.Sprintf(" on %s, with rates estimated %.3g s late", strings.Join(e.Measured, ", "), e.Lag)
	}
	if l.Delay > 0 {
		text += fmt.Sprintf("; the controls act %.3g s late", l.Delay)
	}
	if f.Sampled == nil {
		text += "; the figures are for the loop near the operating point"
	}
	return append([]Fact{{"Sampled loop", text}}, marginFacts(l)...)
}

// marginFacts describes a loop's peaks, margins and noise.
func marginFacts(l *sampled.Loop) []Fact {
	sensitivity := fmt.Sprintf("S peaks at %.3g (Ms) and T at %.3g (Mt)", l.SensitivityPeak, l.ComplementaryPeak)
	if l.Bandwidth > 0 {
		sensitivity += fmt.Sprintf("; the bandwidth is %.3g rad/s", l.Bandwidth)
	}
	margin := func(format string, v *float64) string {
		if v == nil {
			return "unlimited"
		}
		return fmt.Sprintf(format, *v)
	}
	gain := margin("×%.3g", l.GainMargin)
	if l.LowerGainMargin != nil {
		gain += fmt.Sprintf(" (down to ×%.3g)", *l.LowerGainMargin)
	}
	noise := fmt.Sprintf("the gain from the sensors to the controls peaks at %.3g", l.NoiseGain)
	for _, name := range slices.Sorted(maps.Keys(l.ControlNoise)) {
		noise += fmt.Sprintf("; sensor noise moves %s by %.3g", name, l.ControlNoise[name])
	}
	return []Fact{
		{"Sensitivity", sensitivity},
		{"Margins", fmt.Sprintf("gain %s, phase %s, delay %s", gain, margin("%.3g°", l.PhaseMargin), margin("%.3g s", l.DelayMargin))},
		{"Control noise", noise},
	}
}

// Listing writes out the sampled controller, or else the estimator, a line for the
// update and one for each matrix. It returns nil if there is neither.
func (f *File) Listing() []string {
	c, e := f.Sampled, f.Estimator
	switch {
	case c != nil && f.Shaping != nil:
		lines := listing(c.Period, c.Measured, "the setpoint", "the controls are u₀ + Cz + De", c.Matrices)
		return append(lines, f.windupListing()...)
	case c != nil:
		return listing(c.Period, c.Measured, "the operating point", "the controls are u₀ + Cz + De", c.Matrices)
	case e != nil:
		return listing(e.Period, e.Measured, "the operating point", "the law takes the deviations of the states from Cz + De",
			e.Matrices)
	}
	return nil
}

func listing(period float64, measured []string, origin, output string, m sampled.Matrices) []string {
	update := fmt.Sprintf("every %.6g s, with e = (%s) less %s, %s", period, strings.Join(measured, ", "), origin, output)
	if len(m.A) == 0 {
		return []string{strings.Replace(update, "Cz + ", "", 1), matrix("D", m.D)}
	}
	return []string{update + ", and then z becomes Az + Be", matrix("A", m.A), matrix("B", m.B), matrix("C", m.C), matrix("D", m.D)}
}

// largestListed is the most numbers in a matrix that is written out for a person.
const largestListed = 64

func matrix(name string, rows [][]float64) string {
	if len(rows)*len(rows[0]) > largestListed {
		return fmt.Sprintf("%s is %d×%d; the saved result has it", name, len(rows), len(rows[0]))
	}
	return name + " = " + strings.ReplaceAll(fmt.Sprintf("%.9g", rows), " ", ", ")
}

// validateLoop checks the parts of the sampled loop that readers rely on.
func (d *document) validateLoop(measured, states, controls []string) error {
	if l := d.Loop; l != nil {
		whole := len(l.S) == len(l.Frequency) && len(l.T) == len(l.Frequency)
		if !whole || l.Delay < 0 || sampled.ValidatePeriod(l.Period) != nil {
			return errors.New("loop: needs a period, a delay from 0 up, and S and T at each frequency")
		}
	}
	if c := d.Sampled; c != nil {
		if !slices.Equal(c.Measured, measured) || !slices.Equal(c.Controls, controls) || d.Loop == nil || c.Period != d.Loop.Period {
			return errors.New("sampled_controller: its signals or period are not those of the problem and the loop")
		}
		if err := c.Validate(); err != nil {
			return fmt.Errorf("sampled_controller: %w", err)
		}
	}
	if e := d.Estimator; e != nil {
		if !slices.Equal(e.Measured, measured) || !slices.Equal(e.States, states) {
			return errors.New("estimator: its signals are not the problem's")
		}
		if err := e.Validate(len(measured), len(states)); err != nil {
			return fmt.Errorf("estimator: %w", err)
		}
	}
	return nil
}
