package export

import (
	"context"
	"fmt"
	"slices"

	"alphapi/internal/decide/require"
	"alphapi/internal/design/outputs/family"
	"alphapi/loopshape"
	"alphapi/result"
	"alphapi/sampled"
)

// roundingPeak is the factor by which rounding may raise the peaks.
const roundingPeak = 1.005

// check puts the whole program through its checks on the saved model: as it was saved, and with its constants as they are written.
func (u *update) check(ctx context.Context, r *result.File) error {
	f, err := family.Saved(r.ProgramModel(), u.Measured, u.Controls, u.Period)
	if err != nil {
		return err
	}
	asked := r.Problem.Shaping
	wanted := require.Installed{Integral: !asked.Settings.NoIntegral && !asked.Settings.Weights.Any(), Limits: asked.Problem.Limits}
	if own := r.Controllers().Linear(); len(own.Gains) > 1 {
		// One of several loops may have been asked for as a P.
		proportional := func(l loopshape.PIDLoop) bool { return l.Ki == 0 }
		wanted.Integral = wanted.Integral && !slices.ContainsFunc(own.Gains[:u.Held()], proportional)
	}
	wanted.Peak = asked.Settings.PeakLimit()
	peak, failed := require.Program(f, u.Program, wanted)
	switch {
	case failed != nil:
		return &ProgramError{failed.Detail}
	case u.bits == 64:
		return ctx.Err()
	case !(u.largest < sampled.Largest):
		return &PrecisionError{"a constant is out of range"}
	}
	rounded, failed := require.Program(f, u.written(), wanted)
	if failed != nil {
		return &PrecisionError{failed.Detail}
	}
	if rounded > roundingPeak*peak {
		return &PrecisionError{fmt.Sprintf("S and T peak at %.3f, and not at %.3f", rounded, peak)}
	}
	return ctx.Err()
}

// written returns the program with its matrices as the language holds them.
func (u *update) written() *sampled.Program {
	round := func(rows ...[]float64) (out [][]float64) {
		for _, row := range rows {
			out = append(out, make([]float64, len(row)))
			for k, v := range row {
				out[len(out)-1][k] = u.rounded(v)
			}
		}
		return out
	}
	p := *u.Program
	k := u.feedback
	p.A, p.B, p.C, p.D = plusIdentity(round(k.A...), 1), round(k.B...), round(k.C...), round(k.D...)
	p.AntiWindup = round(k.AntiWindup...)
	if c := u.Copy; c != nil {
		change := round(plusIdentity(c.A, -1)...)
		p.Copy = &sampled.Copy{A: plusIdentity(change, 1), B: round(c.B...), F: round(c.F...), N: round(c.N...), Waits: c.Waits}
		for _, tap := range c.Taps {
			tap.C = round(tap.C)[0]
			p.Copy.Taps = append(p.Copy.Taps, tap)
		}
	}
	return &p
}
