package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"alphapi/internal/dev/testkit"
)

func writing(text string, failure error) func(io.Writer) error {
	return func(w io.Writer) error {
		testkit.Must(io.WriteString(w, text))
		return failure
	}
}

func TestFailureLeavesTheFileAlone(t *testing.T) {
	directory := t.TempDir()
	path := testkit.WriteFile(t, filepath.Join(directory, "out"), "old")
	testkit.WantError(t, Write(path, writing(string(make([]byte, 1<<20)), io.ErrClosedPipe)), "closed pipe")
	if testkit.ReadFile(path) != "old" || len(testkit.Must(os.ReadDir(directory))) != 1 {
		t.Error("the file was changed, or another was left behind")
	}
	testkit.WantError(t, Write(filepath.Join(directory, "absent", "out"), writing("new", nil)), filepath.Join("absent", "out"))
}

func TestLinkAndModeAreKept(t *testing.T) {
	directory := t.TempDir()
	path, link := testkit.WriteFile(t, filepath.Join(directory, "out"), "old"), filepath.Join(directory, "link")
	if err := os.Symlink(path, link); err != nil {
		t.Skip(err)
	}
	mode := testkit.Must(os.Stat(path)).Mode()
	if err := Write(link, writing("new", nil)); err != nil {
		t.Fatal(err)
	}
	if text, now := testkit.ReadFile(path), testkit.Must(os.Stat(path)).Mode(); text != "new" || now != mode {
		t.Errorf("the target holds %q with mode %v, want %v", text, now, mode)
	}
}

func TestDanglingLinkIsFollowed(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := errors.Join(os.Mkdir("runs", 0o700), os.Symlink("runs/next", "link"), os.Symlink("../out", "runs/next"), os.Symlink("loop", "loop")); err != nil {
		t.Skip(err)
	}
	if err := Write("link", writing("new", nil)); err != nil || testkit.ReadFile("out") != "new" || testkit.Must(os.Readlink("link")) != "runs/next" {
		t.Errorf("the link was not followed: %v", err)
	}
	testkit.WantError(t, Write("loop", writing("new", nil)), "too many levels")
}

func TestReadOnlyFileIsRefused(t *testing.T) {
	path := testkit.WriteFile(t, filepath.Join(t.TempDir(), "out"), "old")
	if err := os.Chmod(path, 0o444); err != nil {
		t.Fatal(err)
	}
	if testkit.WantError(t, Write(path, writing("new", nil)), "read-only"); testkit.ReadFile(path) != "old" {
		t.Error("the file was replaced")
	}
}
