package grow

import (
	"context"

	"alphapi/internal/design/state/dissipation"
	"alphapi/internal/design/state/game"
	"alphapi/internal/design/state/iterate"
	"alphapi/internal/design/state/model"
)

// Stage is the design over one set of points, with its quickly checked set.
type Stage struct {
	*growth
	iterate.Trajectory
	fit, heldOut [][]float64
	set          dissipation.Set
}

// Controller returns the stage's weights with their game.
func (s *Stage) Controller() *game.Controller { return game.NewController(s.g, s.Weights) }

func (s *Stage) usable() bool { return s != nil && s.set.Level > 0 }

// larger reports whether s has a clearly larger set than other.
func (s *Stage) larger(other *Stage) bool {
	return s.usable() && (!other.usable() || s.set.LogVolume > other.set.LogVolume+clearlyLarger)
}

// check finds the stage's set, if it converged to within any stated tolerance.
func (s *Stage) check(ctx context.Context, effort dissipation.Effort) *Stage {
	s.set = dissipation.Set{}
	if tolerance := s.settings.ResidualTolerance; s.Failure == "" && (tolerance == 0 || s.residual() <= tolerance) {
		s.set = s.Loop(s.Controller(), s.shape).Search(ctx, s.Domain, effort)
	}
	return s
}

func (s *Stage) measure() iterate.Measurement {
	return s.collocation(s.fit, s.heldOut).Measure(game.NewController(s.padded(), s.Weights))
}

func (s *Stage) residual() float64 {
	m := s.measure()
	return max(m.Residuals.Fit, m.Residuals.HeldOut)
}

// repeat redoes a stage on another model.
func (s *Stage) repeat(ctx context.Context, on *model.Model) (game.Weights, bool) {
	settings := s.settings
	settings.Iteration = settings.Iteration.Quiet()
	gr := newGrowth(on, settings, s.g, s.padding, s.shape)
	if gr == nil {
		return game.Weights{}, false
	}
	if game.IsLinear(s.Controller()) {
		return s.g.LinearWeights(gr.reference.P(), gr.reference.Gain()), true
	}
	again, err := gr.solve(ctx, s.fit, s.heldOut, s.Critic)
	return again.Weights, err == nil && again.Failure == ""
}

// filled reports whether the stage's set reaches the edge of the domain.
func (s *Stage) filled() bool { return s.usable() && s.set.Filled }

// IsPadded reports whether Q was raised in the design.
func (s *Stage) IsPadded() bool { return s.padding != nil }

// Evidence measures the stage's controller c, and its error if the model is a fit.
func (s *Stage) Evidence(ctx context.Context, c *game.Controller) iterate.Measurement {
	var m iterate.Measurement
	if s.fit != nil {
		m = s.measure()
	}
	if s.settings.ResidualTolerance == 0 {
		m.Advice = ""
	}
	m.AddFitError(s.Model, c, func(replica *model.Model) (game.Weights, bool) { return s.repeat(ctx, replica) })
	return m
}
