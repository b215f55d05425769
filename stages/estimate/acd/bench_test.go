//go:build unix

package acd

import (
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit/cputime"
)

// acdmSeconds returns ACDm's CPU time by distribution, or nothing where it is not installed.
func acdmSeconds(b *testing.B) map[string]float64 {
	out, _ := exec.CommandContext(b.Context(), "Rscript", "../../../bench/peers/acdm.R").Output()
	seconds := map[string]float64{}
	for line := range strings.Lines(string(out)) {
		if fields := strings.Split(strings.TrimSpace(line), ","); len(fields) == 4 {
			seconds[fields[2]], _ = strconv.ParseFloat(fields[3], 64)
		}
	}
	return seconds
}

// BenchmarkFitAdjDur fits ACD(1,1) with standard errors. Where R has ACDm, x-ACDm is the ratio of CPU times.
func BenchmarkFitAdjDur(b *testing.B) {
	x, peer := adjDur(b), acdmSeconds(b)
	for _, dist := range []string{"exponential", "weibull", "burr"} {
		b.Run(dist, func(b *testing.B) {
			start := cputime.Seconds(b)
			for b.Loop() {
				mustFit(b, Model{Mean: Linear, Dist: dist, P: 1, Q: 1}, x)
			}
			seconds := (cputime.Seconds(b) - start) / float64(b.N)
			b.ReportMetric(1000*seconds, "cpu-ms/op")
			if peer[dist] > 0 {
				b.ReportMetric(peer[dist]/seconds, "x-ACDm")
			}
		})
	}
}
