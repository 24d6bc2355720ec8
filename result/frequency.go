package result

import (
	"fmt"

	"alphapi/internal/decide/judge"
	"alphapi/internal/kernel/phrase"
	"alphapi/loopshape"
)

// tableFacts says how well a table was fitted. The notes say what it cannot show.
func (f *File) tableFacts() []Fact {
	t := f.Shaping.Table
	if t == nil {
		return nil
	}
	return []Fact{{"Fit", "the model typically misses a point by " + phrase.Percent(t.Error)}}
}

// pointFacts gives a record's peak on the points of a table.
func (f *File) pointFacts(r *loopshape.Record) []Fact {
	if r.OnPoints == nil {
		return nil
	}
	return []Fact{{"On the points", fmt.Sprintf("with no model, the loop is stable and peaks at %.3g, which the table's scatter "+
		"leaves between %.3g and %.3g", r.OnPoints.Peak, r.OnPoints.Least, r.OnPoints.Most)}}
}

// weightFacts says how a record meets the weights.
func (f *File) weightFacts(r *loopshape.Record) []Fact {
	w := r.Weighted
	if w == nil {
		return nil
	}
	text := fmt.Sprintf(
		"γ is %.4g on the sampled loop, so S, KS and T are each within that factor of the bound that its weight sets",
		w.Gamma,
	)
	if w.Gamma <= 1 {
		text = fmt.Sprintf("γ is %.4g on the sampled loop, so S, KS and T each keep the bound that its weight sets", w.Gamma)
	}
	if w.Worst > w.Gamma && w.Worst < judge.Unstable {
		text += fmt.Sprintf("; it is up to %.4g on the other plausible models", w.Worst)
	}
	if present := f.Controllers().Controller(loopshape.PresentKind); present != nil && present.Weighted != nil &&
		present.Weighted.Gamma < judge.Unstable {
		text += fmt.Sprintf(" (now %.4g)", present.Weighted.Gamma)
	}
	if r.Shaping != nil {
		text += "; α-policy iteration took " + phrase.Count(r.Shaping.Iterations, "step")
	}
	return []Fact{{"Weights", text}}
}

// wholeWeighted reports whether each curve has a value at each frequency.
func wholeWeighted(w *loopshape.Weighted) bool {
	whole := true
	for _, series := range [][]float64{w.S.Bound, w.KS.Bound, w.T.Bound} {
		whole = whole && (series == nil || len(series) == len(w.Frequency))
	}
	return whole && len(w.S.Gain) == len(w.Frequency) && len(w.KS.Gain) == len(w.Frequency) && len(w.T.Gain) == len(w.Frequency)
}
