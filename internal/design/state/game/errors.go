package game

import (
	"errors"
	"fmt"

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
}

func (e *ExcitationError) Error() string {
	return fmt.Sprintf(
		"poor excitation: %s, so these terms cannot be identified: %s; drive every input with its own test signal, on top of any feedback, "+
			"add runs from other initial states, or remove the terms",
		e.Cause,
		phrase.List(e.Terms, 24),
	)
}
