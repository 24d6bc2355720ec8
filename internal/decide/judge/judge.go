// Package judge judges every controller in one way: by a list of requirements, over all that is known of its plant. It makes no
// difference where the controller came from, and its Record is the only verdict.
package judge

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/verdict"
)

// A Requirement is one thing that a loop must do. Each of its parts may be nil.
type Requirement struct {
	// Bound is how a search keeps it.
	Bound shape.Bound
	// Check tests a controller as it is delivered, on models with their delays in full, and with none of the search's figures.
	// It returns nil if it does not apply, and may add figures and warnings to the record.
	Check func(*Trial) *verdict.Check
	// OfPeak is set if that is a limit on the record's Peak. Failing is what is said of a failure, in place of its detail.
	OfPeak  bool
	Failing string
	// Retry says how a search goes on after that check failed. By default it retreats.
	Retry func(*Trial, *Search) Step
	// Shortfall returns the check to report if this is what a search missed by most.
	Shortfall func(w Wanted, c shape.Candidate) *verdict.Check
	// Advice is given with any refusal.
	Advice string
}

// Search is one whose latest Candidate failed a check.
type Search struct {
	Candidate shape.Candidate
	Limits    shape.Limits
	// Floor is the least noise gain that is worth asking for.
	Floor float64
	// Retreated is set once it has no retreat left. Retries counts the steps that this requirement has asked for instead.
	Retreated bool
	Retries   int
}

// Step is what a search does next.
type Step int

// The steps.
const (
	Retreat Step = iota // resume within tighter limits
	Resume              // resume within the Limits as they now are
	Restart             // search again from the start
	Widened             // search on the family, which has gained a model
	GiveUp              // no gentler controller would pass
)

// Wanted has the limits that the user may set.
type Wanted struct {
	// Peak is the limit on S and T. Noise is that on KS, as the family weighs it, and
	// NoiseInWords says what it stands for. Noise may be infinite, and so may Peak if no search is to keep it.
	Peak, Noise  float64
	NoiseInWords string
	Integral     bool
}

// Limits returns them as a search takes them.
func (w Wanted) Limits() shape.Limits { return shape.Limits{Peak: w.Peak, Noise: w.Noise} }

// Bench is what controllers are judged on, and against.
type Bench struct {
	Family *family.Family
	Wanted Wanted
	// Requirements are checked in order. The first must be the loop's stability on the nominal model.
	Requirements []Requirement
}

// Trial is one controller under test.
type Trial struct {
	Context context.Context
	*Record
	Bench
	// Nominal is the loop on that model, in the family's units. Sweep is set once it is known to be stable.
	Nominal closedloop.Feedback
	Sweep   *closedloop.Sweep
	// Lost is set once the loop is unstable on another model.
	Lost bool
	// Failed is the place of the first requirement that failed.
	Failed int
}

// On returns the loop on another of the family's models.
func (t *Trial) On(model lti.Ported) closedloop.Feedback { return t.Nominal.On(t.Family.Exact(model)) }

// Judge fills in the verdict, checks, figures and warnings of a record's Controller. It stops at the first check that fails,
// except for the present tuning, whose figures are wanted for as long as it is stable. Once ctx ends, it fails.
func (b Bench) Judge(ctx context.Context, r *Record) *Trial {
	r.OnPoints, r.Weighted = nil, nil
	r.Passed, r.Checks, r.Warnings, r.Failings, r.Peak, r.Loop, r.Steps = true, nil, nil, nil, nil, nil, nil
	t := &Trial{Context: ctx, Record: r, Bench: b, Nominal: b.Family.Close(r.Controller)}
	var overPeak bool
	for k, q := range b.Requirements {
		if q.Check == nil || !r.Passed && (r.Kind != Present || t.Sweep == nil) {
			continue
		}
		lost := t.Lost
		c := q.Check(t)
		if c == nil {
			continue
		}
		if c.Passed = c.Passed && ctx.Err() == nil; r.Passed {
			t.Failed = k
		}
		switch r.Add(*c); {
		case c.Passed || lost && c.Value <= Unstable:
		case t.Lost:
			r.Failings, r.Peak = []string{c.Detail}, nil
		case q.OfPeak:
			overPeak = true
		default:
			r.Failings = append(r.Failings, cmp.Or(q.Failing, strings.Replace(c.Detail, "; the limit is", ", against a limit of", 1)))
		}
	}
	if overPeak && r.Peak != nil {
		r.Failings = slices.Insert(r.Failings, 0, peakInWords(*r.Peak, b.Wanted.Peak))
	}
	return t
}

func peakInWords(peak, limit float64) string {
	switch {
	case peak <= limit:
		return "the log leaves too much open to vouch for that peak"
	case peak > 2:
		return "such a peak leaves little margin"
	}
	return fmt.Sprintf("that peak is over the limit of %.4g", limit)
}

// Raise makes the record's peak at least so high. One that is huge stands for an unstable loop.
func (t *Trial) Raise(peak float64) {
	if t.Lost = t.Lost || peak > Unstable; !t.Lost {
		t.Peak = new(max(*cmp.Or(t.Peak, &peak), peak))
	}
}

// Unstable is beyond any peak of a stable loop. linalg.Bounded leaves an infinite one above it.
const Unstable = 1e100
