package rescue_test

import (
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/sourcegraph/conc"

	"alphapi/internal/kernel/rescue"
)

func broken() { panic("out of range") }

func inWorker(job func()) func() {
	return func() {
		var work conc.WaitGroup
		work.Go(job)
		work.Wait()
	}
}

func guarded(job func()) (err error) {
	defer rescue.As(&err)
	job()
	return io.EOF
}

func TestPanicComesBackAsAnError(t *testing.T) {
	for depth, job := range []func(){broken, inWorker(broken), inWorker(inWorker(broken))} {
		var caught *rescue.Error
		if err := guarded(job); !errors.As(err, &caught) {
			t.Fatalf("%d workers deep: got %v", depth, err)
		}
		if caught.Cause != "out of range" || !strings.Contains(caught.Stack, "rescue_test.broken") {
			t.Errorf("%d workers deep: cause %q, stack %s", depth, caught.Cause, caught.Stack)
		}
	}
}

func TestErrorStandsWithoutAPanic(t *testing.T) {
	if err := guarded(func() {}); err != io.EOF {
		t.Errorf("got %v", err)
	}
}
