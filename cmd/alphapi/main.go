// Alphapi designs H∞ state-feedback controllers offline, from logs or a model.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"alphapi/internal/app/cli"
)

// version is set by the Makefile.
var version = "devel"

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	status := cli.Run(ctx, version, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}
