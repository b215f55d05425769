// Package testkit holds what tests share. Only tests import it and the packages below it.
package testkit

import (
	"math"
	"testing"
)

// Within reports whether got is at most tolerance from want. It is false if any of the three is NaN.
func Within(got, want, tolerance float64) bool {
	if got == want { // the difference of equal infinities is NaN
		return tolerance >= 0
	}
	difference := math.Abs(got - want)
	return difference <= tolerance && !math.IsInf(difference, 0)
}

// Near fails the test unless got is [Within] the tolerance of want.
// For a relative tolerance, pass a multiple of the size of want.
func Near(tb testing.TB, what string, got, want, tolerance float64) {
	tb.Helper()
	if !Within(got, want, tolerance) {
		tb.Errorf("%s = %.12g, want %.12g within %.3g", what, got, want, tolerance)
	}
}

// AllNear is [Near] for each element. The slices must have the same length.
func AllNear(tb testing.TB, what string, got, want []float64, tolerance float64) {
	tb.Helper()
	if len(got) != len(want) {
		tb.Errorf("%s has %d values, want %d", what, len(got), len(want))
		return
	}
	for i := range want {
		if !Within(got[i], want[i], tolerance) {
			tb.Errorf("%s[%d] = %.12g, want %.12g within %.3g", what, i, got[i], want[i], tolerance)
			return
		}
	}
}
