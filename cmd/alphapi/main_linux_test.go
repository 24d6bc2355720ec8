package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"alphapi/internal/dev/testkit"
)

func build(tb testing.TB) string {
	binary := filepath.Join(tb.TempDir(), "alphapi")
	command := exec.Command("go", "build", "-o", binary, ".")
	command.Env = append(os.Environ(), "CGO_ENABLED=0") // as it is packaged
	if output, err := command.CombinedOutput(); err != nil {
		tb.Fatalf("%v: %s", err, output)
	}
	return binary
}

// The log is a pipe that stays open, so only the signal can end the command.
func TestInterruptKeepsEarlierOutput(t *testing.T) {
	directory := t.TempDir()
	log, output := filepath.Join(directory, "log.csv"), filepath.Join(directory, "result.json")
	if err := syscall.Mkfifo(log, 0o600); err != nil {
		t.Fatal(err)
	}
	testkit.WriteFile(t, output, "earlier")
	var messages strings.Builder
	command := exec.CommandContext(t.Context(), build(t), "learn", "../../examples/spring.toml", log, "-o", output)
	command.Stderr = &messages
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	// Opening blocks until the command has opened its end.
	pipe := testkit.Must(os.OpenFile(log, os.O_WRONLY, 0))
	defer pipe.Close()
	if err := command.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	testkit.WantError(t, command.Wait(), "exit status 130")
	if got := messages.String(); got != "error: interrupted\n" {
		t.Errorf("messages: %q", got)
	}
	if testkit.ReadFile(output) != "earlier" || len(testkit.Must(os.ReadDir(directory))) != 2 {
		t.Error("the earlier output was changed, or a file was left behind")
	}
}
