// Alphapi designs H∞ state-feedback controllers offline, from logs or a model.
package main

import (
	"context"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"alphapi/internal/cli"
)

// version is set by the Makefile.
var version = "devel"

// softMemoryLimit has the collector work harder near the size of the largest logs, so
// that they fit in an address space of 2 GB, of which the runtime reserves over half.
const softMemoryLimit = 384 << 20

func main() {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(softMemoryLimit)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	status := cli.Run(ctx, version, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}
