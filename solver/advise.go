package solver

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"alphapi/internal/check/state/diagnose"
	"alphapi/internal/design/state/game"
	"alphapi/internal/kernel/phrase"
	"alphapi/internal/kernel/riccati"
	"alphapi/internal/verdict"
)

// failedAsRun reports whether a design passed every check but one of the sampled loop.
func failedAsRun(r *Result) bool {
	return r.Status == Rejected && slices.ContainsFunc(r.Checks, func(c Check) bool { return c.Name == "sampled" })
}

// advise names an R and a period at which a design that failed as run is accepted,
// having tried them.
func (d *design) advise(ctx context.Context, g *game.Game, r *Result) error {
	remedy, err := d.passingWeight(ctx, g)
	if err != nil {
		return err
	}
	var advice []string
	if remedy != "" {
		advice = append(advice, "set "+remedy+" in [cost], which was tried and passes")
	}
	if period := d.PassingPeriod(r.Controller, riccati.Solve(d.Local.At(g.Gamma))); period > 0 {
		advice = append(advice, fmt.Sprintf("set period = %g in [loop], which was tried and passes", period))
	}
	last := &r.Checks[len(r.Checks)-1]
	switch {
	case last.Advice != "":
		advice = append(advice, last.Advice)
	case d.Fit != nil && (d.Second.Free != nil || d.Fit.Log.Delay > 0):
		advice = append(advice, diagnose.OutputsAdvice)
	case advice == nil && d.Fit != nil:
		advice = append(advice, "no higher R or shorter period that was tried passes; excite the plant harder, or record for longer")
	case advice == nil:
		advice = append(advice, "no higher R or shorter period that was tried passes; shorten the period much further")
	}
	last.Advice = verdict.Either(advice...)
	r.Advice = last.Advice
	return ctx.Err()
}

// passingWeight returns the keys of the least R tried that is accepted, or nothing.
// A dearer control raises the least level, so γ rises with it if it must.
func (d *design) passingWeight(ctx context.Context, g *game.Game) (string, error) {
	progress := d.settings.Progress
	d.settings.Progress = nil
	defer func() { d.settings.Progress = progress }()
	for _, factor := range weightFactors {
		levels := []float64{g.Gamma}
		if g.Nw > 0 {
			levels = append(levels, phrase.RoundUp(g.Gamma*math.Sqrt(factor)))
		}
		for _, gamma := range levels {
			dearer, ok := g.Dearer(factor, gamma)
			if ok && d.passes(ctx, dearer) {
				return describeCost(dearer, gamma != g.Gamma), nil
			}
		}
	}
	return "", ctx.Err()
}

// passes reports whether the design is accepted for another R and γ.
func (d *design) passes(ctx context.Context, g *game.Game) bool {
	weight := d.Local.R
	d.SetWeight(g.R)
	defer d.SetWeight(weight)
	// The linear design is quick, and shows whether the whole one is worth making.
	reference := riccati.Solve(d.Local.At(g.Gamma))
	if reference.Verdict != riccati.Solved || !d.WouldRun(g.LinearController(reference.P(), reference.Gain()), reference) {
		return false
	}
	r, err := d.solveAt(ctx, g)
	return err == nil && r.Status == Accepted
}

// describeCost writes g's R, and its γ if asked, as a problem file has them.
func describeCost(g *game.Game, withGamma bool) string {
	var diagonal, rows []string
	full := false
	for i := range g.Nu {
		var row []string
		for j := range g.Nu {
			row = append(row, fmt.Sprintf("%.12g", g.R.At(i, j)))
			full = full || (i != j && g.R.At(i, j) != 0)
		}
		diagonal = append(diagonal, row[i])
		rows = append(rows, "["+strings.Join(row, ", ")+"]")
	}
	text := "R = [" + strings.Join(diagonal, ", ") + "]"
	if full {
		text = "R = [" + strings.Join(rows, ", ") + "]"
	} else if len(slices.Compact(diagonal)) == 1 {
		text = "R = " + diagonal[0]
	}
	if withGamma {
		text += fmt.Sprintf(" and gamma = %g", g.Gamma)
	}
	return text
}
