package require

import (
	"fmt"
	"math"
	"slices"

	"alphapi/internal/decide/judge"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/phrase"
	"alphapi/internal/verdict"
)

// A miss of the peak by less than the factor narrow lies between the search's frequencies. The search is then repeated up to
// trims times, with as narrow a retreat.
const narrow, trims = 1.05, 3

// peak is the limit on S and T, on the nominal and the plausible models.
var peak = judge.Requirement{
	Bound: func(f *shape.Frequency) {
		exposure := f.Family.Exposure(f.KS)
		if f.Limits.Nominal || exposure == 0 {
			f.Peak = f.Highest(f.Plausible, f.Height)
			return
		}
		f.Peak = family.Raised(f.Height, exposure)
		for _, g := range f.Plausible {
			f.Peak = max(f.Peak, family.Raised(f.PeakOf(g, f.K), f.Family.Exposure(f.K.Mul(g.Mul(f.K).Complement().Inverse()))))
		}
	},
	Check:  peaks,
	OfPeak: true,
	Retry: func(t *judge.Trial, s *judge.Search) judge.Step {
		c := t.Failure()
		if s.Retreated || s.Retries == trims || c.Limit != t.Wanted.Peak || c.Value >= narrow*c.Limit {
			return judge.Retreat
		}
		s.Limits.Peak = min(s.Limits.Peak, s.Candidate.Peak*math.Sqrt(shape.Spare)) * c.Limit / c.Value
		return judge.Resume
	},
	Shortfall: func(w judge.Wanted, c shape.Candidate) *verdict.Check {
		check := &verdict.Check{Name: "peak", Value: linalg.Bounded(c.Peak), Limit: w.Peak}
		check.Detail = fmt.Sprintf("no controller was found that keeps the peaks of S and T within %.4g", w.Peak)
		if !math.IsInf(w.Noise, 1) {
			check.Detail += fmt.Sprintf(" while %s is within %.4g", w.NoiseInWords, w.Noise)
		}
		return check
	},
}

// peaks tests S and T on the nominal and the plausible models.
func peaks(t *judge.Trial) *verdict.Check {
	if t.Lost {
		return nil
	}
	f, nominal, limit := t.Family, t.Sweep, t.Wanted.Peak
	if math.IsInf(limit, 1) {
		return unlimited(t)
	}
	raised := func(sweep *closedloop.Sweep) float64 {
		return max(
			sweep.Highest(func(s, ks lti.Matrix) float64 { return family.Raised(s.Norm(), f.Exposure(ks)) }),
			sweep.Highest(func(s, ks lti.Matrix) float64 { return family.Raised(s.Complement().Norm(), f.Exposure(ks)) }))
	}
	c, where := &verdict.Check{Name: "peak", Value: raised(nominal), Limit: limit}, ""
	for _, model := range f.Plausible {
		c.Value = max(c.Value, raised(t.On(model).Sweep()))
		where = fmt.Sprintf(" on %d plausible models", 1+len(f.Plausible))
	}
	if f.Unexplained != nil {
		where += ", allowing for all that they leave unexplained"
	}
	c.Passed = c.Value <= c.Limit
	c.Detail = fmt.Sprintf("S and T peak at %.3f at most%s; the limit is %.4g", c.Value, where, limit)
	if c.Passed || f.Unexplained == nil {
		t.Raise(c.Value)
		return c
	}
	// That allowance is a bound, which soars once the small-gain theorem fails. It is no peak that the loop has.
	modelled := slices.Max(f.Peaks(t.Controller))
	t.Raise(modelled)
	c.Detail = fmt.Sprintf("S and T peak at %.3f at most on the plausible models, and what those leave unexplained "+
		"may raise that; the limit is %.4g", modelled, limit)
	return c
}

// unlimited finds the peak where it has no limit. The loop must still be stable with all that the models leave unexplained.
func unlimited(t *judge.Trial) *verdict.Check {
	t.Raise(slices.Max(t.Family.Peaks(t.Controller)))
	exposure := t.Sweep.Highest(func(_, ks lti.Matrix) float64 { return t.Family.Exposure(ks) })
	if t.Lost || exposure >= 1 {
		return &verdict.Check{Name: "peak", Detail: "the loop may be unstable with what the log leaves open"}
	}
	return nil
}

// fineDetail is the looser limit on the perturbed models.
var fineDetail = judge.Requirement{
	Bound:  func(f *shape.Frequency) { f.Keep(f.Perturbed, family.LoosePeak(f.Limits.Peak)) },
	Check:  detail,
	OfPeak: true,
}

// detail tests that the loop does not lean on what the log cannot prove.
func detail(t *judge.Trial) *verdict.Check {
	if t.Lost || len(t.Family.Perturbed) == 0 || math.IsInf(t.Wanted.Peak, 1) {
		return nil
	}
	c := &verdict.Check{Name: "detail", Limit: family.LoosePeak(t.Wanted.Peak)}
	for _, model := range t.Family.Perturbed {
		c.Value = max(c.Value, linalg.Bounded(t.On(model).Sweep().Height()))
	}
	c.Passed = c.Value <= c.Limit
	c.Detail = fmt.Sprintf("on %s with another dead time or without some fine detail, S and T peak at %.3f at most; the limit is "+
		"%.3g",
		phrase.Count(len(t.Family.Perturbed), "model"), c.Value, c.Limit)
	return c
}
