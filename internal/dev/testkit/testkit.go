// Package testkit holds the helpers that several packages' tests share.
package testkit

import (
	"flag"
	"math"
	"os"
	"runtime/debug"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// Main runs a package's tests with a fixed seed for its property tests.
// The -rapid.seed flag overrides it.
func Main(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if flag.Lookup(name) == nil {
			continue
		}
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	// The tests make many small matrices in a small heap.
	debug.SetGCPercent(1000)
	debug.SetMemoryLimit(512 << 20)
	os.Exit(m.Run())
}

// WantError fails the test unless err's message contains every part.
func WantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Errorf("no error, want one containing %q", parts)
		return
	}
	WantText(t, err.Error(), parts...)
}

// WantText fails the test unless text contains every part.
func WantText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%.2000s", part, text)
		}
	}
}

// Must returns value, and panics, failing the test, if err is not nil.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// ReadFile returns a file's text, and panics if it cannot be read.
func ReadFile(path string) string { return string(Must(os.ReadFile(path))) }

// WriteFile writes a file and returns its path.
func WriteFile(t *testing.T, path, text string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// WantClose fails the test unless got is within tolerance of want, relative to
// want's largest element.
func WantClose(t *testing.T, name string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) || floats.HasNaN(got) ||
		!(floats.Distance(got, want, math.Inf(1)) <= tolerance*floats.Norm(want, math.Inf(1))) {
		t.Errorf("%s = %v, want %v to %g", name, got, want, tolerance)
	}
}

// Campaign skips a test that runs many designs or a very hard one, unless CAMPAIGNS is set, as "make campaigns" does.
func Campaign(t *testing.T) {
	if os.Getenv("CAMPAIGNS") == "" {
		t.Skip("a campaign; make campaigns runs it")
	}
}
