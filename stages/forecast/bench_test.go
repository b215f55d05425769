//go:build unix

package forecast

import (
	"fmt"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/testkit/cputime"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// BenchmarkConfidenceSet runs the whole stage on 473 days and 7 models, with 50,000 draws.
func BenchmarkConfidenceSet(b *testing.B) {
	random := rng.New([32]byte{5})
	var parts []*table.Table
	for model := range 7 {
		parts = append(parts, forecasts(fmt.Sprint(model), make([]float64, 473), overlapping(random, 473, 1)))
	}
	for _, statistic := range []string{"range", "max"} {
		b.Run(statistic, func(b *testing.B) {
			start := cputime.Seconds(b)
			for b.Loop() {
				run(b, "test.mcs", "{draws: 50000, block: 10, statistic: "+statistic+"}", parts...)
			}
			b.ReportMetric((cputime.Seconds(b)-start)/float64(b.N), "cpu-s/op")
		})
	}
}
