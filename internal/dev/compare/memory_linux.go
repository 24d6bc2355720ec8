package main

import (
	"os"
	"syscall"
)

// peakMemory returns a process's in megabytes.
func peakMemory(state *os.ProcessState) float64 {
	return float64(state.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6
}
