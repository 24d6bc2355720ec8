package main

import (
	"os"
	"os/exec"
	"runtime/debug"
	"syscall"
	"testing"
)

// forgetPeak lowers this process's peak memory to what it now needs. A child's peak starts from that of its parent.
func forgetPeak(b *testing.B) {
	debug.FreeOSMemory()
	if err := os.WriteFile("/proc/self/clear_refs", []byte("5"), 0); err != nil {
		b.Log("a peak may be the benchmark's own:", err)
	}
}

// peakMemory returns that of a command which has ended, in megabytes.
func peakMemory(command *exec.Cmd) float64 {
	return float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6
}
