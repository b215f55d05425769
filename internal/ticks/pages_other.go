//go:build !linux

package ticks

// large makes a slice that is about to be filled.
func large[T int64 | uint64 | uint32 | float64](n int) []T { return make([]T, n) }
