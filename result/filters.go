package result

import (
	"fmt"
	"strings"

	"alphapi/filter"
	"alphapi/internal/kernel/phrase"
	"alphapi/loopshape"
)

// filterFacts gives the filters that follow a record's PID, and what they are worth.
func (f *File) filterFacts(r *loopshape.Record) (facts []Fact) {
	asked := f.Problem.Shaping.Settings.Filters
	for _, own := range r.Filters {
		label := map[filter.Kind]string{filter.Notch: "Notch", filter.LowPass: "Low-pass"}[own.Kind]
		facts = append(facts, Fact{label, own.String()}, Fact{"Its biquad", own.Biquad.String()})
	}
	var text []string
	switch {
	case r.Filters != nil && r.Unfiltered > 0:
		text = []string{
			fmt.Sprintf("the best %s that passes without filters has %s times the load error", formNames[r.Form],
				phrase.Short(r.Unfiltered)),
		}
	case r.Filters != nil:
		text = []string{"no PID without filters was found to pass"}
	case asked.Any():
		text = []string{"none is added, as none was found that clearly lowers the load error"}
	}
	if paths := f.Shaping.Model.Paths; asked.Share() > 0 && len(paths[len(paths)-1].Ringing()) > 0 {
		text = append(text,
			"the peak holds with the plant's whole response "+phrase.Percent(asked.Share())+" higher or lower in frequency")
	}
	if text != nil {
		facts = append(facts, Fact{"Filters", strings.Join(text, "; ")})
	}
	return facts
}

// lateShare is the share of the error that a feedforward must leave, for its lateness to be worth a word.
const lateShare = 0.05

// feedforwardFacts gives the lead and lag for each disturbance, and what they leave.
func (f *File) feedforwardFacts() (facts []Fact) {
	for _, ff := range f.Shaping.Feedforward {
		gain := fmt.Sprintf("gain %s %s per %s", plainly(ff.Gain), ff.Control, ff.Disturbance)
		if ff.BlockUnit != "" {
			gain += fmt.Sprintf(" (%s %s per %s)", plainly(ff.BlockGain), ff.BlockUnit, ff.Disturbance)
		}
		text := fmt.Sprintf("%s, lead %s s, lag %s s, delay %s s; on the model, the IAE after a step of 1 in %s goes from %s to %s",
			gain, plainly(ff.Lead), plainly(ff.Lag), plainly(ff.Delay), ff.Disturbance, phrase.Short(ff.Before), phrase.Short(ff.After))
		if ff.Late > f.Sampled.Period && ff.After > lateShare*ff.Before {
			text += fmt.Sprintf("; it cannot act in time, as %s takes effect about %s before %s can", ff.Disturbance,
				phrase.Duration(ff.Late), ff.Control)
		}
		if ff.Noise > 0 {
			text += fmt.Sprintf("; noise in %s moves %s by about ±%.2g through it", ff.Disturbance, ff.Control, ff.Noise)
			if ff.Lead > 2*ff.Lag {
				text += ", which a longer lag would lessen"
			}
		}
		facts = append(facts, Fact{"Feedforward", text})
	}
	return facts
}
