// Package rescue turns a panic into an error, so that a fault in one job does not end the program that runs it.
//
// Workers run in a conc.WaitGroup, which raises their panics again in the goroutine that waits. An entry point then
// needs only one deferred call of As.
package rescue

import (
	"fmt"
	"runtime/debug"

	"github.com/sourcegraph/conc/panics"
)

// Error is a panic that was caught.
type Error struct {
	Cause string // the panic's value
	Stack string // of the goroutine that first panicked
}

func (e *Error) Error() string {
	return "a fault in alphapi, not in your files, stopped this job; please report it with them: " + e.Cause
}

// As ends a panic and sets *err to an *Error that describes it. It must be deferred directly, and does nothing
// if there is no panic.
func As(err *error) {
	cause := recover()
	if cause == nil {
		return
	}
	stack := debug.Stack()
	for worker, ok := cause.(*panics.Recovered); ok; worker, ok = cause.(*panics.Recovered) {
		cause, stack = worker.Value, worker.Stack
	}
	*err = &Error{Cause: fmt.Sprint(cause), Stack: string(stack)}
}
