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

// softMemoryLimit has the collector work harder near the size of the largest logs, so
// that they fit in an address space of 2 GB, of which the runtime reserves over half.
const softMemoryLimit = 384 << 20

// ballast is never touched, and so takes no memory. It keeps the collector from running all the time
// while a search makes small matrices in a small heap.
var ballast = make([]byte, 16<<20)

func main() {
	defer runtime.KeepAlive(ballast)
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(softMemoryLimit)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	status := cli.Run(ctx, version, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}
