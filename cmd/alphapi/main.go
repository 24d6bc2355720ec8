// Alphapi designs H∞ controllers offline, from logs or a model.
package main

import (
	"context"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"

	"alphapi/internal/cli"
)

// version is set by the Makefile.
var version = "devel"

const (
	// softMemoryLimit has the collector work harder near the size of the largest logs, so
	// that they fit in an address space of 2 GB, of which the runtime reserves over half.
	softMemoryLimit = 368<<20 + ballastSize
	// garbagePercent is that of the heap which may be garbage. The heap of a long log is mostly rows, which hold no pointers,
	// so a collection costs little.
	garbagePercent = 25
	// ballastSize leaves room for 16 MiB of garbage in any heap.
	ballastSize = 16 << 20 * 100 / garbagePercent
)

// ballast is never touched, and so takes no memory. It keeps the collector from running all the time
// while a search makes small matrices in a small heap.
var ballast = make([]byte, ballastSize)

func main() {
	defer runtime.KeepAlive(ballast)
	spareAddressSpace()
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(softMemoryLimit)
	}
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(garbagePercent)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	status := cli.Run(ctx, version, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}
