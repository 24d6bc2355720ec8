package export

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/check/outputs/assess"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/result"
	"alphapi/sampled"
)

const (
	// integrating is the rate per period below which a mode is an integrator. A design's slowest other mode is far above it.
	integrating = 1e-9
	// roundingPeak is the factor by which rounding may raise the peaks.
	roundingPeak = 1.005
)

// changes returns a controller with A − I in place of A, and in Schur's form with the integrators last. Rounding then
// moves each slow pole by a share of its own rate, and leaves the integrators exact.
func changes(c sampled.Controller) sampled.Controller {
	n := len(c.A)
	if n == 0 {
		return c
	}
	s := closedloop.Import(c.Matrices)
	change := lti.Sum(s.A, -1, lti.Identity(n))
	unit, z, decaying := lti.Balancing(change), lti.Identity(n), n
	change = lti.Rescaled(change, unit, unit)
	if schur := linalg.NewSchur(lti.Sum(change, integrating, lti.Identity(n))); schur != nil {
		if vectors, count := schur.StableSubspace(); count >= 0 {
			z, decaying = vectors, count
		}
	}
	change = lti.Product(z.T(), change, z)
	size := linalg.Largest(change)
	change.Apply(func(i, _ int, v float64) float64 {
		if math.Abs(v) < 1e-13*size || i >= decaying && math.Abs(v) < integrating {
			return 0
		}
		return v
	}, change)
	into := func(m *mat.Dense) [][]float64 { return closedloop.Rows(lti.Product(z.T(), lti.Rescaled(m, unit, nil))) }
	c.A, c.B, c.C = closedloop.Rows(change), into(s.B), closedloop.Rows(lti.Product(lti.Rescaled(s.C, nil, unit), z))
	if len(c.AntiWindup) > 0 {
		c.AntiWindup = into(mat.NewDense(n, len(c.Controls), slices.Concat(c.AntiWindup...)))
	}
	return c
}

// plusIdentity returns a square matrix plus a multiple of the identity.
func plusIdentity(rows [][]float64, factor float64) (out [][]float64) {
	for i, row := range rows {
		out = append(out, slices.Clone(row))
		out[i][i] += factor
	}
	return out
}

// checkRounded puts the feedback, with its constants as they are written, through the checks of a design on the saved model.
func (u *update) checkRounded(ctx context.Context, r *result.File) error {
	if !(u.largest < sampled.Largest) {
		return &PrecisionError{"a constant is out of range"}
	}
	round := func(rows [][]float64) (out [][]float64) {
		for _, row := range rows {
			out = append(out, make([]float64, len(row)))
			for k, v := range row {
				out[len(out)-1][k] = u.rounded(v)
			}
		}
		return out
	}
	c := u.feedback
	c.A, c.B, c.C, c.D, c.AntiWindup = plusIdentity(round(c.A), 1), round(c.B), round(c.C), round(c.D), round(c.AntiWindup)
	f, err := family.Saved(r.ProgramModel(), c.Measured, c.Controls, c.Period)
	if err != nil {
		return err
	}
	wanted := assess.Wanted{Peak: math.MaxFloat64, Noise: math.Inf(1), Integral: !r.Problem.Shaping.Settings.NoIntegral}
	exact := assess.Check(ctx, f, &u.Controller, wanted)
	if exact.Passed() {
		wanted.Peak = roundingPeak * max(exact.Loop.SensitivityPeak, exact.Loop.ComplementaryPeak)
	}
	// The saved model may lack what made the exact controller pass, and rounding is not to blame for that.
	if o := assess.Check(ctx, f, &c, wanted); !o.Passed() && (exact.Passed() || len(o.Checks) < len(exact.Checks)) {
		return &PrecisionError{o.Checks[len(o.Checks)-1].Detail}
	}
	return ctx.Err()
}
