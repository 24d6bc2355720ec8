package verdict

import (
	"errors"
	"fmt"
	"slices"

	"alphapi/internal/kernel/phrase"
)

// ErrTooLittleData is wrapped by the error for logs with too few intervals.
var ErrTooLittleData = errors.New("too little data")

// ExcitationError reports logs that cannot determine some of the weights.
type ExcitationError struct {
	// Terms names the weights, as in "critic[x1^2]" and "actor.u1[x2]".
	Terms []string
	// Cause says what is wrong with the logs.
	Cause string
	// Advice, if it is not empty, takes the place of the usual.
	Advice string
}

func (e *ExcitationError) Error() string {
	if e.Advice != "" {
		return "poor excitation: " + e.Cause + "; " + e.Advice
	}
	return fmt.Sprintf(
		"poor excitation: %s, so these terms cannot be identified: %s; drive every input with its own test signal, on top of any feedback, "+
			"add runs from other initial states, or remove the terms",
		e.Cause,
		phrase.List(e.Terms, 24),
	)
}

// FieldError reports an invalid field of a Problem or of Settings.
type FieldError struct {
	Field string // the field's Go name
	Cause string
}

func (e *FieldError) Error() string { return e.Field + ": " + e.Cause }

// Invalid returns a *FieldError whose cause is written as by fmt.Sprintf.
func Invalid(field, format string, args ...any) error {
	return &FieldError{Field: field, Cause: fmt.Sprintf(format, args...)}
}

// Bound is a numeric field that must be from 0 up to Most.
type Bound struct {
	Field       string
	Value, Most float64
}

// Within returns a *FieldError for the first field that is out of its bounds, or nil.
func Within(bounds ...Bound) error {
	for _, b := range bounds {
		if !(b.Value >= 0 && b.Value <= b.Most) {
			return Invalid(b.Field, "must be above 0 and at most %g, not %g", b.Most, b.Value)
		}
	}
	return nil
}

// Names returns a *FieldError unless the measured signals, the controls and the disturbances
// are named apart, and are at most so many each. Field is that of the measured ones.
func Names(field string, most int, measured, controls, disturbances []string) error {
	var seen []string
	for k, names := range [][]string{measured, controls, disturbances} {
		field, least := []string{field, "Controls", "Disturbances"}[k], min(1, 2-k)
		if len(names) < least || len(names) > most {
			return Invalid(field, "has %d names; the limits are %d to %d", len(names), least, most)
		}
		for _, name := range names {
			if name == "" || slices.Contains(seen, name) {
				return Invalid(field, "the name %q is empty or used twice", name)
			}
			seen = append(seen, name)
		}
	}
	return nil
}

// Among returns a *FieldError unless each name is one of those allowed, which are of a kind, and is given once.
func Among(field string, names, allowed []string, kind string) error {
	for k, name := range names {
		if !slices.Contains(allowed, name) || slices.Contains(names[:k], name) {
			return Invalid(field, "%.70q is not %s, or is given twice", name, kind)
		}
	}
	return nil
}
