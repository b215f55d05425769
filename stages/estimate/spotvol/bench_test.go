//go:build unix

package spotvol

import (
	"fmt"
	"math"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/testkit/cputime"
)

// effectiveRate reports effective draws a CPU second, for the worst parameter and for sigma,
// over a few series of 1,716 blocks. Warm-up and diagnostics count towards the time.
func effectiveRate(b *testing.B, series func(i int) Series, singleSite bool) {
	o := DefaultOptions()
	o.SingleSite, o.Chains, o.Paths, o.MinDraws = singleSite, 1, 0, 10_000
	if singleSite {
		o.WarmUp, o.MinDraws = 10_000, 100_000
	}
	o.MaxDraws = o.MinDraws
	var worst, sigma float64
	start := cputime.Seconds(b)
	for b.Loop() {
		for i := range 3 {
			e := mustFit(b, series(i), Model{}, o, i).Estimates
			worst += min(e[rolePhi].ESS, e[roleMu].ESS, e[roleSigma].ESS)
			sigma += e[roleSigma].ESS
		}
	}
	seconds := cputime.Seconds(b) - start
	b.ReportMetric(worst/seconds, "worst-ess/cpu-s")
	b.ReportMetric(sigma/seconds, "sigma-ess/cpu-s")
}

// BenchmarkEffectiveDraws fits Model 1. The case k=1 is the work of bench/peers/stochvol.R.
func BenchmarkEffectiveDraws(b *testing.B) {
	dgp1 := func(i int) Series { s, _ := processSeries(paperProcess(1), i); return s }
	typical := func(k int) func(int) Series {
		return func(i int) Series {
			s, _ := modelSeries(rng.New(seed(i)), Model{}, &Params{Phi: 0.95, Mu: -10, Sigma: 0.2}, 1716, k)
			return s
		}
	}
	b.Run("dgp1/block", func(b *testing.B) { effectiveRate(b, dgp1, false) })
	b.Run("dgp1/single-site", func(b *testing.B) { effectiveRate(b, dgp1, true) })
	b.Run("k=5/block", func(b *testing.B) { effectiveRate(b, typical(5), false) })
	b.Run("k=5/single-site", func(b *testing.B) { effectiveRate(b, typical(5), true) })
	b.Run("k=1/block", func(b *testing.B) { effectiveRate(b, typical(1), false) })
}

// BenchmarkModel5 reports the CPU time to 400 effective draws of every parameter, at the
// defaults, on DGP 5 and on months like November 2015 of Table 5 and January 2017 of Table 6.
func BenchmarkModel5(b *testing.B) {
	month := func(p Params) Series { s, _ := modelSeries(rng.New(seed(1)), numbered(5), &p, 1716, 5); return s }
	dgp5, _ := processSeries(paperProcess(5), 1)
	for _, c := range []struct {
		name   string
		series Series
	}{
		{"dgp5", dgp5},
		{"index", month(Params{Phi: 0.9414, Mu: -11.49, Sigma: 0.2135, Kappa: 0.0018, MuEta: 0.49, SigmaEta: 0.82, B: 0.68})},
		{"stock", month(Params{Phi: 0.8336, Mu: -11.64, Sigma: 0.4606, Kappa: 0.0175, MuEta: 1.64, SigmaEta: 0.78, B: 0.48})},
		// Many small jumps, as fitted to SPY in July 2025.
		{"frequent", month(Params{Phi: 0.93, Mu: -13.1, Sigma: 0.22, Kappa: 0.046, MuEta: 1.04, SigmaEta: 0.59, B: 0.75})},
	} {
		b.Run(c.name, func(b *testing.B) {
			start, least := cputime.Seconds(b), math.Inf(1)
			for b.Loop() {
				posterior := mustFit(b, c.series, numbered(5), DefaultOptions(), 1)
				if problem := posterior.Problem(); problem != "" {
					b.Fatal(problem)
				}
				for _, e := range posterior.Estimates {
					least = min(least, e.ESS)
				}
			}
			b.ReportMetric((cputime.Seconds(b)-start)/float64(b.N), "cpu-s/fit")
			b.ReportMetric(least, "least-ess")
		})
	}
}

func BenchmarkSweep(b *testing.B) {
	for _, number := range []int{1, 2, 6} {
		for _, singleSite := range []bool{false, true} {
			b.Run(fmt.Sprintf("model=%d/single-site=%v", number, singleSite), func(b *testing.B) {
				series, _ := processSeries(paperProcess(number), 1)
				p, err := newProblem(series, numbered(number), DefaultPriors(), nil)
				if err != nil {
					b.Fatal(err)
				}
				s := newChain(p, rng.New(seed(1))).newSampler(singleSite)
				s.warmUp(b.Context(), 400)
				start := cputime.Seconds(b)
				for b.Loop() {
					s.sweep()
				}
				b.ReportMetric((cputime.Seconds(b)-start)/float64(b.N)*1e6, "cpu-us/sweep")
			})
		}
	}
}
