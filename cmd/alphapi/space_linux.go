//go:build cgo

package main

import (
	"math"
	"os"
	"syscall"
)

// threadStack is the most address space for the C stack of a thread. Only the runtime's own scheduler runs on it.
const threadStack = 1 << 20

// spareAddressSpace starts the command afresh with a frugal C library, if its address space is limited.
//
// Where cgo is available, package net links that library. It then reserves 64 MiB of heap and 8 MiB of stack for each thread,
// and takes the settings against that only at the start of a process.
func spareAddressSpace() {
	const arenas = "MALLOC_ARENA_MAX"
	var space, stack syscall.Rlimit
	_, set := os.LookupEnv(arenas)
	if syscall.Getrlimit(syscall.RLIMIT_AS, &space) != nil || space.Cur == math.MaxUint64 || set {
		return
	}
	if syscall.Getrlimit(syscall.RLIMIT_STACK, &stack) == nil {
		stack.Cur = min(stack.Cur, threadStack)
		_ = syscall.Setrlimit(syscall.RLIMIT_STACK, &stack) // the stacks are the lesser part
	}
	if program, err := os.Executable(); err == nil {
		_ = syscall.Exec(program, os.Args, append([]string{arenas + "=1"}, os.Environ()...)) // if it fails, this process goes on
	}
}
