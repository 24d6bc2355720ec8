package solver

import (
	"math"

	"alphapi/internal/design/state/game"
	"alphapi/internal/design/state/iterate"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/riccati"
)

// starts lists the starts in the order in which they are tried.
func (d *design) starts() (starts []Start) {
	if d.settings.Initial != nil {
		starts = append(starts, StartInitial)
	}
	switch {
	case d.settings.Start != StartAuto:
		return append(starts, d.settings.Start)
	case linalg.SpectrumOf(d.Local.A).Stable():
		starts = append(starts, StartZero, StartRiccati)
	default:
		starts = append(starts, StartRiccati, StartZero)
	}
	if !d.Linear {
		starts = append(starts, StartHighGain)
	}
	return starts
}

// tryStarts returns the best result of an attempt from each start.
func (d *design) tryStarts(attempt func(Start) (*Result, error)) (best *Result, err error) {
	var notes []string
	for _, start := range d.starts() {
		if start == StartHighGain && best.Status == Accepted {
			break
		}
		r, err := attempt(start)
		if err != nil {
			return nil, err
		}
		r.Start = start
		if start == StartInitial && r.Status != Accepted {
			notes = setAside(r)
		}
		if best == nil || better(r, best) {
			best = r
		}
		if best.Status == Accepted && (start == StartInitial || best.Residuals.Fit < closeFit) {
			break
		}
	}
	if best.Start != StartInitial {
		best.Warnings = append(best.Warnings, notes...)
	}
	return best, nil
}

func setAside(r *Result) []string {
	return []string{"the initial weights were set aside, because from them " + r.Reason}
}

// failures counts a result's failed checks. One that stopped short of its
// guarantee counts as worse than one that failed only that.
func failures(r *Result) (count int) {
	if r.Status == NotConverged {
		return math.MaxInt
	}
	for _, c := range r.Checks {
		if !c.Passed {
			count++
		}
		if !c.Passed && c.Name != "guarantee" {
			count++
		}
	}
	return count
}

// better prefers fewer failed checks, and then a clearly lower residual.
func better(a, b *Result) bool {
	if fa, fb := failures(a), failures(b); fa != fb {
		return fa < fb
	}
	return a.Residuals.Fit < clearlyLower*b.Residuals.Fit
}

// startWeights returns the weights of a start.
func (d *design) startWeights(g *game.Game, start Start, reference riccati.Solution) Weights {
	var w Weights
	switch start {
	case StartInitial:
		w = *d.settings.Initial
	case StartRiccati:
		w.Critic = iterate.QuadraticCritic(g, &d.Model, reference.P())
	case StartHighGain:
		p := reference.P()
		p.Scale(highGain, p)
		w.Critic = iterate.QuadraticCritic(g, &d.Model, p)
	}
	return iterate.WithPolicies(g, &d.Model, w, reference)
}
