package tune

import (
	"context"
	"fmt"
	"slices"

	"alphapi/internal/decide/judge"
	"alphapi/internal/design/outputs/mixsyn"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/verdict"
)

// safePeak is the peak above which a loop leaves little margin: a gain margin of 2, and a phase margin of 29°.
const safePeak = 2

// mixedSensitivity returns that structure, which is solved for and not searched.
func (d *designer) mixedSensitivity() structure {
	return structure{kind: judge.HInfinity, realise: d.mix}
}

// mix returns the record of the controller with the least γ.
func (d *designer) mix(ctx context.Context, a *attempt, _ shape.Limits) []*judge.Record {
	f := d.Family
	p := mixsyn.Problem{Plant: f.Rig(f.Nominal), Period: f.Period, Weights: d.Weights}
	found, err := mixsyn.Design(ctx, p, mixsyn.Settings{Newton: d.Newton})
	if err != nil {
		a.Add(verdict.Check{Name: "weights", Detail: err.Error(), Advice: "change the weights as it says, or leave out [weights]"})
		return nil
	}
	d.stage("checking the controller")
	a.Shaping = &judge.Shaping{
		Gamma:      found.Gamma,
		Iterations: found.Iterations,
		FullOrder:  found.FullOrder,
		Weights:    []judge.Weight{},
	}
	a.Controller, a.LimitedBy = d.realise(found.Bilinear.InUnits(f.Outputs, f.Inputs), found.Crossover), shape.Weights
	d.Result.Notes = append(d.Result.Notes, found.Notes...)
	return []*judge.Record{a.Record}
}

// solve has the controller of a structure with no search judged. Only other weights would mend a failure.
func (d *designer) solve(ctx context.Context, f structure, wanted judge.Wanted) attempt {
	a := attempt{structure: f, hopeless: true}
	d.submit(ctx, &a, wanted, wanted.Limits())
	if k := slices.IndexFunc(a.Checks, func(c verdict.Check) bool { return !c.Passed && c.Advice == "" }); k >= 0 {
		a.Checks[k].Advice = "ask less of the loop: lower the bandwidth in weights.S, or raise weights.KS or weights.T"
	}
	if a.Passed && *a.Peak > safePeak {
		a.Warnings = append(a.Warnings, fmt.Sprintf("these weights leave a peak of %.3g, which is little margin; raise weights.S at "+
			"high frequencies, or weights.T", *a.Peak))
	}
	return a
}
