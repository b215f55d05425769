package testkit

import (
	"os"
	"testing"
)

// Lacks skips a test for want of data or a program. Under CI, which provides them all, it fails the test.
func Lacks(tb testing.TB, format string, args ...any) {
	tb.Helper()
	if os.Getenv("CI") == "true" {
		tb.Fatalf(format, args...)
	}
	tb.Skipf(format, args...)
}
