//go:build unix

package har

import (
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit/cputime"
)

// BenchmarkRolling is the whole stage on 1,495 days: 473 fits of 1,000 rows, and every output.
func BenchmarkRolling(b *testing.B) {
	in := simulated(1495)
	began := cputime.Seconds(b)
	for b.Loop() {
		estimate(b, in, "window: 1000, refit: 1, filter: true")
	}
	b.ReportMetric(1000*(cputime.Seconds(b)-began)/float64(b.N), "cpu-ms/op")
}
