package diagnose

import (
	"math"
	"slices"

	"alphapi/internal/clean/record"
	"alphapi/internal/design/state/game"
	"alphapi/internal/fit/excitation"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/phrase"
	"alphapi/internal/verdict"
)

// Excitation returns an *ExcitationError if a logged signal tells nothing
// about its own effect. Logged lists the log's signals among the game's.
func Excitation(g *game.Game, log *record.Log, logged []int) error {
	points := log.Points(excitationPoints)
	signals := linalg.NewColumns(len(points), len(logged))
	for i, row := range points {
		signals.SetRow(i, row)
	}
	var policyTerms linalg.Columns
	if log.States == g.Nx && !game.HasDegree(g.Actor, 1) && 4*(len(logged)+g.Na) < len(points) {
		for i := range points {
			points[i] = points[i][:g.Nx]
		}
		policyTerms = game.Tabulate(g.Actor, points)
	}
	lower, upper := log.Range()
	var causes, terms []string
	for k, signal := range logged {
		others := slices.Concat(signals[:k], signals[k+1:], policyTerms)
		cause := "follows from the states and the other inputs, as under pure feedback"
		tolerance := dependentInput
		if signal < g.Nx {
			others = slices.Concat(signals[:k], signals[k+1:log.States])
			cause = "follows from the other states"
			tolerance = dependentState
		}
		switch flat := upper[k]-lower[k] < 1/record.MaxValue; {
		case flat && math.Abs(upper[k]+log.Origin[k]) < 1/record.MaxValue:
			cause = "is zero throughout"
		case flat && (signal < g.Nx || math.Abs(upper[k]) < 1/record.MaxValue):
			cause = "never changes"
		case 2*len(others) > len(points) || !others.Explain(signals[k], tolerance):
			continue
		}
		causes = append(causes, g.Signals()[signal]+" "+cause)
		for _, term := range g.TermsOf(signal) {
			if !slices.Contains(terms, term) {
				terms = append(terms, term)
			}
		}
	}
	if causes == nil {
		return checkInputs(g, log, logged)
	}
	return &verdict.ExcitationError{Terms: terms, Cause: phrase.List(causes, 6)}
}

// checkInputs returns an *ExcitationError if the inputs change only together.
func checkInputs(g *game.Game, log *record.Log, logged []int) error {
	var names, terms []string
	for _, j := range excitation.Confounded(log, g.AutoOperatingPoint) {
		signal := logged[log.States+j]
		names = append(names, g.Signals()[signal])
		terms = append(terms, g.TermsOf(signal)...)
	}
	if names == nil {
		return nil
	}
	return &verdict.ExcitationError{
		Terms: terms,
		Cause: "the steps of " + phrase.List(names,
			6) + " come together with those of other inputs, and are too few to tell their effects apart",
	}
}
