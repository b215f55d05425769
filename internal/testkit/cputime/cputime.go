//go:build unix

// Package cputime is the clock of the benchmarks that report CPU time.
package cputime

import (
	"syscall"
	"testing"
	"time"
)

// Seconds returns the user and system time that the process has used, the collector's included.
func Seconds(tb testing.TB) float64 {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		tb.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
}
