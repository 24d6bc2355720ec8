//go:build !cgo || !linux

package main

// spareAddressSpace has nothing to do where no C library reserves space for each thread.
func spareAddressSpace() {}
