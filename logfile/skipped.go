package logfile

import (
	"fmt"

	"alphapi/internal/kernel/phrase"
)

// MaxSkipped is the share of a log's rows that may be skipped, as not data or for a missing
// reading. More would point to a wrong separator, a damaged file or a dead sensor.
const MaxSkipped = 0.2

// stray marks the fault of one line, which does not put the others in doubt.
type stray struct{ error }

// tally counts lines of one kind, and keeps the first with its fault.
type tally struct {
	count, line int
	cause       error
}

func (t *tally) add(line int, cause func() error) {
	if t.count == 0 {
		t.line, t.cause = line, cause()
	}
	t.count++
}

// checkSkipped returns an error if too much of the log was skipped.
func (r *reader) checkSkipped() error {
	skipped, all := r.strays.count+r.missing.count, r.strays.count+r.rows
	if float64(skipped) <= MaxSkipped*float64(all) {
		return nil
	}
	first := r.strays
	if r.missing.count > first.count {
		first = r.missing
	}
	return r.errorAt(first.line, fmt.Errorf("%w; %d of %s cannot be used, and at most %s may be skipped; "+
		"check the separator, or cut the log down to its sound part", first.cause, skipped, phrase.Count(all, "row"), phrase.Percent(MaxSkipped)))
}

// warnings describes what was skipped.
func (r *reader) warnings() (warnings []string) {
	for _, kind := range []struct {
		tally
		noun, what string
	}{{r.strays, "line", "skipped, as not data"}, {r.missing, "missing reading", "left out, as gaps"}} {
		if kind.count > 0 {
			warnings = append(warnings, fmt.Sprintf("%s: %s %s; the first is at %s %d: %v",
				r.name, phrase.Count(kind.count, kind.noun), kind.what, r.table.place(), kind.line, kind.cause))
		}
	}
	return warnings
}
