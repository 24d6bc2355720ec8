package game

import (
	"maps"
	"slices"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/verdict"
)

// BetweenRows says what a log's inputs do from one row to the next.
type BetweenRows string

// The ways between rows.
const (
	// Hold keeps a row's inputs until the next row.
	Hold BetweenRows = "hold"
	// Linear suits inputs that are samples of a smooth signal.
	Linear BetweenRows = "linear"
)

// Recording describes logs that do not simply hold every signal. The zero value
// is for logs that do, with held inputs.
//
// A sample leaves out the states in Rates and the disturbances in Unlogged, and
// has the rest in their declared order. It may instead have all the states, or
// all the disturbances, and those that are not logged are then ignored. Either
// map calls for the FittedModel method.
type Recording struct {
	// BetweenRows is empty, meaning Hold, or Linear.
	BetweenRows BetweenRows
	// Rates maps a state that is not logged to the state whose derivative it is.
	// That may be a rate itself, once.
	Rates map[string]string
	// Unlogged says how each disturbance that is not logged enters the plant.
	Unlogged map[string]Entry
}

// Entry says how a disturbance enters the plant. Set exactly one field.
type Entry struct {
	// Control names the control that it adds to.
	Control string
	// Column is its column of K, with an element per state.
	Column []float64
}

// Logged returns the names, of states or of disturbances, that the logs hold.
func (r Recording) Logged(names []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		_, rate := r.Rates[name]
		_, unlogged := r.Unlogged[name]
		return rate || unlogged
	})
}

// Partial reports whether some signal is not logged.
func Partial(r Recording) bool { return len(r.Rates)+len(r.Unlogged) > 0 }

// ValidateRecording returns a *FieldError if r does not suit the game.
func (g *Game) ValidateRecording(r Recording) error {
	if !slices.Contains([]BetweenRows{"", Hold, Linear}, r.BetweenRows) {
		return verdict.Invalid("BetweenRows", "must be %q or %q, not %.40q", Hold, Linear, r.BetweenRows)
	}
	var seen []string
	for _, name := range slices.Sorted(maps.Keys(r.Rates)) {
		of := r.Rates[name]
		switch {
		case !slices.Contains(g.States, name) || !slices.Contains(g.States, of):
			return verdict.Invalid("Rates", "%.70q and %.70q must both be states", name, of)
		case slices.Contains(seen, of):
			return verdict.Invalid("Rates", "%s has two rates", of)
		case r.Rates[r.Rates[of]] != "":
			return verdict.Invalid("Rates", "%s must be the first or second derivative of a logged state", name)
		case g.OperatingPoint[name] != 0:
			return verdict.Invalid("OperatingPoint", "%s is a rate, so its steady value is 0", name)
		}
		seen = append(seen, of)
	}
	for _, name := range slices.Sorted(maps.Keys(r.Unlogged)) {
		switch e := r.Unlogged[name]; {
		case !slices.Contains(g.Disturbances, name):
			return verdict.Invalid("Unlogged", "%.70q is not a disturbance", name)
		case e.Column == nil && !slices.Contains(g.Controls, e.Control):
			return verdict.Invalid("Unlogged", "%s enters as %.70q, which is not a control", name, e.Control)
		case e.Column != nil && (e.Control != "" || len(e.Column) != g.Nx || !linalg.Finite(e.Column)):
			return verdict.Invalid("Unlogged", "%s needs either a control or a column of %d finite numbers", name, g.Nx)
		}
	}
	return nil
}

// BySignal names values that have one element for each state and logged input.
func (g *Game) BySignal(r Recording, values []float64) map[string]float64 {
	named := map[string]float64{}
	for k, name := range slices.Concat(g.States, r.Logged(g.Signals()[g.Nx:])) {
		named[name] = values[k]
	}
	return named
}
