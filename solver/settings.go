package solver

import (
	"cmp"

	"alphapi/internal/clean/dataset"
	"alphapi/internal/design/shared/newton"
	"alphapi/internal/design/state/game"
	"alphapi/internal/design/state/iterate"
	"alphapi/internal/verdict"
)

// IterationLimit is the largest value of Settings.MaxIterations.
const IterationLimit = newton.IterationLimit

// Settings controls a design. A nil pointer and the zero value both give the
// defaults.
type Settings struct {
	// Alpha is the step size, in (0, 1]. Zero chooses it at each iteration:
	// a full step, unless that would do too little for the residual.
	Alpha float64
	// Tolerance ends the iteration when both the change in the weights and
	// the relative size of a full step are below it. Zero means 1e-7.
	Tolerance float64
	// MaxIterations bounds the iterations from each start. Zero means 100/α,
	// at most 5,000.
	MaxIterations int
	// Initial is tried before Start. Parts left nil are zero, except that nil
	// policies are derived from the critic. Solve uses only the critic.
	Initial *Weights
	// Start is empty, meaning StartAuto, or StartZero or StartRiccati.
	Start Start

	// Method chooses the variant. For Solve, empty means ModelBased. For Learn,
	// anything but OffPolicy and FittedModel means the one of those with the
	// lower estimated error.
	Method Method
	// Plain runs the paper's iteration as it stands: off-policy on plain
	// intervals for Learn, and over the whole region at once for Solve. The
	// checks are the same.
	Plain bool
	// Window is the length in seconds of the smooth windows over a log. Zero
	// chooses it from the data, and uses plain intervals if there is no noise.
	Window float64
	// Interval is the length in seconds of one plain interval. For a
	// log, zero means ten rows, or fewer if the log is short. OnPolicy
	// shortens it to suit the plant.
	Interval float64
	// MaxStep is the longest time step of a log that is not a gap. Zero
	// judges each step against its neighbours.
	MaxStep float64
	// Recording describes what the logs hold. Solve uses only its Rates, which are
	// then estimated in the sampled loop.
	Recording Recording
	// Period is the time in seconds between updates of the control. The loop is
	// checked as it will run at that period. For Learn, zero means the logs' step.
	// For Solve, it means a continuous loop.
	Period float64

	// ResidualTolerance is the largest relative residual that is accepted.
	// Zero means 0.1, except that a design with a held curvature is then
	// judged by its guarantee alone.
	ResidualTolerance float64
	// MinGamma searches for the least level at which a result is accepted.
	// Problem.Gamma is then only a first guess, and may be zero.
	MinGamma bool

	// Plants, if it is not nil, has Solve check its controller over the ranges of some parameters. The loop must
	// be stable throughout and, unless MinGamma is set, meet the level. Learn does not use it.
	Plants *Plants
	// Progress, if not nil, is called after every iteration.
	Progress func(gamma float64, it Iteration)
}

// Validate returns a *FieldError for the first field that is invalid for p,
// or nil.
func (s *Settings) Validate(p Problem) error {
	_, _, err := prepare(p, s)
	return err
}

// prepare validates a problem and its settings and fills in their defaults.
func prepare(p Problem, given *Settings) (*game.Game, Settings, error) {
	s := *cmp.Or(given, &Settings{})
	if s.MinGamma {
		p.Gamma = cmp.Or(p.Gamma, 1)
	}
	g, err := game.New(p)
	if err != nil {
		return nil, s, err
	}
	err = cmp.Or(
		newton.Complete(s.Alpha, &s.Tolerance, &s.MaxIterations),
		dataset.ValidateTimes(s.Period, s.MaxStep),
		verdict.Within(verdict.Bound{Field: "Interval", Value: s.Interval, Most: 1e12},
			verdict.Bound{Field: "Window", Value: s.Window, Most: 1e12},
			verdict.Bound{Field: "ResidualTolerance", Value: s.ResidualTolerance, Most: 1}),
	)
	if err != nil {
		return nil, s, err
	}
	s.Start = cmp.Or(s.Start, StartAuto)
	if s.Start != StartAuto && s.Start != StartZero && s.Start != StartRiccati {
		return nil, s, verdict.Invalid("Start", `must be "auto", "zero" or "riccati", not %.40q`, s.Start)
	}
	if err := s.Plants.Validate(); err != nil {
		return nil, s, verdict.Invalid("Uncertainty", "%v", err)
	}
	if s.MinGamma && g.Nw == 0 {
		return nil, s, verdict.Invalid("MinGamma", "a problem with no disturbances has no least γ")
	}
	if s.Plain && (s.Window > 0 || s.Method == FittedModel || g.Open != nil) {
		return nil, s, verdict.Invalid("Plain", "the paper's iteration has no smooth windows, fitted model or automatic bases")
	}
	if err := g.ValidateRecording(s.Recording); err != nil {
		return nil, s, err
	}
	if s.Initial != nil && g.Open != nil {
		return nil, s, verdict.Invalid("Initial", "weights need a basis; give the critic's degrees")
	}
	if s.Initial != nil {
		if err := g.ValidateWeights(g.Complete(*s.Initial)); err != nil {
			return nil, s, verdict.Invalid("Initial", "%v", err)
		}
	}
	return g, s, nil
}

// iteration returns the settings that the iteration itself uses.
func (s Settings) iteration() iterate.Settings {
	return iterate.Settings{Alpha: s.Alpha, Tolerance: s.Tolerance, MaxIterations: s.MaxIterations,
		OnPolicy: s.Method == OnPolicy, Interval: s.Interval, Progress: s.Progress}
}
