package rational

import (
	"fmt"
	"math"
	"slices"

	"alphapi/internal/kernel/phrase"
)

func hertz(frequency float64) string { return phrase.Short(frequency/(2*math.Pi)) + " Hz" }

// describe sets the notes and the warnings, for a fit of some points.
func (r *Result) describe(p Points) {
	d := r.data
	var gaps []float64
	for k, w := range d.w[1:] {
		gaps = append(gaps, w/d.w[k]-1)
	}
	// A mode's peak is twice its damping wide.
	r.Notes = append(r.Notes,
		fmt.Sprintf("the table shows the plant from %s to %s: beyond those the model is a guess, and may lack a resonance",
			hertz(r.Band[0]), hertz(r.Band[1])),
		fmt.Sprintf("its points are typically %s apart, so a weak mode with a damping below %s could lie unseen between two",
			phrase.Percent(median(gaps)), phrase.Short(median(gaps)/2)))
	if left := len(p.Values) - len(d.w); left > 0 {
		r.Notes = append(r.Notes, fmt.Sprintf("the fit leaves out %s with a doubt of over %s",
			phrase.Count(left, "point"), phrase.Percent(clearDoubt)))
	}
	if r.UnstablePoles == 0 {
		r.Notes = append(r.Notes, "a table cannot show that a plant is stable: the model takes it to have no mode that grows")
	} else {
		r.Warnings = append(r.Warnings, fmt.Sprintf("check that the plant is unstable with no feedback: only a model with %s "+
			"follows the table. A phase with the wrong sign looks the same", phrase.Count(r.UnstablePoles, "unstable pole")))
	}
	for _, mode := range r.Resonances {
		w := 2 * math.Pi * mode.Hz
		if k, _ := slices.BinarySearch(d.w, w/d.unit); k == 0 || k == len(d.w) {
			r.Warnings = append(r.Warnings, fmt.Sprintf("widen the sweep: the model's resonance at %s is outside the table", hertz(w)))
		} else if gaps[k-1] > 2*math.Abs(mode.Damping) {
			r.Warnings = append(r.Warnings, fmt.Sprintf("measure more points around %s: the fit has a peak there that is narrower "+
				"than the gap between two, so its height is a guess", hertz(w)))
		}
	}
	if p.Strays != nil {
		var places []string
		for _, w := range p.Strays {
			places = append(places, hertz(w))
		}
		r.Warnings = append(r.Warnings, fmt.Sprintf("measure again at %s: a single point there is far from its neighbours. "+
			"It is left out as interference, but it could be a very sharp mode", phrase.List(places, 4)))
	}
	if !d.explains(r.fitted) {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the model is typically off by %s, which is %s times the table's scatter, "+
			"so responses in time are approximate", phrase.Percent(r.Error), phrase.Short(r.Misfit)))
	}
}
