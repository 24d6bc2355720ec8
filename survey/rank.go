package survey

import (
	"cmp"
	"slices"

	"alphapi/checkup"
)

// fault is a kind of finding with its cause.
type fault struct {
	kind  checkup.Kind
	cause checkup.Cause
}

// faults has the gravest first: a loop that is blind or has lost its setpoint, one that makes its own trouble, one that cannot
// act or acts too little, one that suffers from something else, and last one that is only logged badly.
var faults = []fault{
	{checkup.Sensor, checkup.Frozen}, {checkup.Sensor, checkup.Clipped}, {checkup.Saturation, checkup.Pinned},
	{checkup.Oscillation, checkup.Valve}, {checkup.Oscillation, checkup.Tuning}, {checkup.Stiction, ""},
	{checkup.Saturation, ""}, {checkup.Offset, ""}, {checkup.Sluggish, ""},
	{checkup.Oscillation, checkup.Unknown}, {checkup.Oscillation, checkup.Outside},
	{checkup.Manual, ""}, {checkup.Sensor, checkup.Coarse}, {checkup.Sensor, checkup.Compressed},
}

// rank is lower for a loop that is worse. After any finding come a loop that could not be checked, one that left a doubt, and
// one that is sound.
func (l *Loop) rank() int {
	rank := len(faults) + 3
	if l.Error != "" {
		rank = len(faults) + 1
	} else if l.Unjudged != nil {
		rank = len(faults) + 2
	}
	for _, f := range l.Findings {
		if k := slices.Index(faults, fault{f.Kind, f.Cause}); k >= 0 {
			rank = min(rank, k)
		}
		rank = min(rank, len(faults))
	}
	return rank
}

// worstFirst puts, of two loops with like faults, that with more of them first. Their sizes are in units that cannot be compared.
func worstFirst(a, b *Loop) int {
	return cmp.Or(cmp.Compare(a.rank(), b.rank()), cmp.Compare(len(b.Findings), len(a.Findings)))
}

// finding returns the loop's first of a kind, or nil.
func finding(x *checkup.Report, kind checkup.Kind) *checkup.Finding {
	if k := slices.IndexFunc(x.Findings, func(f checkup.Finding) bool { return f.Kind == kind }); k >= 0 {
		return &x.Findings[k]
	}
	return nil
}
