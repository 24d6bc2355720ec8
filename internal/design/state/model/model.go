// Package model holds the plant that a design works on, given or fitted: it
// linearises the plant and the cost, and closes loops around them.
package model

import (
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/design/state/dissipation"
	"alphapi/internal/design/state/game"
	"alphapi/internal/fit/identify"
	"alphapi/internal/fit/unmodelled"
	"alphapi/internal/kernel/riccati"
	"alphapi/sampled"
	"alphapi/sim"
)

// Model is a plant, given or fitted, with its linear part and the states that
// it speaks for.
type Model struct {
	Plant *sim.Plant
	// Local is the plant's linear part with the quadratic part of the cost.
	// LocalName says where that comes from.
	Local     riccati.Problem
	LocalName string
	// Linear is set if Local is the whole plant and cost.
	Linear bool

	// Box holds the origin, and Domain is where a guarantee may reach. It is
	// Mirrored if it had to be widened to surround the origin.
	Box      game.Box
	Domain   dissipation.Domain
	Mirrored bool
	// Limits has the range of each control, as a deviation, or is nil.
	Limits []sampled.Limit
	// Kink describes a corner in the plant at the origin, if there is one.
	Kink string

	// Fit is nil unless the plant is fitted to a log. There is then a replica
	// for each of the fit's replicates, and Other is for its other model, or nil.
	Fit      *identify.Fit
	Replicas []*Model
	Other    *Model
	// Second is the second opinion on the log.
	Second *unmodelled.Opinion
}

// Given returns the model of a plant over a region. An error is a *FieldError.
func Given(g *game.Game, plant *sim.Plant, region game.Box) (Model, error) {
	m := Model{Plant: plant, Box: region, LocalName: "the plant's linearisation"}
	if err := m.setTangent(g); err != nil {
		return m, err
	}
	m.Limits = sampled.Deviations(g.Limits, g.Controls, g.OperatingPoint)
	m.Box, m.Mirrored = region.AroundOrigin()
	m.Domain = dissipation.Box(m.Box.Lower, m.Box.Upper)
	return m, nil
}

// Fitted returns the model of a fit, over the states that its log visited.
// Entries says how each of the game's inputs relates to the logged ones.
func Fitted(g *game.Game, fit *identify.Fit, entries []identify.Entry) (Model, error) {
	m := Model{Fit: fit, LocalName: "the linear model fitted to the log", Local: riccati.Problem{R: g.R}}
	lower, upper := fit.Log.Range()
	m.Box = game.Box{Lower: lower[:g.Nx], Upper: upper[:g.Nx]}.WithOrigin()
	m.Limits = loggedLimits(g, lower[g.Nx:], upper[g.Nx:])
	visited := fit.Log.Points(max(samplePoints, hullValues/g.Nx))
	for i, x := range visited {
		visited[i] = x[:g.Nx]
	}
	domain, surrounds := dissipation.Hull(visited)
	m.Domain, m.Mirrored = domain, !surrounds
	if err := m.setCost(g, m.Box.Points(samplePoints)); err != nil {
		return m, err
	}
	m.Linear = m.Linear && fit.Linear()
	with := func(dynamics *identify.Model) *Model {
		other := m
		dynamics = dynamics.WithInputs(entries)
		other.Local.A, other.Local.Inputs = dynamics.LinearPart()
		other.Plant = dynamics.Plant(g.Nu)
		return &other
	}
	whole := with(fit.Model)
	for _, replicate := range fit.Replicates {
		whole.Replicas = append(whole.Replicas, with(replicate))
	}
	if fit.Other != nil {
		whole.Other = with(fit.Other)
	}
	return *whole, nil
}

// loggedLimits returns the given limits and, for the other controls, the range of
// deviations that a log used. A range that barely surrounds the operating point
// is joined to its mirror image, as the states' is.
func loggedLimits(g *game.Game, lower, upper []float64) (limits []sampled.Limit) {
	for j, name := range g.Controls {
		limit := sampled.Limit{Low: lower[j], High: upper[j]}
		far := max(-lower[j], upper[j])
		if given, ok := g.Limits[name]; ok {
			limit = sampled.Limit{Low: given.Low - g.OperatingPoint[name], High: given.High - g.OperatingPoint[name]}
		} else if min(-lower[j], upper[j]) <= dissipation.Surrounding*far {
			limit = sampled.Limit{Low: -far, High: far}
		}
		limits = append(limits, limit)
	}
	return limits
}

// SetWeight gives the model, and those that go with it, another R.
func (m *Model) SetWeight(r mat.Symmetric) {
	m.Local.R = r
	for _, replica := range m.Replicas {
		replica.SetWeight(r)
	}
	if m.Other != nil {
		m.Other.SetWeight(r)
	}
}

// Points returns enough states, spread over the box, to fit any of g's bases.
func (m *Model) Points(g *game.Game) [][]float64 {
	return m.Box.Points(max(samplePoints, 2*max(g.Nc, g.Na, g.Nd)))
}

// Exact reports whether the plant was given, or fits its log to within the
// accuracy asked of a model.
func (m *Model) Exact() bool { return m.Fit == nil || m.Fit.Error < riccati.Accuracy }
