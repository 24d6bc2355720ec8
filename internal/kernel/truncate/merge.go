package truncate

import (
	"slices"

	"alphapi/internal/kernel/lti"
)

const (
	// alike is the difference between two growth rates, against the greater, within which
	// they may be those of one mode.
	alike = 0.2
	// leastMirror is the least distance at which modes are mirrored. At a smaller one, a
	// double integrator would outweigh a single one by any factor.
	leastMirror = 1e-3
)

// MergeUnstable returns s without the spare copies of its modes right of an edge, which
// is negative. A copy is a mode that matters less than a share of another with about its
// rate. A transfer matrix whose elements share such a pole has one for each element, and
// no controller could move them all.
func MergeUnstable(s lti.System, edge, share float64) lti.System {
	stable, rest := Split(s, edge)
	if rest == nil {
		return s
	}
	var rates []float64
	for _, pole := range rest.Poles() {
		rates = append(rates, real(pole))
	}
	slices.Sort(rates)
	var merged lti.System
	for k, rate := range rates {
		group := rest
		if k+1 < len(rates) {
			if rates[k+1]-rate < max(-2*edge, alike*rates[k+1]) {
				continue
			}
			group, rest = Split(*rest, (rate+rates[k+1])/2)
			if group == nil || rest == nil {
				return s
			}
		}
		small := merge(*group, min(rate/2, rate-max(-4*edge, leastMirror)), share)
		if merged.A != nil {
			small = lti.Parallel(merged, small)
		}
		merged = small
	}
	if stable == nil {
		merged.D = s.D
		return merged
	}
	return lti.Parallel(*stable, merged)
}

// merge balances a group of modes as their mirror image about a line to their left.
func merge(group lti.System, line, share float64) lti.System {
	mirror := func(s lti.System) lti.System {
		n, _, _ := s.Dims()
		shift := lti.Identity(n)
		shift.Scale(line, shift)
		s.A = lti.Sum(shift, -1, s.A)
		return s
	}
	kept := Balance(mirror(group), share)
	if kept == nil {
		return group
	}
	return mirror(kept.System)
}
