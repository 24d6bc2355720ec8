package result

import (
	"fmt"

	"alphapi/solver"
)

var bounds = map[solver.Bound]string{
	solver.BoundInequality: "beyond it the check fails",
	solver.BoundRegion:     "it reaches the edge of the region",
	solver.BoundLog:        "it reaches the edge of the states that the log visited",
	solver.BoundLimits:     "beyond it a control passes its limit, or the range that the log used",
	solver.BoundMirrored:   "the states given do not surround the operating point, so their mirror image was included",
}

var fittedEvidence = Fact{"Evidence", "this is evidence about the model fitted to the log, not a test of the rig itself"}

// guaranteeFacts describes the guarantee, if there is one.
func (f *File) guaranteeFacts() []Fact {
	g := f.Guarantee
	if g == nil {
		return nil
	}
	disturbed := len(f.Problem.Problem.Disturbances) > 0
	promise := fmt.Sprintf("the cost from a state is at most %.4g times V there", g.CostFactor)
	if disturbed {
		promise = fmt.Sprintf("the closed loop meets the level %.5g", g.Gamma)
	}
	if s := g.Spread; s != nil && s.High-s.Low > 1e-4*s.High {
		promise += fmt.Sprintf(" (%.4g to %.4g under the fit's uncertainty)", s.Low, s.High)
	} else if s != nil {
		promise += " (the fit's uncertainty leaves that as it is)"
	}
	if f.Loop != nil && f.Loop.Delay > 0 {
		promise += ", with the delay"
	} else if f.Model != nil && f.Model.Delay > 0 {
		promise += ", leaving out the delay, which has its own check"
	}
	facts := []Fact{{"Guarantee", promise}}
	if g.Level == nil {
		facts[0].Text += ", however large the states"
	} else {
		set := fmt.Sprintf("V ≤ %.4g, which spans %s; %s", *g.Level, f.ranges(*g.Extent), bounds[g.BoundedBy])
		if g.Linear != nil {
			set += fmt.Sprintf("; it is %.3g times the size of the linear controller's", g.Linear.Ratio)
		}
		facts = append(facts, Fact{"Checked set", set})
		if disturbed {
			facts = append(
				facts,
				Fact{
					"Tolerates",
					fmt.Sprintf("from rest, a disturbance with energy ∫wᵀw up to %.4g cannot drive the loop out of that set", g.Energy),
				},
			)
		}
	}
	facts = append(facts, f.loopFacts()...)
	if d := f.Data; d != nil {
		if d.LongestPeriod > 0 {
			facts = append(
				facts,
				Fact{
					"Control period",
					fmt.Sprintf("the loop is stable up to %.3g s; the log's rows are %.3g s apart", d.LongestPeriod, d.Step),
				},
			)
		}
		facts = append(facts, fittedEvidence)
	}
	return facts
}
